"""Every published KHFC payment and withdrawal beside its quote, and how the quote was reached."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from jutaek.inputs.dated_terms import month
from jutaek.models.contract.new_loan import Contract
from jutaek.programmes.khfc.pricing.quote import Quote, tariff_quote
from jutaek.programmes.khfc.pricing.tariff import Tariff
from jutaek.programmes.khfc.pricing.terms_reader import load_terms
from validation.cells import Cells
from validation.markdown import table
from validation.pricing import AGES, PUBLISHED, payments, side_by_side, with_gap, worst_cells

LOOKED_UP, FITTED, PREDICTED = "Looked up", "Fitted", "Predicted"
FITTED_CAPS = ("2022-02", "2023-09")  # these months' capped payments gave their pricing rates
TOLERANCE = 0.002
CREDIT = "Korea Housing Finance Corporation"
REFUNDS = {12: 5_140_000, 24: 2_570_000}  # KHFC's example, on an upfront fee of 7.5m won


@cache
def _tariff() -> Tariff:
    return Tariff(load_terms())


def _quote(when, age, house, product="tenure", house_type="general", years=0) -> Quote:
    """For a couple, since some rows are for a spouse below the minimum age."""
    couple = Contract(age, house, spouse_age=max(age, 60), payment_years=years)
    return tariff_quote(_tariff(), month(when), couple, product, house_type)


def table_cells() -> pd.DataFrame:
    """Every cell of a published table."""
    rows = []
    for when, age, house, paid in payments().itertuples(index=False):
        quoted = _quote(when, age, house).monthly_payment
        rows.append((LOOKED_UP, "level payment", when, age, house, paid, quoted))
    by_type = pd.read_csv(PUBLISHED / "khfc_payments_by_house_type.csv")
    for when, house_type, age, house, paid in by_type.itertuples(index=False):
        quoted = _quote(when, age, house, house_type=house_type).monthly_payment
        is_held = house in _tariff().origin(month(when), house_type).table.house_values
        kind, figure = LOOKED_UP if is_held else PREDICTED, f"level payment, {house_type} house"
        rows.append((kind, figure, when, age, house, paid, quoted))
    raised = pd.read_csv(PUBLISHED / "khfc_withdrawal_and_preferential.csv")
    for when, age, house, largest, paid in raised.itertuples(index=False):
        quoted = _quote(when, age, house, "preferential").monthly_payment
        rows.append((LOOKED_UP, "우대형 payment", when, age, house, paid, quoted))
        allowed = _quote(when, age, house).max_withdrawal
        rows.append((FITTED, "largest withdrawal", when, age, house, largest, allowed))
    return with_gap(rows, "kind", "figure", "month", "age", "house_value")


def examples() -> pd.DataFrame:
    """Each single published figure. An anchor is also estimated without it, and its year."""
    rows = []
    for each in pd.read_csv(PUBLISHED / "khfc_payment_examples.csv").itertuples():
        quote = _quote(
            each.month, each.age, each.house_value, each.product, years=each.payment_years
        )
        is_anchor = each.product == "tenure" and not quote.capped
        if each.measure == "max_withdrawal":  # they gave the share that may be drawn
            kind = FITTED
        elif is_anchor or each.product == "preferential":
            kind = LOOKED_UP
        else:
            kind = FITTED if each.month in FITTED_CAPS else PREDICTED
        hidden = _hidden(month(each.month), each.age) if is_anchor else (np.nan, np.nan)
        gaps = (rate * each.house_value / each.published - 1 for rate in hidden)
        rows.append((kind, getattr(quote, each.measure), *gaps))
    frame = pd.read_csv(PUBLISHED / "khfc_payment_examples.csv").join(
        pd.DataFrame(rows, columns=["kind", "computed", "without_age", "without_year"])
    )
    return frame.assign(gap=frame["computed"] / frame["published"] - 1)


def _hidden(when: int, age: int) -> list[float]:
    """The payment per won of house with that age's anchor hidden, and then all of its year's."""
    schedule = _tariff().schedule
    (year,) = (anchors for anchors in schedule.anchors if anchors.months_from(when) == 0)
    others = tuple(anchors for anchors in schedule.anchors if anchors is not year)
    kept = year.ages != age
    rest = (replace(year, ages=year.ages[kept], rates=year.rates[kept]),) if kept.any() else ()
    return [
        Tariff(replace(schedule, anchors=anchors)).limit(when, age).rate
        for anchors in (others + rest, others)
    ]


def refunds() -> pd.DataFrame:
    quote = _quote("2024-03", 70, 500_000_000)
    return with_gap([(when, paid, quote.refund(when)) for when, paid in REFUNDS.items()], "month")


def estimates() -> pd.DataFrame:
    """Published payments for 100m won, against estimates made without them."""
    schedule, rows = _tariff().schedule, []
    tables = schedule.tables_of("tenure")

    def compare(case, held_out, others, ages):
        tariff = Tariff(replace(schedule, tables=tuple(others), anchors=()))
        for age in ages:
            estimate = tariff.limit(held_out.first_month, age, held_out.house_type).rate
            rows.append((case, age, 1e8 * held_out.rate(age), 1e8 * estimate))

    def only(whole, ages):
        kept = np.isin(whole.ages, ages)
        return replace(whole, ages=whole.ages[kept], payments=whole.payments[kept])

    for held_out in tables:
        others = [other for other in tables if other is not held_out]
        compare(f"{held_out.name} from the other tables", held_out, others, AGES)
        for known in (55, 70):
            if held_out.covers(known):
                rates = np.array([held_out.rate(known)])
                anchor = replace(
                    schedule.anchors[0],
                    first_month=held_out.first_month,
                    last_month=held_out.last_month,
                    ages=np.array([known]),
                    rates=rates,
                )
                tariff = Tariff(replace(schedule, tables=tuple(others), anchors=(anchor,)))
                case = f"{held_out.name} from them and its payment at {known}"
                for age in (age for age in AGES if age != known):
                    estimate = tariff.limit(held_out.first_month, age).rate
                    rows.append((case, age, 1e8 * held_out.rate(age), 1e8 * estimate))
    full, latest = tables[2], tables[3]
    thinned = [only(full, AGES)]
    between = [age for age in range(60, 80) if age not in AGES]
    outside = [age for age in full.ages.tolist() if not 60 <= age <= 80]
    compare(f"{full.name} between rows 60, 65, … 80", full, thinned, between)
    compare(f"{full.name} outside them, as in {latest.name}", full, [*thinned, latest], outside)
    compare(f"{full.name} outside them, by fair payments", full, thinned, outside)
    for typed in (each for each in schedule.tables if each.house_type != "general"):
        young = [latest, only(typed, [55, 60, 65])]
        compare(f"{typed.name} at 70–80, from its rows to 65", typed, young, [70, 75, 80])
    return with_gap(rows, "case", "age")


def _figure(example) -> str:
    if example.payment_years:
        return f"payment for {example.payment_years} years"
    if example.measure == "max_withdrawal":
        return "우대형 largest withdrawal"
    return "우대형 payment" if example.product == "preferential" else "level payment"


def cells() -> Cells:
    singles = examples()
    singles["figure"] = [_figure(each) for each in singles.itertuples()]
    singles["source"] = f"{CREDIT}, through " + singles["source"]
    rows = pd.concat([table_cells().assign(source=CREDIT), singles], ignore_index=True)
    rows = rows.assign(case=rows["kind"], tolerance=TOLERANCE)
    names = ["case", "figure", "month", "age", "house_value"]
    figures = ["published", "computed", "tolerance", "source"]
    return Cells("khfc_payments", rows[names + figures], relative=True)


def _hidden_anchors_table() -> str:
    anchors = examples().dropna(subset="without_age")
    rows = []
    for ages, own in anchors.groupby(np.where(anchors["age"] < 60, "Under 60", "60 and over")):
        worst = (own[hidden].abs().max() for hidden in ("without_age", "without_year"))
        rows.append((ages, len(own), *(f"{gap:.2%}" for gap in worst)))
    return table(["Ages", "Anchors", "Worst gap without it", "Without its year's"], rows)


def section() -> str:
    return f"""## KHFC's published payments

Every published payment and withdrawal that the project holds, in won, against `jutaek quote`.

- **{LOOKED_UP}:** it is in jutaek's data, so meeting it shows only that it was copied rightly.
- **{FITTED}:** a rule gives it, with one rate or share that was recovered from such figures.
- **{PREDICTED}:** a rule gives it, and nothing was fitted to it. Most are the 2026 table's other
  columns: jutaek holds it for general houses at 100m and 500m won. The capped ones use a pricing
  rate that was recovered from withdrawals.

{cells().summary()}

For a fixed term, the rule takes a compulsory line of 5% of the limit, and spreads the rest at the
pricing rate plus the annual fee. KHFC's own formula is not in the sources, and no rate was
recovered for 2013.

The refund of a 7.5m won fee is fitted too: it is whole for one month, and then falls in a line.

{side_by_side(refunds(), "Payoff in month")}

### Estimates where no table applies

In a year with no table, the published level payments below the cap are anchors: the year's
estimated table is moved to meet them. Hiding an anchor, and then all of its year's, leaves these
gaps. Ages under 60 are the least sure before 2019, as the 2014 table has none. No figure checks a
date before 2012-02.

{_hidden_anchors_table()}

Each case below hides published payments for 100m won and estimates them, with no anchor unless
named. This measures the estimates; it is no test that they pass. The first and last tables are
reached by repricing across years in which KHFC's growth assumption and life table are not known.
The cases with one payment show how far to trust the other ages of an anchored year.

{worst_cells(estimates(), "Case")}
"""
