"""Dates that lean on their neighbours, daily data, yield curves, and the count of rows."""

from datetime import date, timedelta

import numpy as np
import pytest
import xlsxwriter

from jutaek.errors import InputError, SelfCheckError
from jutaek.inputs.market_data.curves import read_curve
from jutaek.inputs.market_data.series import read_series, read_series_table
from jutaek.inputs.tabular.layout import open_table
from jutaek.inputs.tabular.source import Source
from jutaek.models.assumptions.curves import Curve, spot_rates
from jutaek.models.units import month_label

DECEMBER_2025 = 12 * 2025 + 11


def dated(source, kind="index"):
    series, _ = read_series([source], kind)
    return dict(zip(map(month_label, series.months), series.values, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "구분,x / 1999.1,1 / 11,2 / 12,3 / 2000.1,4",
        "구분,x / 99.10,1 / 11,2 / 12,3 / 00.1,4",
        "구분,x / '99.10,1 / '99.11,2 / '99.12,3 / '00.01,4",
        "구분,x / 1999년 10월,1 / 11월,2 / 12월,3 / 2000년 1월,4",
        "구분,x / 1999년, / 10월,1 / 11월,2 / 12월,3 / 2000년, / 1월,4",
        "date,x / 99년 10월,1 / 99년 11월,2 / 99년 12월,3 / 00년 1월,4",
        "date,x / 1-Oct-99,1 / 1-Nov-99,2 / 1-Dec-99,3 / 1-Jan-00,4",
        "date,x / 31/10/99,1 / 30/11/99,2 / 31/12/99,3 / 31/01/00,4",
        "date,x / 10/99,1 / 11/99,2 / 12/99,3 / 01/00,4",
        "연도,월,x / 1999년,10월,1 / ,11월,2 / ,12월,3 / 2000년,1월,4",
        "Year,Month,x / 1999,October,1 / 1999,Nov,2 / 1999,Dec.,3 / 2000,Jan,4",
        "Month,Year,x / 10,1999,1 / 11,1999,2 / 12,1999,3 / 1,2000,4",
        "Year,Period,Value / 1999,M10,1 / 1999,M11,2 / 1999,M12,3 / 1999,M13,2 / 2000,M01,4",
        "year,month,day,x / 1999,10,31,1 / 1999,11,30,2 / 1999,12,31,3 / 2000,1,31,4",
        "지역,1999.10,11,12,2000.1 / 전국,1,2,3,4",
        "지역,1999,,,2000 / ,10월,11월,12월,1월 / 전국,1,2,3,4",
        "지역,199910월,199911월,199912월,평균,200001월 / 전국,1,2,3,2,4",
        "Year,Jan,Oct,Nov,Dec / 1999,,1,2,3 / 2000,4,,,",
        "Id,A / Unit,Index / Time Period,X / 1999-10,1 / 1999-11,2 / 1999-12,3 / 2000-01,4",
        "date,x / High,4 / Min.,1 / 1999-10,1 / 1999-11,2 / 1999-12,3 / 1999년 평균,2 / 2000-01,4",
        "date    x / 1999-10   1 / 1999-11   2 / 1999-12   3 / 2000-01   4",
    ],
)
def test_months_in_any_form(file, text):
    assert dated(file(text)) == {"1999-10": 1, "1999-11": 2, "1999-12": 3, "2000-01": 4}


@pytest.mark.parametrize(
    "text",
    [
        "yr,period,x / 1999,3,1 / 1999,4,2 / 2000,1,3",
        "year,qtr,x / 1999,Q3,1 / 1999,Q4,2 / 2000,Q1,3",
        "구분,x / 1999 3/4,1 / 4/4,2 / 2000 1/4,3",
        "date,x / 3Q99,1 / 4Q99,2 / 1Q00,3",
        "date,x / 99Q3,1 / 99Q4,2 / 00Q1,3",
    ],
)
def test_quarters_in_any_form(file, text):
    assert dated(file(text)) == {"1999-09": 1, "1999-12": 2, "2000-03": 3}


@pytest.mark.parametrize(
    "other", ["CD  91일", "cd 91일", "CD(91일)", "CD91일", "ＣＤ 91일", "CD_91일"]
)
def test_a_label_spelt_two_ways_is_one_series(file, other):
    rows = f"2020-01,CD 91일,1 / 2020-02,{other},2 / 2020-01,AA-,7 / 2020-01,AA+,8"
    found, reading = read_series_table(file(f"date,item,value / {rows}"), "index")
    values = {name: series.values.tolist() for name, series in found.items()}
    assert values == {"CD 91일": [1, 2], "AA-": [7], "AA+": [8]} and reading.rows_read == 4


def test_subheadings_name_stacked_series(file):
    text = "date,x / 서울, / 2020-01,1 / 2020-02,2 / 부산, / 2020-01,3 / 2020-02,4"
    assert dated(file(text, series="부산")) == {"2020-01": 3, "2020-02": 4}


def test_a_reader_cannot_lose_a_row(file):
    with open_table(file("a,b / 1,1 / 2,2 /  / 3,3"), ["a"]) as table:
        with pytest.raises(SelfCheckError, match=r"neither read nor listed.*row 3"):
            table.finish({}, [2, 5])
        table.skip("total", [3])
        assert table.finish({}, [2, 5]).rows_read == 2


@pytest.mark.parametrize(("how", "months"), [("mean", (2, 3)), ("last", (1, 2, 3))])
def test_daily_values_skip_holidays_and_part_months(file, how, months):
    days = [date(2021, 1, 20) + timedelta(n) for n in range(80)]  # to 9 April
    days = [day for day in days if day.weekday() < 5]
    holidays = (date(2021, 2, 15), date(2021, 3, 31))
    rows = [f"{day},{'ND' if day in holidays else day.day}" for day in days]
    source = file(" / ".join(["date,x", *rows[::-1]]), aggregate=how)
    of = {m: [d.day for d in days if d.month == m and d not in holidays] for m in months}
    expected = {f"2021-0{m}": np.mean(of[m]) if how == "mean" else of[m][-1] for m in months}
    assert dated(source) == pytest.approx(expected)
    (reading,) = read_series([source], "index")[1]
    assert "2021-04, which was left out" in " ".join(note.message for note in reading.notes)
    assert {each.reason for each in reading.skipped} == {"no_value", "part_month"}


def test_rows_hidden_on_the_sheet_that_is_read_are_noted(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        for name, hidden in (("a", 1), ("b", 2)):
            sheet = book.add_worksheet(name)
            sheet.write_column(0, 0, ["date", "2020-01", "2020-02"])
            sheet.write_column(0, 1, ["x", 1, 2])
            sheet.set_row(hidden, options={"hidden": True})
    series, (reading,) = read_series([Source(path=tmp_path / "a.xlsx", sheet="b")], "index")
    assert len(series.values) == 2 and reading.notes[0].message.endswith("(1): 3.")


def test_spot_rates_price_each_bond_at_par():
    par = {0.25: 0.02, 0.5: 0.025, 1: 0.03, 5: 0.04, 30: 0.05}
    spots = spot_rates(par)
    factors = Curve(tuple(spots.values()), tuple(spots)).discount(360)
    for term in (0.5, 1, 5, 30):
        coupons = par[term] / 2 * factors[6 : int(12 * term) + 1 : 6].sum()
        assert coupons + factors[int(12 * term)] == pytest.approx(1, abs=1e-12)


def test_a_level_par_curve_is_its_annual_percentage_yield():
    """The US Treasury's own example: a yield of 8.00% is 8.16% a year."""
    assert list(spot_rates({0.25: 0.08, 5: 0.08}).values()) == pytest.approx([0.0816] * 11)


@pytest.mark.parametrize(
    "text",
    [
        "Date,6 Mo,2 Yr,30 Yr / 01/02/2026,9,9,9 / 12/31/2025,3,4, / 12/30/2025,9,9,9",
        "일자,국고채(6개월),국고채(2년),CP(91일) / 최고,9,9,9 / 2025-12-30,3,4,9",
        "계정항목,단위,2025/11,2025/12 / 국고채(6월),연%,9,3 / 국고채(2년),연%,9,4",
        "date,tenor,yield (%) / 2025-11-28,0.5,9 / 2025-12-31,0.5,3 / 2025-12-31,2,4",
        "종류,6월,1년12월 / 국고채권,3,4",
        "DATE,DGS6MO,DGS2 / 2025-12-31,3,4",
        "date,0.5,2 / 2025-12-31,0.03,0.04",
    ],
)
def test_a_curve_in_any_form(file, text):
    assert read_curve(file(text, yields="spot"), DECEMBER_2025)[0] == {0.5: 0.03, 2: 0.04}


@pytest.mark.parametrize(
    ("head", "row", "kind"),
    [
        ("Par yield curve / term,rate", "0.5,8%", "par"),
        ("만기,만기수익률", "0.5,8%", "par"),
        ("일자,국고채(6개월),국고채(1년)", "2025-12-30,8,8", "par"),
        ("Treasury spot curve / date,6M,1Y", "2025-12-30,8,8", "spot"),
        ("term,rate", "0.5,8%", "noted"),
        ("term,yield", "0.5,8%", "warned"),
        ("국고채 / 만기,금리", "0.5,8%", "warned"),
    ],
)
def test_par_yields_are_never_silently_spot_rates(file, head, row, kind):
    curve, reading = read_curve(file(f"{head} / {row}"), DECEMBER_2025)
    notes = " ".join(note.message for note in reading.notes)
    assert curve[0.5] == pytest.approx(0.0816 if kind == "par" else 0.08)
    assert ("bootstrapped" in notes, "taken for spot" in notes) == (kind == "par", kind == "noted")
    assert bool(reading.warnings) == (kind == "warned")


def test_a_curve_of_another_month_is_not_used_unasked(file):
    with pytest.raises(InputError, match="valuation month, 2025-12"):
        read_curve(file("date,1Y,2Y / 2025-11-28,3,4 / 2026-01-02,3,4"), DECEMBER_2025)
