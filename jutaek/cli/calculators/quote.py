"""`jutaek quote`: the flags. Each programme's module has the work and the numerical imports."""

from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

from jutaek.cli.flags import naming_flags
from jutaek.cli.output import JsonFlag
from jutaek.cli.read_flag import read_option
from jutaek.errors import InputError, Problem, suggest
from jutaek.messages import tr
from jutaek.programmes import programme_names


def _flag(panel: str) -> Any:
    return lambda text, *names: typer.Option(*names, help=text, rich_help_panel=panel)


loan, product_flag = _flag(tr("The loan")), _flag(tr("The product"))
basis, grid = _flag(tr("A basis of your own (khfc)")), _flag(tr("A whole table (khfc)"))
us = _flag("HECM")
HECM_FLAGS = {
    *("expected_rate", "costs", "plf", "non_borrowing_spouse", "first_year_line", "saver"),
    *("set_aside", "set_aside_payment", "refinanced_claim", "refinanced_premium"),
}

Number = float | None
Whole = int | None
Text = str | None
File = Path | None


def register(app: typer.Typer) -> None:
    app.command()(quote)


def quote(
    age: Annotated[Whole, loan(tr("The borrower's age in whole years."))] = None,
    house_value: Annotated[Number, loan(tr("In won, or dollars for hecm."))] = None,
    house_type: Annotated[
        Text, loan(tr("khfc: general (the default), senior_welfare or officetel."))
    ] = None,
    date: Annotated[Text, loan(tr("Contract date, YYYY-MM or YYYY-MM-DD. Default: today."))] = None,
    programme: Annotated[str, loan(tr("Whose terms: khfc or hecm."))] = "khfc",
    sex: Annotated[Text, loan(tr("M or F, for a fair payment. Default: F."))] = None,
    spouse_age: Annotated[Whole, loan(tr("For a couple."))] = None,
    spouse_sex: Annotated[Text, loan(tr("Default: the other sex."))] = None,
    terms: Annotated[File, loan(tr("A TOML file that adds eras and tables."))] = None,
    product: Annotated[
        Text,
        product_flag(
            tr(
                "tenure, mixed, fixed_term, mortgage_repayment, preferential, preferential_mixed "
                "or preferential_repayment."
            )
        ),
    ] = None,
    plan: Annotated[
        Text,
        product_flag(
            tr(
                "khfc: level, increasing, decreasing, front_loaded, step_up or initial_boost. "
                "hecm: tenure, term, line_of_credit, modified_tenure, modified_term or lump_sum."
            )
        ),
    ] = None,
    boost_years: Annotated[Whole, product_flag(tr("3, 5, 7 or 10, for initial_boost."))] = None,
    payment_years: Annotated[Whole, product_flag(tr("Pay for a fixed term."))] = None,
    initial_draw: Annotated[Number, product_flag(tr("A lump sum at entry."))] = None,
    line: Annotated[Number, product_flag(tr("Set aside for withdrawals."))] = None,
    draw_rate: Annotated[Number, product_flag(tr("The yearly draw on the undrawn line."))] = None,
    payoff_month: Annotated[Whole, product_flag(tr("Show the fee refund on payoff then."))] = None,
    expected_rate: Annotated[Number, us(tr("Nominal, without the annual premium."))] = None,
    costs: Annotated[
        Number,
        us(
            tr(
                "All that is financed at closing: the upfront premium, closing costs and any lien "
                "repaid. Default: the premium alone."
            )
        ),
    ] = None,
    plf: Annotated[
        Text,
        us(tr("The principal limit factor: a NUMBER, HUD's table as a FILE, or solve (default).")),
    ] = None,
    non_borrowing_spouse: Annotated[
        bool, us(tr("The spouse is not on the loan. Implied under 62."), "--non-borrowing-spouse")
    ] = False,
    first_year_line: Annotated[
        Number,
        us(tr("The part of the line to be available in the first year. Default: all allowed.")),
    ] = None,
    set_aside: Annotated[Number, us(tr("For property charges and servicing fees."))] = None,
    set_aside_payment: Annotated[
        Number, us(tr("The property charges that it pays a month."))
    ] = None,
    saver: Annotated[bool, us(tr("A Saver loan of 2010 to 2013."), "--saver")] = False,
    refinanced_claim: Annotated[Number, us(tr("The maximum claim of the HECM repaid."))] = None,
    refinanced_premium: Annotated[Number, us(tr("The upfront premium paid on that HECM."))] = None,
    fair: Annotated[bool, basis(tr("Quote the fair payment, not KHFC's."), "--fair")] = False,
    solve: Annotated[
        Text,
        basis(
            tr(
                "Find the upfront_fee_rate, annual_fee_rate, house_growth or sale_ratio at which "
                "the payment is fair."
            )
        ),
    ] = None,
    payment: Annotated[Number, basis(tr("The payment to solve at. Default: KHFC's."))] = None,
    pricing_rate: Annotated[Number, basis(tr("Nominal. Default: that of the date."))] = None,
    house_growth: Annotated[Number, basis(tr("Default: that of the date."))] = None,
    upfront_fee_rate: Annotated[Number, basis(tr("Default: that of the date."))] = None,
    annual_fee_rate: Annotated[Number, basis(tr("Default: that of the date."))] = None,
    refund_years: Annotated[Whole, basis(tr("Default: that of the date."))] = None,
    discount_rate: Annotated[Number, basis(tr("Nominal. Default: the pricing rate."))] = None,
    house_volatility: Annotated[Number, basis(tr("Of lognormal prices. Default: 0."))] = None,
    sale_ratio: Annotated[Number, basis(tr("Default: 1."))] = None,
    move_out_factor: Annotated[Number, basis(tr("Default: 1, for no moves."))] = None,
    voluntary_rate: Annotated[Number, basis(tr("Yearly payoffs. Default: 0."))] = None,
    improvement: Annotated[Number, basis(tr("The yearly fall in death rates. Default: 0."))] = None,
    limiting_age: Annotated[Whole, basis(tr("Default: 100."))] = None,
    life_table: Annotated[Text, basis(tr("A file, or korea-2024 (the default)."))] = None,
    life_table_year: Annotated[Whole, basis(tr("Where the file holds several years."))] = None,
    read: Annotated[list[str] | None, read_option(tr("the life table, or the --plf file"))] = None,
    table: Annotated[File, grid(tr("Write ages × house values to this .xlsx file."))] = None,
    ages: Annotated[Text, grid(tr("FIRST:LAST, or FIRST:LAST:STEP. Default: all."))] = None,
    house_values: Annotated[Text, grid(tr("FIRST:LAST:STEP, in won. Default: each 100m."))] = None,
    as_json: JsonFlag = False,
) -> None:
    """The monthly payment and loan limit on the terms of a date, or on a basis of your own."""
    given = {name: value for name, value in locals().items() if value is not None}
    with naming_flags():
        if programme not in programme_names():
            cure = suggest(programme.lower(), programme_names())
            raise InputError(
                Problem(
                    tr("{name} is not a programme.", name=programme),
                    cure,
                    key="programme",
                )
            )
        import_module(f"jutaek.programmes.{programme}.quote_command").run(given)
