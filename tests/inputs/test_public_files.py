"""Every public file reads with no editing, checked against figures in it."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest

from jutaek.errors import InputError
from jutaek.inputs.market_data.curves import read_curve
from jutaek.inputs.market_data.life_tables import read_life_table, read_mortality_history
from jutaek.inputs.market_data.populations import read_population
from jutaek.inputs.market_data.series import read_series, read_series_table
from jutaek.inputs.tabular.source import Source
from jutaek.models.assumptions.curves import spot_rates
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


@pytest.mark.parametrize(
    ("pattern", "settings", "kind", "month", "value"),
    [
        ("korea/kb_mean_*", {"sheet": "sell", "series": "전국"}, "index", "2013-04", 324.264),
        ("korea/kb_mean_*", {"sheet": "sell", "series": "전국"}, "index", "2013-05", 324.140),
        ("korea/kb_mean_*", {"sheet": "sell", "series": "강북구"}, "index", "2014-01", 411.324),
        ("korea/kofia_*", {"series": "CP", "aggregate": "last"}, "rate", "2016-06", 0.0151),
        ("korea/ecos_daily_*", {"aggregate": "last"}, "rate", "1999-05", 0.0475),
        ("korea/ecos_daily_*", {"aggregate": "mean"}, "rate", "2023-07", 0.035),
        ("us/fhfa_hpi_master*", {"series": "DV_ENC / index_sa"}, "index", "1991-01", 100),
        ("us/fhfa_hpi_master*", {"series": "DV_ENC / index_sa"}, "index", "1991-02", 100.98),
        ("us/treasury_*", {"series": "1 Yr", "aggregate": "last"}, "rate", "2000-12", 0.0532),
        ("us/fred_FEDFUNDS*", {}, "rate", "1954-07", 0.008),
    ],
)
def test_a_value_in_a_series(source, pattern, settings, kind, month, value):
    series, _ = read_series([source(pattern, **settings)], kind)
    found = series.values[list(map(month_label, series.months)).index(month)]
    assert found == pytest.approx(value, rel=2e-6)


def test_the_hmds_central_rates_become_probabilities(source):
    history, _ = read_mortality_history(source("korea/hmd_*"))
    expected = pytest.approx(1 - np.exp(-0.277416))
    assert history.query("sex == 'male' and age == 95 and year == 2023")["q"].item() == expected
    assert read_life_table(source("korea/hmd_*"), 2023)[0].q[0, 95] == expected
    for year in range(2003, 2010):  # when men past 105 were too few to give every rate
        assert read_life_table(source("korea/hmd_*"), year)[0].extended(110).q[:, 100:].min() > 0


def test_ssa_period_tables(source):
    q = read_life_table(source("us/ssa_*"), 1900)[0].q
    assert q[1, 0] == 0.119694 and np.isnan(q[0]).all()


def test_each_part_of_rp_2014(source):
    tables = ElementTree.parse(source("us/rp2014*").path).iterfind("Table")
    for part, table in zip(("Employee", "Healthy Annuitant", "3"), tables, strict=True):
        q = read_life_table(source("us/rp2014*", series=part), 2014)[0].q[0]
        assert q[~np.isnan(q)].tolist() == [float(rate.text) for rate in table.iter("Y")]


def test_registered_population_adds_up_to_its_own_total(source):
    people, _ = read_population(source("korea/mois_*", series="전국"))
    assert people.query("year == 2021 and sex == 'male'")["people"].sum() == 25_746_684


def test_published_yields_are_bootstrapped(source):
    december, july = 12 * 2000 + 11, 12 * 2016 + 6
    assert read_curve(source("us/treasury_*", yields="spot"), december)[0][1] == 0.0532
    half_year = 1 / (1 + 0.057 / 2)
    one_year = (1 - 0.0532 / 2 * half_year) / (1 + 0.0532 / 2)
    assert read_curve(source("us/treasury_*"), december)[0][1] == pytest.approx(1 / one_year - 1)
    stated = {3: 0.01227, 5: 0.01252, 10: 0.01418}
    assert read_curve(source("korea/kofia_*", yields="spot"), july)[0] == stated
    assert read_curve(source("korea/kofia_*"), july)[0] == spot_rates(stated)
