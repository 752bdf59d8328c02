"""`jutaek household`: what 주택연금 is worth to one household."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from jutaek.cli.flags import naming_flags
from jutaek.cli.output import JsonFlag, print_json, print_lines, print_table, warn
from jutaek.cli.read_flag import own_life_table, read_option
from jutaek.errors import InputError, Problem
from jutaek.messages import tr

Number = float | None
DateFlag = Annotated[str | None, Option(help=tr("Whose terms, YYYY-MM. Default: today."))]
TermsFlag = Annotated[Path | None, Option(help=tr("A TOML file that adds eras and tables."))]
_NOT_THE_CASE = ("as_json", "read", "life_table_year")


def register(app: typer.Typer) -> None:
    household = typer.Typer(no_args_is_help=True, help=tr("What 주택연금 is worth to a household."))
    household.command()(join)
    household.command()(replacement)
    app.add_typer(household, name="household")


def join(
    age: Annotated[int, Option(help=tr("In whole years. It may be below the minimum to join."))],
    house_value: Annotated[float, Option(help=tr("In won."))],
    short_rate: Annotated[float, Option(help=tr("Today's, as a fraction: 0.028."))],
    house_growth: Annotated[float, Option(help=tr("Yearly growth of the mean price."))],
    house_volatility: Annotated[float, Option(help=tr("Yearly volatility of the price."))],
    liquidity_premium: Annotated[
        float, Option(help=tr("How far above the short rate the household discounts."))
    ],
    sex: Annotated[str, Option(help=tr("M or F."))] = "F",
    life_table: Annotated[str, Option(help=tr("A file, or a built-in table."))] = "korea-2024",
    life_table_year: Annotated[int | None, Option(help=tr("Where the file holds several."))] = None,
    read: Annotated[list[str] | None, read_option(tr("the life table"))] = None,
    date: DateFlag = None,
    terms: TermsFlag = None,
    margin: Annotated[Number, Option(help=tr("Of the loan. Default: that of the date."))] = None,
    rate_speed: Annotated[
        Number, Option(help=tr("CIR's mean reversion. Left out: as fitted to the CD rate."))
    ] = None,
    rate_mean: Annotated[
        Number, Option(help=tr("CIR's long-run rate. Left out: as fitted to the CD rate."))
    ] = None,
    rate_volatility: Annotated[
        Number, Option(help=tr("CIR's volatility. Left out: as fitted to the CD rate."))
    ] = None,
    correlation: Annotated[float, Option(help=tr("Between house prices and rates."))] = 0.0,
    dates_per_year: Annotated[int, Option(help=tr("Chances to join: 1, 2, 3, 4, 6 or 12."))] = 4,
    paths: Annotated[int, Option(help=tr("As many more fit the rule."))] = 5000,
    seed: Annotated[int, Option(help=tr("Of the random paths."))] = 1,
    as_json: JsonFlag = False,
) -> None:
    """The value of being free to join at any time, and when joining is best."""
    given = {name: value for name, value in locals().items() if name not in _NOT_THE_CASE}
    from jutaek.markets.inputs.household import JoinFlags, read_case
    from jutaek.markets.models.joining import value_joining
    from jutaek.markets.reports.household import joining_json, joining_tables

    with naming_flags():
        case = read_case(
            JoinFlags(**given), lambda: own_life_table(life_table, life_table_year, read)
        )
        joining = value_joining(case.household, case.offer, case.outlook, case.simulation)
    if as_json:
        print_json(joining_json(joining, case))
        return
    for table in joining_tables(joining, case):
        print_table(table.title, table.headers, table.rows)
        print()
    print_lines(*case.basis)


def replacement(
    income: Annotated[Number, Option(help=tr("The monthly income to be replaced, in won."))] = None,
    payment: Annotated[Number, Option(help=tr("The pension's monthly payment."))] = None,
    age: Annotated[int | None, Option(help=tr("Or quote it: the younger borrower's age."))] = None,
    house_value: Annotated[Number, Option(help=tr("With --age, in won."))] = None,
    date: DateFlag = None,
    terms: TermsFlag = None,
    replacement_rate: Annotated[Number, Option(help=tr("Or give the rate itself: 0.317."))] = None,
    take_up: Annotated[float, Option(help=tr("The share of households that receive it."))] = 1.0,
    target: Annotated[
        Number, Option(help=tr("The replacement rate aimed at. Default: 0.4."))
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """The income replacement rate, and its contribution toward a target."""
    given = {name: value for name, value in locals().items() if value is not None}
    from jutaek.markets.models.replacement import BOUNDS, TARGET, Replacement
    from jutaek.models.bounds import require
    from jutaek.models.contract.new_loan import Contract
    from jutaek.programmes.khfc.quoting import quote

    notes: tuple[str, ...] = ()
    with naming_flags():
        require(BOUNDS, **{name: given.get(name) for name in BOUNDS})
        _require_one_way(set(given))
        if age is not None:
            quoted = quote(Contract(age, given["house_value"]), date, terms=terms)
            payment, notes = quoted.monthly_payment, quoted.notes
    rate = given["replacement_rate"] if payment is None else payment / given["income"]
    found = Replacement(rate, take_up, TARGET if target is None else target)
    if rate > BOUNDS["replacement_rate"].highest:
        warn(
            [
                tr(
                    "The payment is {rate:,.0f} times the income. Are both monthly, and in won?",
                    rate=rate,
                )
            ]
        )
    if as_json:
        amounts = {"monthly_payment": payment, "income": income, "notes": notes}
        print_json(asdict(found) | {"contribution": found.contribution} | amounts)
        return
    rows = [
        *([] if payment is None else [(tr("Monthly payment"), f"{payment:,.0f}")]),
        (tr("Replacement rate"), f"{rate:.1%}"),
        (tr("Take-up"), f"{take_up:.1%}"),
        (
            tr("Contribution toward {target:g}%", target=100 * found.target),
            f"{found.contribution:.1%}",
        ),
    ]
    print_table(tr("Income replacement"), ("", ""), rows)
    for note in notes:
        print_lines(note)


def _require_one_way(given: set[str]) -> None:
    given -= {"take_up", "target", "as_json"}
    quoted = given - {"date", "terms"} == {"income", "age", "house_value"}
    if not quoted and given not in ({"income", "payment"}, {"replacement_rate"}):
        cure = tr(
            "Give --income and --payment; or --income, --age and --house-value; or "
            "--replacement-rate alone."
        )
        raise InputError(Problem(tr("These flags do not give one replacement rate."), cure))
