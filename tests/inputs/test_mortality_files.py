"""Whose rates a file holds, of which kind, and whether they are mortality at all."""

import math

import numpy as np
import pytest

from jutaek.errors import InputError
from jutaek.inputs.market_data.life_tables import read_life_table, read_mortality_history

AGES = range(60, 100)
M = {age: 0.005 * math.exp(0.11 * (age - 60)) for age in AGES}
Q = {age: 1 - math.exp(-M[age]) for age in AGES}
EXPECTED = pytest.approx(list(Q.values()))


def lines(head, row):
    return " / ".join([head, *(row.format(x=age, m=M[age], q=Q[age]) for age in AGES)])


def said(reading):
    return " ".join(map(str, (*reading.notes, *reading.warnings)))


@pytest.mark.parametrize(
    "m",
    [
        *(
            "m(x)",
            "M(x)",
            "m_x",
            "mx",
            "Mx",
            "m[x]",
            "m (x)",
            "nMx",
            "1mx",
            "m",
            "m(x,t)",
            "ｍ（ｘ）",
        ),
        *("Central death rate m(x,n)", "death_rate", "중앙사망률", "중앙사망률(mx)"),
    ],
)
def test_the_central_rate_is_no_sex_and_is_converted_only_for_want_of_q(file, m):
    both, reading = read_life_table(file(lines(f'Females / age,"{m}",q(x)', "{x},{m},{q}")), None)
    assert both.q[1, 60:].tolist() == list(Q.values()) and "converted" not in said(reading)
    alone, reading = read_life_table(file(lines(f'Females / age,"{m}"', "{x},{m}")), None)
    assert alone.q[1, 60:] == EXPECTED and "converted" in said(reading)
    assert np.isnan(both.q[0]).all() and np.isnan(alone.q[0]).all()


@pytest.mark.parametrize(
    ("head", "row", "settings"),
    [
        ("age,M,F", "{x},0.5,{q}", {}),
        ("age,m,f", "{x},0.5,{q}", {"sex": "female"}),
        ("age,qx_m,qx_f", "{x},0.5,{q}", {}),
        ("age,Male (M),Female (F)", "{x},0.5,{q}", {}),
        ("age,male m(x),female m(x)", "{x},0.5,{m}", {}),
        ("age,mx_m,mx_f", "{x},0.5,{m}", {}),
        ("age,male,,female, / ,m,q,m,q", "{x},0.5,0.5,{m},{q}", {}),
        ("sex,age,m", "F,{x},{m}", {}),
        ("Females / age,2020 m,2020 q", "{x},{m},{q}", {}),
        ("age,m", "{x},{m}", {"sex": "female"}),
        ("age,item,2020", "{x},m(x),{m} / {x},q(x),{q}", {"sex": "female"}),
        ("age,item,2020", "{x},m,{m} / {x},q,{q}", {"sex": "female"}),
        ("Table of m(x), women / age,value", "{x},{m}", {}),
        ("Utopia, Death rates (period 1x1) / age,female", "{x},{m}", {}),
        ("CENTRAL MORTALITY RATES / age,female", "{x},{m}", {}),
        ("성·연령별 중앙사망률 / 연령,여자", "{x}세,{m}", {}),
        ("Death rates / age,female qx", "{x},{q}", {}),
        ("Death probabilities, from central death rates / age,female", "{x},{q}", {}),
        ("age,female", "{x},{m}", {"death_rates": "central"}),
        ("Death rates / age,female", "{x},{q}", {"death_rates": "probability"}),
        ("Females / age,mx,qx", "{x},{m},{q}", {"death_rates": "central"}),
        ("Females / age,mx,qx", "{x},{m},{q}", {"death_rates": "probability"}),
        ("Females / age,mx", "{x},{m}", {"columns": {"q": "mx"}}),
        ("age,mx_w", "{x},{m}", {"columns": {"female": "mx_w"}}),
        ("age,qx / Females,", "{x},{q}", {}),
        ("age,sex,deaths,exposure", "{x},F,{m},1", {}),
        ("Disabled retiree mortality / age,female", "{x},{q}", {}),
    ],
)
def test_quantity_and_sex_are_decided_apart(file, head, row, settings):
    assert read_life_table(file(lines(head, row), **settings), None)[0].q[1, 60:] == EXPECTED


@pytest.mark.parametrize(("head", "warned"), [("age,female", False), ("여자 / 연령,사망률", True)])
def test_an_assumption_is_stated(file, head, warned):
    table, reading = read_life_table(file(lines(head, "{x},{q}")), None)
    assert table.q[1, 60:] == EXPECTED and bool(reading.warnings) == warned
    assert "taken for probabilities" in said(reading)


@pytest.mark.parametrize(
    ("head", "cause"),
    [
        ("Lapse rates by age / age,male", "lapse"),
        ("Disability incidence / age,male qx", "disab"),
        ("Mortality improvement scale / age,male", "improvement scale"),
        ("연령별 해지율 / 연령,남자", "해지"),
        ("Utopia, Deaths (period 1x1) / age,male", "holds deaths"),
    ],
)
def test_a_title_shows_that_a_table_is_not_mortality(file, head, cause):
    with pytest.raises(InputError, match=cause):
        read_life_table(file(lines(head, "{x},{q}")), None)


def test_rates_must_rise_with_age(file):
    survival = " / ".join(["age,male", *(f"{age},{1 - Q[age]}" for age in AGES)])
    with pytest.raises(InputError, match="fall from age 60 to 99"):
        read_life_table(file(survival), None)
    assert "fall from" in said(read_life_table(file(survival), None, stored=True)[1])
    assert "hardly rise" in said(read_life_table(file(lines("age,male", "{x},0.02")), None)[1])


def test_cohort_tables_are_not_taken_for_period_ones(file):
    text = lines("Death rates (cohort 1x1) / year,age,male", "1900,{x},{m} / 1901,{x},{m}")
    with pytest.raises(InputError, match="year of birth"):
        read_mortality_history(file(text))


def test_a_label_spelt_two_ways_loses_no_age(file):
    rows = [
        f"{'South Korea' if x < 90 else 'south  korea'},{x},{Q[x]} / Japan,{x},0.5" for x in AGES
    ]
    source = file(" / ".join(["country,age,female", *rows]), series="South Korea")
    assert read_life_table(source, None)[0].q[1, 60:] == EXPECTED


def test_deaths_by_band_give_the_law_behind_them(file):
    rows = [f"2020,F,{x}-{x + 4},{sum(M[x + i] for i in range(5))},5" for x in AGES[::5]]
    history, _ = read_mortality_history(file(" / ".join(["year,sex,age,deaths,exposure", *rows])))
    assert history["q"].tolist() == EXPECTED and "deaths" not in history


def xtbml(*tables):
    name = "<ContentClassification><TableName>Synthetic, Female</TableName></ContentClassification>"
    return f"<XTbML>{name}{''.join(f'<Table><Values>{t}</Values></Table>' for t in tables)}</XTbML>"


def axis(values):
    return "<Axis>" + "".join(f'<Y t="{t}">{value}</Y>' for t, value in values.items()) + "</Axis>"


def nested(values):
    return "".join(f'<Axis t="{t}">{axis(inner)}</Axis>' for t, inner in values.items())


def test_xtbml_gives_its_ultimate_rates_and_not_its_select_ones(file):
    select = nested({age: {1: Q[age] / 2, 2: Q[age] / 1.5} for age in AGES})
    table, reading = read_life_table(file(xtbml(select, axis(Q))), None)
    assert table.q[1, 60:] == EXPECTED and "Select rates" in said(reading)
    with pytest.raises(InputError, match="ultimate"):
        read_life_table(file(xtbml(select)), None)


@pytest.mark.parametrize(
    "values",
    [
        {age: {2019: Q[age] / 2, 2020: Q[age]} for age in AGES},
        {2019: {age: Q[age] / 2 for age in AGES}, 2020: Q},
    ],
    ids=["years in ages", "ages in years"],
)
def test_xtbml_with_a_year_axis(file, values):
    assert read_life_table(file(xtbml(nested(values))), 2020)[0].q[1, 60:] == EXPECTED


def test_deaths_and_exposures_in_two_files(cli, file):
    def hmd(title, value):
        rows = [
            f"  {2000 + t}   {x}{'+' * (x == 99)}   {value(x, t):.2f}   .   {value(x, t):.2f}"
            for t in range(12)
            for x in AGES
        ]
        head = (
            f"Utopia, {title} (period 1x1), \tLast modified /  /   Year  Age  Female  Male  Total"
        )
        return file(" / ".join([head, *rows])).path

    deaths = hmd("Deaths", lambda x, t: 1e6 * M[x] * math.exp(-0.02 * t))
    exposures = hmd("Exposure to risk", lambda x, t: 1e6)
    command = ("fit", "mortality", "--ages", "60:89", "--json")
    found = cli(*command, deaths, "--exposures", exposures).json
    assert found["drift"] == pytest.approx(-0.02 * 30, rel=1e-5)
    assert found["settings"]["method"] == "poisson" and len(found["data"]) == 2
    assert "--exposures" in cli(*command, deaths).err
    assert "holds exposure" in cli(*command, exposures, "--exposures", deaths).err


def test_a_spaced_row_that_lacks_a_value_is_refused(file):
    with pytest.raises(InputError, match=r"row 3.*fewer values"):
        read_life_table(file("age  male  female / 60  0.1  0.1 / 61     0.2 / 62  0.3  0.3"), None)
