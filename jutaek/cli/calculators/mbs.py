"""`jutaek mbs`: the cash flows and prices of a mortgage-backed security."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from jutaek.cli.flags import naming_flags
from jutaek.cli.output import JsonFlag, print_json, print_lines, print_table, warn
from jutaek.cli.review.flags import settings_of
from jutaek.errors import InputError, Problem
from jutaek.messages import tr

Texts = list[str] | None


def register(app: typer.Typer) -> None:
    app.command()(mbs)


def mbs(
    deal: Annotated[Path | None, Argument(metavar="DEAL", help=tr("A deal file."))] = None,
    example: Annotated[
        str | None, Option(help=tr("2019-16 or 2019-17, on an assumed pool."))
    ] = None,
    show_deal: Annotated[
        bool, Option("--show-deal", help=tr("Print the example's file, to start one of your own."))
    ] = False,
    price: Annotated[
        Texts,
        Option(
            metavar="[TRANCHE=]PRICE",
            help=tr(
                "A market price per 100, to find its spread and prepayment adjustment. With no "
                "name, it is that of the senior tranches together."
            ),
        ),
    ] = None,
    spread: Annotated[
        float | None, Option(help=tr("Price at this spread: 0.002 for 20bp."))
    ] = None,
    flat_yield: Annotated[
        float | None, Option("--yield", help=tr("Also price the mean payments at this flat yield."))
    ] = None,
    to_set: Annotated[
        Texts, Option("--set", metavar="a.b=VALUE", help=tr("Override a key."))
    ] = None,
    to_unset: Annotated[
        Texts, Option("--unset", metavar="a.b", help=tr("Leave out a key."))
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help=tr("Write an .xlsx workbook."))] = None,
    as_json: JsonFlag = False,
) -> None:
    """Value a pass-through or pay-through mortgage-backed security."""
    from jutaek.markets.inputs.deal import load_deal
    from jutaek.markets.models.mbs_study import study
    from jutaek.markets.reports.mbs import figures, mbs_json, notes
    from jutaek.markets.reports.mbs_workbook import write_mbs_workbook

    settings = settings_of(to_set, to_unset) | ({} if spread is None else {"market.spread": spread})
    with naming_flags():
        path = _deal_file(deal, example)
        if show_deal:
            if deal or settings or price or out or as_json or flat_yield is not None:
                message = tr("This prints an example's file as it stands.")
                raise InputError(Problem(message, tr("Give it --example alone."), key="show_deal"))
            print(path.read_text(encoding="utf-8"), end="")
            return
        loaded = load_deal(path, settings)
        found = study(loaded.deal, {**loaded.prices, **_quotes(price or [])}, flat_yield)
    warn(found.warnings)
    if out:
        write_mbs_workbook(found, loaded, out)
    if as_json:
        print_json(mbs_json(found, loaded))
        return
    for table in (each.as_text() for each in figures(found)):
        print_table(table.title, table.headers, table.rows)
        print()
    print_lines(*notes(found, loaded))
    print_lines(
        tr("Wrote {path}.", path=out)
        if out
        else tr("For the monthly cash flows, add --out FILE.xlsx or --json.")
    )


def _deal_file(deal: Path | None, example: str | None) -> Path:
    from jutaek.markets.inputs.deal import example as example_file

    if deal and example is None:
        return deal
    if example is not None and not deal:
        return example_file(example)
    cure = tr("Try: jutaek mbs --example 2019-16")
    raise InputError(Problem(tr("Give either a deal file or --example."), cure))


def _quotes(prices: list[str]) -> dict[str, float]:
    from jutaek.markets.models.deal import SENIOR

    quotes = {}
    for text in prices:
        name, _, number = text.rpartition("=")
        name = name.strip() or SENIOR
        if name in quotes:
            raise InputError(
                Problem(tr("{name} has two prices.", name=name), tr("Keep one."), key="price")
            )
        try:
            quotes[name] = float(number)
        except ValueError:
            cure = tr("Write it as 99.5, or as 1-4=99.5.")
            raise InputError(
                Problem(tr("{text} is not a price.", text=text), cure, key="price")
            ) from None
    return quotes
