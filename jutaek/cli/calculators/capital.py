"""`jutaek capital`: the regulatory measures on their own."""

from typing import Annotated

import typer
from typer import Option

from jutaek.cli.flags import naming_flags
from jutaek.cli.output import JsonFlag, print_json, print_table, warn
from jutaek.messages import tr


def register(app: typer.Typer) -> None:
    capital = typer.Typer(no_args_is_help=True, help=tr("Regulatory capital and its multiples."))
    capital.command()(bis)
    capital.command()(k)
    app.add_typer(capital, name="capital")


def bis(
    ratio: Annotated[float, Option(help=tr("Capital ratio required, as a fraction: 0.105."))],
    risk_weight: Annotated[float, Option(help=tr("Risk weight, as a fraction: 0.5."))],
    conversion_factor: Annotated[float, Option(help=tr("Credit conversion factor."))] = 1.0,
    as_json: JsonFlag = False,
) -> None:
    """The operating multiple that Basel's standardised approach allows."""
    from jutaek.models.capital.basel import bis_multiple

    with naming_flags():
        multiple = bis_multiple(ratio, risk_weight, conversion_factor)
    if as_json:
        print_json({"multiple": multiple})
    else:
        rows = [
            (tr("Capital ÷ guarantee"), f"{1 / multiple:.4%}"),
            (tr("Multiple"), f"{multiple:,.2f}"),
        ]
        print_table(tr("Basel standardised approach"), ("", ""), rows)


def k(
    pd: Annotated[float, Option(help=tr("One-year probability of default, as a fraction."))],
    lgd: Annotated[float, Option(help=tr("Loss given default, as a fraction."))],
    asset_class: Annotated[str, Option(help=tr("mortgage, corporate, other-retail or revolving."))],
    maturity_years: Annotated[float, Option(help=tr("Corporates only: from 1 to 5."))] = 2.5,
    sales: Annotated[
        float | None,
        Option(help=tr("Corporates only: yearly sales in millions of euros, for SMEs.")),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Basel's IRB K-function, with its risk weight and the multiple it implies."""
    from jutaek.models.capital.basel import LOWEST_ILLUSTRATED_PD, k_function

    with naming_flags():
        capital = k_function(pd, lgd, asset_class, maturity_years, sales)
    if pd < LOWEST_ILLUSTRATED_PD:
        warn(
            [
                tr(
                    "The PD is below {lowest:.2%}. No supervisory floor is applied.",
                    lowest=LOWEST_ILLUSTRATED_PD,
                )
            ]
        )
    if as_json:
        keys = ("k", "risk_weight", "multiple", "correlation", "expected_loss")
        print_json({key: getattr(capital, key) for key in keys})
        return
    multiple = tr("none, as K is 0") if capital.multiple is None else f"{capital.multiple:,.2f}"
    rows = [
        (tr("Capital requirement K"), f"{capital.k:.4%}"),
        (tr("Risk weight"), f"{capital.risk_weight:.2%}"),
        (tr("Multiple"), multiple),
        (tr("Asset correlation"), f"{capital.correlation:.4f}"),
        (tr("Expected loss, not in K"), f"{capital.expected_loss:.4%}"),
    ]
    print_table(
        tr("Basel IRB K-function: {asset_class}, over one year", asset_class=asset_class),
        ("", ""),
        rows,
    )
