"""Series, life tables, populations, curves, paths, histories and factors, on small files."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from jutaek.errors import InputError
from jutaek.inputs.market_data.curves import read_curve
from jutaek.inputs.market_data.forecasts import read_forecast
from jutaek.inputs.market_data.life_tables import BUILT_IN, read_life_table, read_mortality_history
from jutaek.inputs.market_data.populations import read_population
from jutaek.inputs.market_data.series import read_series, read_series_table
from jutaek.inputs.market_data.supplied_paths import read_paths
from jutaek.inputs.portfolio.loan_history import read_history
from jutaek.inputs.tabular.source import Source
from jutaek.models.units import month_label
from jutaek.programmes.hecm.pricing.factor_table import read_limit_factors

FILES = Path(__file__).parent / "files"


def dated(series):
    return dict(zip(map(month_label, series.months), series.values, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "DATE,x / 2020-07-01,1.5 / 2020-10-01,2",
        "시점,금리 / 2020.4/4,2% / 2020.3/4,1.5% / 평균,1.75%",
        "금리 동향 / (단위: bp) / 구분,2020Q3,2020Q4 / 국고채,150,200 / 자료: 합성 자료",
        "연도,분기,값 / 2020,3,0.015 / 2020,4,0.02",
        "Units:,Percent /  / when,x / 2020-09-30,1.5 / 2020-12-31,2 / 2021-03-31,.",
        ",date,x / 0,2020-09,1.5 / 1,2020-12,2",
        "통계표,시장금리 / 계정항목,CD / 단위,연% / 변환,원자료 / 2020/Q3,1.5 / 2020/Q4,2",
        "date,x / Sep-20,1.5 / Dec-20,2",
        "작성,합성 / 지역(1),지역(2),2020Q3,2020Q4 / 서울,소계,1.5,2",
        ",x / 44104,1.5 / 44196,2",
    ],
)
def test_a_quarterly_rate_in_any_form(file, text):
    series, _ = read_series([file(text)], "rate")
    assert (dated(series), series.step_months) == ({"2020-09": 0.015, "2020-12": 0.02}, 3)


def test_a_wide_kosis_table():
    source = Source(path=FILES / "series_kosis_wide.csv")
    series, _ = read_series_table(source, "index")
    assert dated(series["서울"]) == {"2020-10": 110, "2020-11": 112, "2020-12": 113}
    with pytest.raises(InputError, match="series to one of: 전국; 서울"):
        read_series([source], "index")


def test_gaps_and_duplicates_are_named():
    with pytest.raises(InputError, match=r"(?s)duplicate value for 2020-02.*2020-03 to 2020-04"):
        read_series([Source(path=FILES / "series_gap_duplicate.csv")], "rate")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("2020-01,1.5 / 2020-02,1.4 / 2020-03,1.3", "no header"),
        ("date,x / 2020-01,0.031 / 2020-02,3.1", "percent, or fractions"),
        ("date,x / 2020-01-02,1.5 / 2020-01-03,1.4", "daily or weekly"),
    ],
)
def test_bad_series(file, text, said):
    with pytest.raises(InputError, match=said):
        read_series([file(text)], "rate")


def test_small_rates_need_their_unit(file):
    text = "date,x / 2012-01,0.12 / 2012-02,0.16"
    with pytest.raises(InputError, match='units = "percent"'):
        read_series([file(text)], "rate")
    assert read_series([file(text, units="percent")], "rate")[0].values[0] == 0.0012


def test_files_join_only_where_they_meet_and_agree(file):
    early = file("date,x / 2020-01,1 / 2020-02,2")
    joined, _ = read_series([file("date,y / 2020-02,2 / 2020-03,3"), early], "index")
    assert dated(joined) == {"2020-01": 1, "2020-02": 2, "2020-03": 3}
    with pytest.raises(InputError, match=r"For 2020-02 this file has 2\.5"):
        read_series([early, file("date,y / 2020-02,2.5 / 2020-03,3")], "index")
    with pytest.raises(InputError, match="no value for 2020-03"):
        read_series([early, file("date,y / 2020-04,4 / 2020-05,5")], "index")


def test_a_partial_ecos_reply_is_flagged(file):
    rows = [{"ITEM_NAME1": "x", "UNIT_NAME": "연%", "TIME": "202001", "DATA_VALUE": "0.1"}]
    reply = json.dumps({"StatisticSearch": {"list_total_count": 9, "row": rows}})
    series, (reading,) = read_series([file(reply)], "rate")
    assert dated(series) == {"2020-01": 0.001} and "1 of the 9" in reading.warnings[0].message


@pytest.mark.parametrize(
    "text",
    [
        "age,male,female / 98,0.34,0.28 / 99,0.36,0.3",
        "연령,남자,여자 / 98세,0.34,0.28 / 99세,0.36,0.3 / 100+,1,1",
        "sex,age,qx(‰) / M,98,340 / M,99,360 / F,98-99,280 / F,99-100,300",
        "연령,남자,,여자, / ,기대여명,사망확률,기대여명,사망확률"
        " / 98,2,0.34,3,0.28 / 99,2,0.36,2,0.3",
        "연령별,항목,2023 / 98세,사망확률(남자),0.34 / ,사망확률(여자),0.28 / ,사망자(여자),9"
        " / 99세,사망확률(남자),0.36 / ,사망확률(여자),0.3",
        (FILES / "life_two_row_header.csv").read_text("cp949"),
    ],
)
def test_a_life_table_in_any_form(file, text):
    q = read_life_table(file(text), 2023)[0].q
    assert q[:, 98:].tolist() == [[0.34, 0.36], [0.28, 0.3]] and np.isnan(q[:, :98]).all()


def test_a_one_sex_table_leaves_the_other_unknown():
    q = read_life_table(Source(path=FILES / "life_female.xml"), 2000)[0].q
    assert q[1, 60:].tolist() == [0.01, 0.02] and np.isnan(q[0]).all()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("age,male,female / 60,0.1,0.1 / 61,,0.1 / 62,0.1,0.1", "male rates have a gap"),
        ("age,male / 60,0.1 / 60,0.2", "already has a value"),
        ("age,male / 60,7.5", "above 1"),
        ("age,male / 60,-0.1", "zero or more"),
        ("age,qx / 60,0.1", "sex ="),
        ("2022년 완전생명표 / age,male / 60,0.1", "for 2022, not 2023"),
        ("age,male / 60,0.1 / 65,0.2 / 70,0.3 / 75,0.4", "abridged ="),
    ],
)
def test_bad_life_tables(file, text, said):
    with pytest.raises(InputError, match=said):
        read_life_table(file(text), 2023)


@pytest.mark.parametrize("label", ["{0}세", "{0}-{1}"])
def test_an_abridged_gompertz_table_expands_to_the_law_behind_it(file, label):
    force = 0.005 * np.exp(0.11 * np.arange(40))  # from age 60
    five_year = -np.expm1(-force.reshape(8, 5).sum(axis=1))
    rows = [f"{label.format(60 + 5 * i, 64 + 5 * i)},{q}" for i, q in enumerate(five_year)]
    table, reading = read_life_table(file(" / ".join(["age,male", *rows, "100+,1"])), None)
    assert table.q[0, 60:] == pytest.approx(-np.expm1(-force))
    assert "abridged" in reading.notes[-1].message


def test_one_year_rates_five_ages_apart_are_interpolated_in_log_q(published):
    source = Source(path=published / "life_table_korea_2010_female_excerpt.csv", sex="female")
    q = read_life_table(source, 2010)[0].q[1]
    assert q[65] == 0.00536 and len(q) == 100
    assert q[66] == pytest.approx(0.00536**0.8 * 0.00992**0.2)


def test_the_built_in_table_knows_its_year():
    assert read_life_table(BUILT_IN["korea-2024"], 2024)[0].q[0, 99] == 0.36256
    with pytest.raises(InputError, match="for 2024, not 2020"):
        read_life_table(BUILT_IN["korea-2024"], 2020)


def test_mortality_history_from_observed_deaths(file):
    history, _ = read_mortality_history(file("year,sex,age,deaths,exposure / 2020,F,70,10,1000"))
    assert history.loc[0, ["sex", "age", "year", "deaths"]].tolist() == ["female", 70, 2020, 10]
    assert history["q"][0] == pytest.approx(1 - np.exp(-0.01))


def test_population_subtotals_are_removed(file):
    text = "(단위: 천명) / 연령,2020 / 계,9 / 75-79세,4 / 80세이상,5 / 80-84세,3 / 85세 이상,2"
    people, reading = read_population(file(text))
    assert people["people"].tolist() == [4000, 3000, 2000] and set(people["sex"]) == {"all"}
    assert reading.skipped[-1].rows == (3, 5)
    with pytest.raises(InputError, match="missing or overlaps"):
        read_population(file("age,2020 / 60-64,900000 / 70+,900000"))


@pytest.mark.parametrize(
    "text",
    [
        "year,age 0-54,55 plus / 2021,900000,5",
        "Details,Values, / year,0-54,55+ / 2021,900000,5",
        "2021년 인구 / 지역,0~54세,55세 이상 / 전국,900000,5",
        "지역,2021,2021 / 지역,계,계 / 지역,0-54세,55세 이상 / 전국,900000,5",
        "지역,2021년_총인구수,2021년12월_계_0~54세,2021년_계_55세 이상 / 전국,1,900000,5",
    ],
)
def test_a_population_with_ages_across(file, text):
    people, _ = read_population(file(text))
    found = people[["year", "age_from", "people"]].to_numpy().tolist()
    assert found == [[2021, 0, 900000], [2021, 55, 5]]


def test_no_age_band_goes_missing_unremarked(file):
    with pytest.raises(InputError, match="among ages"):
        read_population(file("year,0-54,55-64,65 onward / 2021,900000,5,5"))
    _, reading = read_population(file("year,0-54,55+ / 2021,900000,"))
    assert "blank" in reading.warnings[0].message


def test_curves_and_forecasts(file):
    curve, _ = read_curve(file("만기,금리(%) / 10년,3.5 / 6개월,2.5 / 1,2.7"))
    assert list(curve.items()) == [(0.5, 0.025), (1, 0.027), (10, 0.035)]
    both = file("year,short_rate,house_growth / 2026,0.03,-2% / 2027,0.031,0")
    assert read_forecast(both, "house_growth")[0] == {2026: -0.02, 2027: 0}
    with pytest.raises(InputError, match=r"0\.035"):
        read_curve(file("term,rate / 1,3.5"))
    with pytest.raises(InputError, match="gap after 2026"):
        read_forecast(file("year,rate / 2026,0.03 / 2028,0.03"), "short_rate")


def test_paths_are_ordered_and_rebased(file):
    rows = "10,1,0.04,220 / 10,0,,200 / 10,2,0.05,240 / 9,0,,100 / 9,1,0.03,90 / 9,2,0.02,80"
    paths, _ = read_paths(file(f"path,month,short_rate,house_index / {rows}"))
    assert paths.short_rate.tolist() == [[0.03, 0.04], [0.02, 0.05]]
    assert paths.house_index.tolist() == [[0.9, 1.1], [0.8, 1.2]]


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("1,1,1 / 1,2,1 / 2,1,1", "Path 2 lacks month 2"),
        ("1,1,1 / 1,3,1", "lacks month 2"),
        ("1,1,1 / 1,1,1", "twice"),
        ("1,1,100.2", "month 0"),
    ],
)
def test_bad_paths(file, rows, said):
    with pytest.raises(InputError, match=said):
        read_paths(file(f"path,month,house_index / {rows}"))


def test_a_history_keeps_days_and_causes(file):
    header = "보증번호,가입일,생년월일,성별,배우자생년월일,배우자성별,해지일,해지사유"
    life = "2015-01-31,1940-02-29,여,,"
    loans, _ = read_history(file(f"{header} / 1,{life},2020.2.29,중도해지 / 2,{life},,"))
    assert loans["exit_date"].tolist() == [pd.Timestamp("2020-02-29"), pd.NaT]
    assert loans["exit_cause"][0] == "payoff" and pd.isna(loans["exit_cause"][1])
    with pytest.raises(InputError, match=r"(?s)not exit_date.*after the exit_date"):
        read_history(file(f"{header} / 1,{life},2015-01-30,사망 / 2,{life},,사망"))


@pytest.mark.parametrize(
    "text",
    [
        '{"ratesPct": [5.0, 5.125], "byAge": {"62": [0.41, 0.4], "63": [0.42, 0.415]}}',
        "Age,R0,PLF0,R1,PLF1 / ,Rates from 5%,,, / 62,5,0.41,5.125,0.4 / 63,5,0.42,5.125,0.415",
        "Age,5.125,5.000 / 63,0.415,0.42 / 62,0.4,0.41",
        "age,rate,plf / 62,5%,41% / 62,5.125%,0.4 / 63,0.05,0.42 / 63,0.05125,0.415",
    ],
)
def test_limit_factors_in_any_form(file, text):
    table, _ = read_limit_factors(file(text))
    assert (table.ages.tolist(), table.rates.tolist()) == ([62, 63], [0.05, 0.05125])
    assert table.factors.tolist() == [[0.41, 0.4], [0.42, 0.415]]
