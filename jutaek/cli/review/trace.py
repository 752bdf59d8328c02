"""`jutaek trace`: one loan month by month."""

from typing import Annotated, Any

import typer

from jutaek.cli.output import JsonFlag, print_json, print_table, warn
from jutaek.cli.review import flags
from jutaek.messages import tr

_FORMATS = dict.fromkeys(("alive", "exit_rate", "payoff_rate", "in_force", "discount"), ".6f")
_FORMATS |= {"loan_rate": ".3%", "date": ""}


def register(app: typer.Typer) -> None:
    app.command()(trace)


def trace(
    review: flags.ReviewArgument,
    loan_id: Annotated[str, typer.Argument(metavar="LOAN_ID", help=tr("As the tape writes it."))],
    to_set: flags.SetFlag = None,
    to_unset: flags.UnsetFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Show one loan month by month, on the base case."""
    from jutaek.inputs.config.load import load_review
    from jutaek.projection.analyses.trace import trace_by_id
    from jutaek.reports.results import plain

    loaded = load_review(review, flags.settings_of(to_set, to_unset))
    traced = trace_by_id(loaded.spec, loan_id)
    months = plain(traced.months)
    values = {f"pv_{name}": value for name, value in traced.present_values.items()}
    warn(loaded.warnings)
    if as_json:
        head = {"loan_id": loan_id, "synthetic": loaded.synthetic}
        print_json(head | values | {"npv": traced.npv, "months": months})
        return
    columns = [name for name in traced.months if any(month[name] for month in months)]
    rows = ([_cell(month[name], name) for name in columns] for month in months)
    currency = loaded.spec.basis.programme.currency
    label = " " + tr("(synthetic)") if loaded.synthetic else ""
    print_table(
        tr(
            "Loan {loan_id}{label}, on the base case, in {currency}",
            loan_id=loan_id,
            label=label,
            currency=currency,
        ),
        columns,
        rows,
    )
    totals = (values | {"npv": traced.npv}).items()
    print_table(" ", ("", ""), [(name, f"{value:,.0f}") for name, value in totals if value])


def _cell(value: Any, column: str) -> str:
    return "" if value is None else format(value, _FORMATS.get(column, ",.0f"))
