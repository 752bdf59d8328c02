"""`jutaek option`: the put, call and straddle of one loan."""

from pathlib import Path
from typing import Annotated, Any

import typer

from jutaek.cli.flags import naming_flags
from jutaek.cli.output import JsonFlag, print_json, print_lines, print_table, warn
from jutaek.cli.read_flag import read_option
from jutaek.messages import tr


def register(app: typer.Typer) -> None:
    app.command()(option)


def _strike(text: str) -> Any:
    return typer.Option(
        help=text, rich_help_panel=tr("Strike: give it, or the loan that builds it")
    )


def _life(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel=tr("Lifetime value"))


def option(
    house_value: Annotated[float, typer.Option(help=tr("The house's value today."))],
    rate: Annotated[
        float, typer.Option(help=tr("Risk-free rate, continuously compounded: 0.0265."))
    ],
    volatility: Annotated[float, typer.Option(help=tr("Yearly volatility of the house's price."))],
    years: Annotated[
        float | None, typer.Option(help=tr("The term. With --age, life expectancy if left out."))
    ] = None,
    rental_yield: Annotated[float, typer.Option(help=tr("Net yield, or deferment rate."))] = 0.0,
    strike: Annotated[float | None, _strike(tr("The debt at the end of the term."))] = None,
    payment: Annotated[float | None, _strike(tr("The level monthly payment."))] = None,
    loan_rate: Annotated[float | None, _strike(tr("Nominal, compounded monthly."))] = None,
    upfront_fee_rate: Annotated[
        float | None, _strike(tr("A fraction of the house's value."))
    ] = None,
    annual_fee_rate: Annotated[
        float | None, _strike(tr("A yearly fraction of the balance."))
    ] = None,
    strike_method: Annotated[str | None, _strike(tr("contract (the default) or wang-kim."))] = None,
    age: Annotated[int | None, _life(tr("The borrower's age, in whole years."))] = None,
    sex: Annotated[str | None, _life(tr("M or F. F if left out."))] = None,
    spouse_age: Annotated[int | None, _life(tr("The spouse's age."))] = None,
    spouse_sex: Annotated[str | None, _life(tr("M or F. The other sex if left out."))] = None,
    life_table: Annotated[str | None, _life(tr("A file, or korea-2024 (the default)."))] = None,
    life_table_year: Annotated[
        int | None, _life(tr("The year to read from a file of several."))
    ] = None,
    read: Annotated[
        list[str] | None, read_option(tr("the life table"), tr("Lifetime value"))
    ] = None,
    limiting_age: Annotated[int | None, _life(tr("Nobody reaches it. 110 if left out."))] = None,
    sensitivities: Annotated[
        bool, typer.Option("--sensitivities", help=tr("Print the sensitivity tables too."))
    ] = False,
    chart: Annotated[
        Path | None, typer.Option(help=tr("Chart them in an SVG or PNG file."))
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Value the borrower's put, call and straddle by Black-Scholes.

    Rates are yearly fractions, and all money is in one unit of your choice.
    """
    from jutaek.cli.calculators.option_flags import (
        HouseholdFlags,
        MarketFlags,
        StrikeFlags,
        value_flags,
    )
    from jutaek.reports.writers.option_tables import option_json, option_tables

    with naming_flags():
        result, basis_note = value_flags(
            MarketFlags(house_value, years, rate, volatility, rental_yield),
            StrikeFlags(
                strike, payment, loan_rate, upfront_fee_rate, annual_fee_rate, strike_method
            ),
            HouseholdFlags(
                age, sex, spouse_age, spouse_sex, life_table, life_table_year, read, limiting_age
            ),
        )
    if volatility > 0.3:
        warn(
            [
                tr(
                    "A volatility of {volatility:g} means {volatility:.0%} a year, high for a "
                    "house.",
                    volatility=volatility,
                )
            ]
        )
    if chart:
        from jutaek.reports.writers.option_charts import write_chart

        write_chart(result.sensitivities, chart)
    if as_json:
        print_json(option_json(result) | {"basis": basis_note})
        return
    for table in option_tables(result, sensitivities):
        print_table(table.title, table.headers, table.rows)
        print()
    print_lines(basis_note)
