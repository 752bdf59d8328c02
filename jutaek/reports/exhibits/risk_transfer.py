"""The review's section on risk transfer."""

from jutaek.models.risk_transfer.deals import RiskTransfer
from jutaek.models.risk_transfer.loss_tranches import TranchesValue
from jutaek.models.risk_transfer.survivor_bond import BondValue
from jutaek.reports.document.context import THIN_TAIL
from jutaek.reports.document.elements import (
    Cell,
    Chart,
    Column,
    Exhibit,
    Figure,
    Kind,
    Row,
    Section,
    Shape,
    Table,
    Text,
    Word,
    listing,
    section,
    tabulate,
    word,
)

_BOND = {
    "face": Kind.MONEY,
    "years": Kind.WHOLE,
    "risk_free_coupon": Kind.RATE,
    "fair_coupon": Kind.RATE,
    "coupon": Kind.RATE,
    "price": Kind.NUMBER,
    "price_standard_error": Kind.NUMBER,
    "pv_payouts": Kind.MONEY,
    "pv_premiums": Kind.MONEY,
    "chance_of_payout": Kind.PERCENT,
}
_BOND_YEARS = {
    **dict.fromkeys(("mean_loss", "attachment", "cap", "mean_payout", "mean_coupon"), Kind.MONEY),
    "chance_of_payout": Kind.PERCENT,
}
_TRANCHE = {
    **dict.fromkeys(("attachment", "detachment", "face", "expected_loss"), Kind.MONEY),
    **dict.fromkeys(
        ("expected_loss_share", "chance_of_loss", "chance_of_total_loss"), Kind.PERCENT
    ),
    **dict.fromkeys(("fair_spread", "fair_spread_standard_error", "spread"), Kind.RATE),
    **dict.fromkeys(("pv_losses", "pv_premiums"), Kind.MONEY),
}
_POSITION = {
    **dict.fromkeys(("economic_value", "standard_error", "value_at_risk", "tail_loss"), Kind.MONEY),
    **dict.fromkeys(("lifetime_capital", "lifetime_tail_capital"), Kind.MONEY),
    "chance_negative": Kind.PERCENT,
}


def build(transfer: RiskTransfer) -> Section:
    bond, tranches = transfer.survivor_bond, transfer.loss_tranches
    exhibits = (
        _bond(bond) if bond else None,
        _tranches(tranches) if tranches else None,
        _before_and_after(transfer),
    )
    return section("risk_transfer", *exhibits)


def _label(name: str) -> Word:
    return Word(f"transfer_words.{name}")


def _side_by_side(lines: dict[str, Kind], cases: list[tuple[Text, object]]) -> Table:
    """A row for each of `lines`, and a column for each case, which has them as attributes."""
    headings = (Column(f"case_{n}", Kind.MONEY, label) for n, (label, _) in enumerate(cases))
    rows: tuple[Row, ...] = tuple(
        (_label(name), *(Figure(getattr(case, name), kind) for _, case in cases))
        for name, kind in lines.items()
    )
    return Table((Column("item"), *headings), rows)


def _bond(bond: BondValue) -> Exhibit:
    rows: list[tuple[Cell, Cell]] = [
        (_label(name), Figure(getattr(bond, name), kind)) for name, kind in _BOND.items()
    ]
    shown = (Column(name, kind, _label(name)) for name, kind in _BOND_YEARS.items())
    years = tabulate(
        bond.by_year, (Column("year", Kind.WHOLE), *shown), title=word("chart_data"), on_page=()
    )
    series = ("mean_loss", "attachment", "cap", "mean_payout")
    chart = Chart(Word("survivor_bond.chart"), Shape.LINES, "year", series, table=1)
    short = Word("survivor_bond.coupon_runs_out", {"chance": bond.chance_coupon_runs_out})
    cheap = Word("survivor_bond.below_fair")
    return Exhibit(
        "survivor_bond",
        (listing(rows, Kind.MONEY, strong=(list(_BOND).index("fair_coupon"),)), years),
        (chart,),
        facts={"bond": bond},
        cautions=(short,) * bool(bond.chance_coupon_runs_out)
        + (cheap,) * (bond.coupon_stated and bond.coupon < bond.fair_coupon),
    )


def _tranches(value: TranchesValue) -> Exhibit:
    named = [
        (Word(f"tranche_names.{each.name}", otherwise=each.name), each) for each in value.tranches
    ]
    thin = tuple(
        Word("loss_tranches.thin", {"name": name, "paths": each.paths_with_loss})
        for name, each in named
        if each.paths_with_loss < THIN_TAIL
    )
    cheap = tuple(
        Word("loss_tranches.below_fair", {"name": name})
        for name, each in named
        if each.spread is not None and each.spread < each.fair_spread
    )
    table = _side_by_side(_TRANCHE, list(named))
    return Exhibit("loss_tranches", (table,), facts={"deal": value}, cautions=thin + cheap)


def _before_and_after(transfer: RiskTransfer) -> Exhibit:
    deals = {"with_bond": transfer.survivor_bond, "with_tranches": transfer.loss_tranches}
    cases: list[tuple[Text, object]] = [(_label("before"), transfer.before)]
    cases += [(_label(name), deal.after) for name, deal in deals.items() if deal]
    thin = Word("before_and_after.thin", {"paths": transfer.paths_in_tail})
    return Exhibit(
        "before_and_after",
        (_side_by_side(_POSITION, cases),),
        facts={"transfer": transfer},
        cautions=(thin,) * (transfer.paths_in_tail < THIN_TAIL),
    )
