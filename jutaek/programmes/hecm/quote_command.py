"""What `jutaek quote` does with HECM's flags, and what it prints."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from jutaek.cli.calculators.quote import HECM_FLAGS
from jutaek.cli.output import print_json, print_lines, print_table
from jutaek.cli.read_flag import MAIN, ReadSettings
from jutaek.errors import Problem, Problems
from jutaek.messages import tr
from jutaek.programmes.hecm.pricing.quote import HecmLoan
from jutaek.programmes.hecm.quoting import hecm_quote

LOAN = [field.name for field in fields(HecmLoan)]
REQUIRED = ("age", "house_value", "expected_rate")
TAKEN = {*LOAN, *HECM_FLAGS, "programme", "date", "terms", "read", "as_json"}
MONEY, RATE = ",.2f", ".3%"
ROWS = {
    "monthly_payment": (tr("Monthly payment"), MONEY),
    "payment_months": ("  " + tr("worked out over months"), "d"),
    "first_year_payment": ("  " + tr("in the first year"), MONEY),
    "line": (tr("Line of credit"), MONEY),
    "initial_draw": (tr("Cash at closing"), MONEY),
    "max_claim": (tr("Maximum claim amount"), MONEY),
    "principal_limit_factor": (tr("Principal limit factor"), ".4f"),
    "loan_limit": (tr("Principal limit"), MONEY),
    "costs": (tr("Costs financed"), MONEY),
    "set_aside": (tr("Set aside"), MONEY),
    "net_principal_limit": (tr("Net principal limit"), MONEY),
    "first_year_limit": (tr("Most in the first year, with the costs"), MONEY),
    "first_year_funds": ("  " + tr("of which made available"), MONEY),
    "upfront_fee": (tr("Upfront premium"), MONEY),
    "annual_fee_rate": (tr("Annual premium"), RATE),
    "expected_rate": (tr("Expected rate"), RATE),
}


def run(flags: Mapping[str, Any]) -> None:
    problems = Problems()
    problems.add(*_usage_problems(flags))
    if all(name in flags for name in REQUIRED):
        with problems.gathering():
            loan = HecmLoan(**{name: flags[name] for name in LOAN if name in flags})
    problems.raise_any()
    files, given = ReadSettings(flags.get("read")), _factor(flags.get("plf", "solve"))
    plf = files.source(MAIN, given) if isinstance(given, Path) else given
    files.refuse_unused()
    with files.reading(MAIN):
        quote = asdict(hecm_quote(loan, flags.get("date"), plf=plf, terms=flags.get("terms")))
    if flags["as_json"]:
        print_json({"programme": flags["programme"], **quote})
        return
    if quote["first_year_payment"] == quote["monthly_payment"]:
        quote["first_year_payment"] = 0
    rows = [(label, format(quote[key], form)) for key, (label, form) in ROWS.items() if quote[key]]
    print_table(
        tr(
            "Quote in dollars: {plan}, on the terms of {month}",
            plan=quote["plan"],
            month=quote["month"],
        ),
        ["", ""],
        rows,
    )
    print_lines(*quote["notes"])


def _usage_problems(flags: Mapping[str, Any]) -> Iterator[Problem]:
    for name in REQUIRED:
        if name not in flags:
            yield Problem(tr("This is missing."), tr("Give it."), key=name)
    for name, value in flags.items():
        if name not in TAKEN and value is not False:
            yield Problem(tr("This has no effect on hecm."), tr("Drop it."), key=name)


def _factor(text: str) -> float | Path | None:
    try:
        return float(text)
    except ValueError:
        return None if text == "solve" else Path(text)
