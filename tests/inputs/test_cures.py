"""Every setting that a refusal offers is applied, as its words give it, and must then work."""

import re
import tomllib

import pytest

from jutaek.errors import InputError
from jutaek.inputs.market_data.curves import read_curve
from jutaek.inputs.market_data.life_tables import read_life_table
from jutaek.inputs.market_data.populations import read_population
from jutaek.inputs.market_data.series import read_series
from jutaek.programmes.hecm.pricing.factor_table import read_limit_factors

READERS = {
    "life": lambda source: read_life_table(source, None),
    "rate": lambda source: read_series([source], "rate"),
    "curve": lambda source: read_curve(source, 12 * 2025 + 11),
    "people": read_population,
    "factors": read_limit_factors,
}
PART = '<Table><Values><Axis><Y t="{}">0.1</Y></Axis></Values></Table>'


def offered(cure, headers):
    """The settings that a cure offers. `headers` fill the blanks that it leaves for the user."""
    if choices := re.search(r"Set (\w+) to one of: (.*)\.$", cure):
        return [{choices[1]: choice} for choice in choices[2].split("; ")]
    for header in headers:
        cure = re.sub('"(…|its header)"', f'"{header}"', cure, count=1)
    return [
        tomllib.loads(f"{name} = {value}")
        for name, values in re.findall(r'(\w+) = (\{.*?\}|"[^"]*"(?:(?:, | or )"[^"]*")*)', cure)
        for value in re.findall(r'\{.*?\}|"[^"]*"', values)
    ]


@pytest.mark.parametrize(
    ("reader", "text", "cause", "headers"),
    [
        ("life", "age,qx / 60,0.1", "which sex", ()),
        ("life", "age,m(x) / 60,0.1", "which sex", ()),
        ("life", "age,male / 60,7.5", "above 1", ()),
        ("life", "Death rates / age,male / 60,7.5", "above 1", ()),
        ("life", "age,male / 60,0.1 / 65,0.2 / 70,0.3 / 75,0.4", "five years apart", ()),
        ("life", "Men / age,prob / 60,0.1", "No values", ["prob"]),
        ("life", "alter,male / 60,0.1", "missing: age", ["alter"]),
        ("life", "age,male m(x),male M(x) / 60,0.1,900", "Both", ()),
        ("life", "Rates before withdrawal / age,male / 60,0.1", "not of mortality", ()),
        ("life", "land,age,male / A,60,0.1 / B,60,0.2", "2 choices", ()),
        (
            "life",
            f"<XTbML><TableName>Men</TableName>{PART.format(1)}{PART.format(2)}</XTbML>",
            "2 ch",
            (),
        ),
        ("rate", "date,x / 2020-01-01,1 / 2020-01-15,1 / 2020-01-29,2", "daily or weekly", ()),
        ("rate", "date,x / 2012-01,0.12 / 2012-02,0.16", "percent, or fractions", ()),
        ("rate", "date,x / 01/02/03,1", "two-digit year", ()),
        ("rate", "date,x / 01/02/2003,1", "day or the month", ()),
        ("rate", "date;x (bp) / 2020-01;1.234", "decimals or thousands", ()),
        ("rate", "date,id,a,b / 2020-01,AA-,1,2 / 2020-01,AA+,3,4", "4 choices", ()),
        ("rate", "x,when / 1.5,43831 / 1.6,43862", "No dates", ["when", "x"]),
        ("curve", "date,1Y,2Y / 2025-11-28,3,4 / 2026-01-02,3,4", "valuation month", ()),
        ("curve", "date,1Y,2Y / 2025-12-31,0.1,0.2", "percent, or fractions", ()),
        ("curve", "date,A 1Y,A 2Y,B 1Y,B 2Y / 2025-12-31,3,4,5,6", "2 choices", ()),
        ("curve", "kind,1Y,2Y / A,3,4 / B,5,6", "2 choices", ()),
        ("curve", "term,rate / 1,3.5", "above 0.25", ()),
        ("curve", "date,t,r / 2025-12-31,1,0.03 / 2025-12-31,2,0.04", "No terms", ["t", "r"]),
        ("people", "age,2020 / 60,900", "no unit", ()),
        ("people", "area,2020 0-59,2020 60+ / A,900000,1 / B,900000,2", "2 choices", ()),
        ("factors", "Age,EIR,HUD / 62,5,0.4", "expected rate", ["EIR", "HUD"]),
    ],
)
def test_a_cure_works(file, reader, text, cause, headers):
    with pytest.raises(InputError, match=cause) as refusal:
        READERS[reader](file(text))
    cures = offered(refusal.value.problems[0].cure, headers)
    assert cures
    for settings in cures:
        READERS[reader](file(text, **settings))


def test_a_day_with_no_curve_is_refused_with_the_last_one_before_it(file):
    text = "date,1Y,2Y / 2025-12-24,3,4 / 2025-12-26,5,6"
    with pytest.raises(InputError) as refusal:
        read_curve(file(text, date="2025-12-25"))
    (settings,) = offered(refusal.value.problems[0].cure, ())
    assert read_curve(file(text, **settings))[0] == {1: 0.03, 2: 0.04}
