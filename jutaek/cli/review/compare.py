"""`jutaek compare`: why economic value moved."""

from pathlib import Path
from typing import Annotated, Any

import typer

from jutaek.cli.output import JsonFlag, print_json, print_lines, print_table
from jutaek.cli.review.change_labels import label_of
from jutaek.cli.review.flags import WorkersFlag
from jutaek.messages import tr

_FORMS = {"money": ",.0f", "loans": ",.1f", "growth": ".2%"}
_CAVEATS = {
    "same_date": tr("The reviews have one date, so experience is not split."),
    "ids_do_not_match": tr(
        "The tapes' loan ids do not match, so what the loans did is all in other."
    ),
    "causes_unknown": tr(
        "Most loans that ended have no cause, so deaths and payoffs are together."
    ),
    "investment_income_not_given": tr(
        "Without fund.investment_income, its gain or loss is in other."
    ),
}


def register(app: typer.Typer) -> None:
    app.command()(compare)


def compare(
    old: Annotated[Path, typer.Argument(metavar="OLD_DIR", help=tr("The earlier result folder."))],
    new: Annotated[Path, typer.Argument(metavar="NEW_DIR", help=tr("The later one."))],
    workers: WorkersFlag = None,
    as_json: JsonFlag = False,
    loans: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help=tr("Write what became of each loan, as CSV: personal data.")
        ),
    ] = None,
) -> None:
    """Walk one result's economic value to another's, and reconcile their tapes."""
    from jutaek.archive.personal_files import stored_inputs
    from jutaek.cli.review.progress import showing_progress
    from jutaek.reports.results import attribution_document
    from jutaek.reports.writers.loan_fates import write_loan_fates
    from jutaek.review import compare_results

    with showing_progress() as progress:
        attribution = compare_results(old, new, workers=workers, progress=progress)
    if loans:
        write_loan_fates(attribution.tapes, loans, [*stored_inputs(old), *stored_inputs(new)])
    walk = attribution_document(attribution)
    if as_json:
        print_json(walk)
        return
    _show_steps(walk)
    _show_experience(next(step for step in walk["steps"] if step["name"] == "experience"))
    _show_tapes(walk["reconciliation"])
    _show_side_by_side(walk)


def _label(row: dict[str, Any]) -> str:
    return label_of(row["name"])


def _shown(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)


def _show_steps(walk: dict[str, Any]) -> None:
    steps = [
        ("  " + _label(step), f"{round(step['change']):+,}")
        for step in walk["steps"]
        if round(step["change"]) or step["name"] == "residual"
    ]
    rows = [
        (
            tr("Economic value at {date}", date=walk["opening_date"]),
            f"{walk['opening_value']:,.0f}",
        ),
        *steps,
        (
            tr("Economic value at {date}", date=walk["closing_date"]),
            f"{walk['closing_value']:,.0f}",
        ),
        (tr("Total change"), f"{round(walk['total_change']):+,}"),
    ]
    print_table(
        tr("In {currency}. Steps that change nothing are left out.", currency=walk["currency"]),
        ("", ""),
        rows,
    )


def _show_experience(step: dict[str, Any]) -> None:
    if not any(round(part["change"]) for part in step["parts"]):
        return
    rows = [
        (
            _label(part),
            *(_shown(part[side], _FORMS.get(part["unit"], "")) for side in ("actual", "expected")),
            f"{round(part['change']):+,}",
        )
        for part in step["parts"]
    ]
    print()
    print_table("", (tr("Experience"), tr("Actual"), tr("Expected"), tr("Change")), rows)
    for name in step["caveats"]:
        print_lines(_CAVEATS[name])


def _show_tapes(tapes: dict[str, Any]) -> None:
    amounts = ("previous_loans", "loans", "previous_balance", "balance")
    rows = [
        (prefix + _label(row), *(f"{row[name]:,.0f}" for name in amounts))
        for prefix, listed in (("", tapes["fates"]), (tr("continued: "), tapes["of_continued"]))
        for row in listed
        if row["previous_loans"] or row["loans"]
    ]
    print()
    print_table(
        "",
        (tr("Tapes"), tr("Loans then"), tr("Loans now"), tr("Balance then"), tr("Balance now")),
        rows,
    )


def _show_side_by_side(walk: dict[str, Any]) -> None:
    sides, rows = ("previous", "current"), []
    for row in walk["headline"]:
        form = {"ratio": ".2%", "multiple": ".2f"}.get(row["name"].rpartition("_")[2], ",.0f")
        rows.append((_label(row), *(_shown(row[side], form) for side in sides)))
    for row in walk["assumptions"]:
        if row["changed"]:
            was, now = (_shown(row[s], "," if type(row[s]) is int else "") for s in sides)
            rows.append((row["key"], was, tr("other content") if now == was else now))
    print()
    print_table(
        "", (tr("Figures, and what changed"), walk["opening_date"], walk["closing_date"]), rows
    )
