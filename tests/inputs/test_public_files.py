"""Every public file reads with no editing, checked against figures in it."""

import json

import numpy as np
import pytest

from jutaek.errors import InputError
from jutaek.inputs.market_data.life_tables import read_life_table, read_mortality_history
from jutaek.inputs.market_data.populations import read_population
from jutaek.inputs.market_data.series import read_series, read_series_table
from jutaek.inputs.tabular.source import Source
from jutaek.models.assumptions.mortality import SEXES, LifeTable
from jutaek.models.units import month_label
from jutaek.programmes.hecm.pricing.factor_table import read_limit_factors

KOSIS = "korea/kosis_complete_life_table_1970_2023.xlsx"


@pytest.fixture
def source(public_data):
    return lambda pattern, **settings: Source(path=next(public_data.glob(pattern)), **settings)


@pytest.mark.parametrize(
    ("pattern", "name", "kind", "first", "last", "value"),
    [
        ("korea/bis_*", "Korea", "index", "1975-03", "2025-12", 6.2599),
        ("korea/bis_*", "KR", "index", "1975-03", "2025-12", 6.2599),
        ("korea/kb_hpi_*", "총지수", "index", "2000-01", "2021-03", 48.819),
        ("korea/kb_hpi_*", "아파트(서울)", "index", "2000-01", "2021-03", 31.66),
        ("korea/kb_apartment_*", "서울", "index", "1986-01", "2025-07", 12.635),
        ("korea/ecos_raw_*", None, "rate", "2010-12", "2025-12", 0.0446),
        ("korea/ecos_api_*", None, "rate", "2015-01", "2026-06", 0.0213),
        ("korea/ecos_macro_*", "CD", "rate", "1999-06", "2018-06", 0.0628),
        ("korea/ecos_macro_*", "총저축률", "rate", "1999-03", "2018-03", 0.361),
        ("us/fhfa_hpi_USSTHPI*", None, "index", "1975-03", "2024-06", 60.03),
        ("us/fred_GS1*", None, "rate", "1985-01", "2025-10", 0.0902),
    ],
)
def test_series(source, pattern, name, kind, first, last, value):
    series, _ = read_series([source(pattern, series=name)], kind)
    assert [month_label(month) for month in series.months[[0, -1]]] == [first, last]
    assert series.values[0] == value


def test_the_two_cd_files_join(source):
    files = [source(f"korea/ecos_{name}_*", series="CD유통수익률") for name in ("api", "macro")]
    series, _ = read_series(files, "rate")
    assert (month_label(series.months[0]), len(series.months)) == ("1999-06", 27 * 12 + 1)
    wang_kim = (series.months >= 12 * 2000) & (series.months <= 12 * 2014 + 4)
    assert series.values[wang_kim].mean() == pytest.approx(0.0416, abs=5e-5)  # they print 4.17%


def test_kb_regions_start_when_their_zeros_end(source):
    series, _ = read_series_table(source("korea/kb_apartment_*"), "index")
    assert len(series) == 189 and all(one.values.min() > 0 for one in series.values())
    assert series["서울 강북구"].values[-1] == 87.563


def test_life_expectancies_agree_with_statistics_koreas(source):
    history, _ = read_mortality_history(source(KOSIS))
    assert "deaths" not in history and len(history) == 54 * 2 * 100
    gaps = {}
    for year, rows in history.groupby("year"):
        q, stated = (
            rows.pivot(index="sex", columns="age", values=name).loc[list(SEXES)]
            for name in ("q", "life_expectancy")
        )
        table = LifeTable(q.to_numpy()).extended(110)
        for sex in SEXES:
            for age in range(60, 81):
                gaps[year, sex, age] = abs(table.life_expectancy(sex, age) - stated.loc[sex, age])
    assert max(gaps.values()) < 0.03, max(gaps, key=gaps.get)


def test_one_year_of_the_kosis_workbook(source):
    q = read_life_table(source(KOSIS), 2010)[0].q
    assert q.shape == (2, 100) and q[1, 65] == 0.00548


def test_the_soa_table_matches_the_published_one(source, published):
    q = read_life_table(source("us/us_life_*"), 1980)[0].q
    expected = np.loadtxt(published / "life_table_us_1979_81.csv", delimiter=",", skiprows=1)
    assert q[1, 50:].tolist() == expected[:, 2].tolist() and np.isnan(q[0]).all()


def test_kosis_population_adds_up_to_its_own_total(source):
    people, _ = read_population(source("korea/kosis_population_*"))
    totals = people.groupby("year")["people"].sum()
    assert (totals[2017], totals[2027]) == (51_361_911, 51_348_388)


def test_the_un_population_needs_its_unit(source):
    with pytest.raises(InputError, match='units = "thousands"'):
        read_population(source("korea/un_*"))
    people, _ = read_population(source("korea/un_*", units="thousands"))
    boys = people.query("year == 1950 and sex == 'male' and age_from == 0")
    assert boys["people"].item() == 1_592_402


def test_hud_factors(source):
    hud = source("us/hecm_plf_*")
    table, _ = read_limit_factors(hud)
    raw = json.loads(hud.path.read_text("utf-8"))
    assert table.factors.tolist() == list(raw["byAge"].values())
    assert table.rates * 100 == pytest.approx(raw["ratesPct"])
    assert table.ages.tolist() == list(range(18, 100))
