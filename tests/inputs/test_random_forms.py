"""One series and one life table, written in seeded random mixtures of forms, read back the same."""

import calendar
import csv
import math
import random

import openpyxl
import pytest

from jutaek.inputs.market_data.life_tables import read_life_table
from jutaek.inputs.market_data.series import read_series
from jutaek.inputs.tabular.source import Source

MONTHS = [(year, month) for year in (1998, 1999, 2000) for month in range(1, 13)][9:]
PERCENTS = [round(3 + math.sin(i), 2) for i in range(len(MONTHS))]
DATES = {
    "iso": lambda y, m: f"{y}-{m:02}",
    "wol": lambda y, m: f"{y}{m:02}월",
    "korean": lambda y, m: f"{y}년 {m}월",
    "kb": lambda y, m: f"{y}.{m}" if m == 1 or (y, m) == MONTHS[0] else str(m),
    "short": lambda y, m: f"{m}/1/{y % 100:02}",
    "short dotted": lambda y, m: f"{y % 100:02}.{m:02}",
}
AGES = range(60, 100)
FORCE = {
    sex: [level * math.exp(0.1 * (age - 60)) for age in AGES]
    for sex, level in (("male", 0.008), ("female", 0.004))
}
SEX_WORDS = [("male", "female"), ("Men", "Women"), ("M", "F"), ("남자", "여자")]


def written(rng, path, titles, rows):
    """The path of a file in a random container, and the number of rows that it has."""
    plain = all(cell and " " not in cell for row in rows for cell in row)
    form = rng.choice(["xlsx", ",", ",", "\t", "|", *[" "] * 3 * plain])
    titles = [[" ".join(title)] if form == " " else title for title in titles]
    if form == "xlsx":
        book = openpyxl.Workbook()
        for row in titles + rows:
            book.active.append(row)
        book.active.row_dimensions[len(titles) + len(rows)].hidden = True
        book.save(path)
    else:
        encoding = rng.choice(["utf-8", "utf-8-sig", "cp949", "utf-16"])
        with path.open("w", encoding=encoding, newline="") as file:
            if form == " ":
                file.writelines("   ".join(row) + "\n" for row in titles + rows)
            else:
                csv.writer(file, delimiter=form).writerows(titles + rows)
    return path, len(titles) + len(rows)


def series_rows(rng):
    """Rows, and the settings that they need."""
    form = rng.choice([*DATES, "year and period", "daily", "weekly"])
    observed = list(zip(MONTHS, map(str, PERCENTS), strict=True))
    head, settings = [rng.choice(["date", "일자", "구분"])], {}
    if form == "year and period":
        head = list(rng.choice([("yr", "period"), ("연도", "월")]))
        rows = [[str(y), str(m), value] for (y, m), value in observed]
    elif form in DATES:
        rows = [[DATES[form](*month), value] for month, value in observed]
    else:
        settings = {"aggregate": rng.choice(["mean", "last"])}
        rows = [
            [f"{y}-{m:02}-{day:02}", "ND" if day == 15 else value]
            for (y, m), value in observed
            for day in range(1, calendar.monthrange(y, m)[1] + 1)
            if calendar.weekday(y, m, day) in (range(5) if form == "daily" else [4])
        ]
        rows.append(["2001-01-05", "9"])  # part of a month
    if form != "kb" and rng.random() < 0.3:
        rows.reverse()
    if form in DATES and rng.random() < 0.3:
        return [[*head, *(row[0] for row in rows)], ["CD", *(row[1] for row in rows)]], settings
    if rng.random() < 0.4:
        rows = [[word, *[""] * (len(head) - 1), "3"] for word in ("최고", "Low")] + rows
    if rng.random() < 0.3:
        rows.insert(rng.randrange(1, len(rows)), ["Revised figures", *[""] * len(head)])
    if rng.random() < 0.4:
        rows = [[*row, rng.choice(["CD 91", "cd91", "CD  91"]) if row[-1] else ""] for row in rows]
        return [[*head, "value", "item"], *rows], settings
    return [[*head, "CD"], *rows], settings


@pytest.mark.parametrize("seed", range(60))
def test_a_series(tmp_path, seed):
    rng = random.Random(seed)
    rows, settings = series_rows(rng)
    preamble = [["Series Description", "Synthetic"], ["Unit:", "Percent:_Per_Year"], ["Id:", "X"]]
    titles = rng.choice([[], [["합성 금리"], ["(단위: %)"]], preamble])
    path, height = written(rng, tmp_path / "series", titles, rows)
    series, (reading,) = read_series([Source(path=path, **settings)], "rate")
    assert series.months.tolist() == [12 * year + month - 1 for year, month in MONTHS]
    assert series.values * 100 == pytest.approx(PERCENTS)
    assert reading.rows_read + sum(each.count for each in reading.skipped) == height - 1


def life_rows(rng):
    """Titles and rows. The year wanted is 2020."""
    central, words = rng.random() < 0.5, dict(zip(FORCE, rng.choice(SEX_WORDS), strict=True))
    label = rng.choice(["{}", "{}세"]).format
    ages = [*map(label, AGES), "100+"]
    m = {sex: [*map(repr, forces), "0.9"] for sex, forces in FORCE.items()}
    q = {sex: [*(repr(-math.expm1(-f)) for f in forces), "1"] for sex, forces in FORCE.items()}
    m_name, q_name = rng.choice([("m(x)", "q(x)"), ("mx", "qx"), ("중앙사망률", "사망확률")])
    items = {m_name: m} if central else rng.choice([{q_name: q}, {m_name: m, q_name: q}])
    titles = rng.choice([[], [["Synthetic table"]]])
    cells = [(sex, i, age) for sex in FORCE for i, age in enumerate(ages)]
    layout = rng.choice(
        ["long", "subheadings", "items down", "sexes across", "titled", "ages across"]
    )
    if layout in ("titled", "ages across"):
        titles, rates = ([["Utopia, Death rates (period 1x1)"]], m) if central else (titles, q)
    if layout == "long":
        rows = [["year", "sex", "age", *items]]
        rows += [
            [
                year,
                words[sex],
                age,
                *(v[sex][i] if year == "2020" else "0.5" for v in items.values()),
            ]
            for year in ("2019", "2020")
            for sex, i, age in cells
        ]
    elif layout == "subheadings":
        rows = [["x", *items]]
        for sex, i, age in cells:
            rows += [[words[sex], *[""] * len(items)]] * (i == 0)
            rows.append([age, *(values[sex][i] for values in items.values())])
    elif layout == "items down":
        rows = [["연령", "항목", "2020"]]
        rows += [
            [age, f"{n}({words[s]})", v[s][i]] for s, i, age in cells for n, v in items.items()
        ]
    elif layout == "sexes across":
        rows = [["Age", *(f"{words[sex]}_{name}" for sex in FORCE for name in items)]]
        rows += [[a, *(v[s][i] for s in FORCE for v in items.values())] for i, a in enumerate(ages)]
    elif layout == "titled":
        rows = [["Year", "Age", *words.values(), "Total"]]
        rows += [["2020", a, *(rates[s][i] for s in FORCE), "."] for i, a in enumerate(ages)]
    else:
        rows = [["Year", "Sex", *ages], *(["2020", words[sex], *rates[sex]] for sex in FORCE)]
    return titles, rows


@pytest.mark.parametrize("seed", range(60))
def test_a_life_table(tmp_path, seed):
    rng = random.Random(seed)
    path, height = written(rng, tmp_path / "table", *life_rows(rng))
    table, reading = read_life_table(Source(path=path), 2020)
    for q, forces in zip(table.q, FORCE.values(), strict=True):
        assert q[60:] == pytest.approx([1 - math.exp(-force) for force in forces])
    assert reading.rows_read + sum(each.count for each in reading.skipped) == height - 1
