"""Describe the public interface of whichever jutaek is installed, from the outside.

`record_release.py` stores a release's description, and the tests compare today's with it. So
nothing here may import an internal module.
"""

import dataclasses
import inspect
import io
import json
import shutil
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import typer

import jutaek
from jutaek.cli import main
from tests.compatibility.invented import FITS

STORED = Path(__file__).parents[1] / "stored"
RELEASE = "release-0.1.0"
PROGRAMMES = ("khfc", "hecm")
REQUIRED = "(required)"

_KHFC = "quote --age 70 --house-value 3e8 --date 2026-06"
_OPTION = "option --house-value 300000 --rate 0.0265 --volatility 0.03 --years 22"
COMMANDS = {
    "quote": _KHFC,
    "quote fair": f"{_KHFC} --fair --house-volatility 0.05 --payoff-month 12",
    "quote solved": f"{_KHFC} --solve annual_fee_rate --payment 1100000",
    "quote table": "quote --table table.xlsx --date 2024-03 --ages 60:70:10",
    "quote hecm": "quote --programme hecm --age 75 --house-value 100000 --expected-rate 0.10"
    " --plf 0.416 --costs 3500 --date 2025-06",
    "option": f"{_OPTION} --strike 450000",
    "option on a loan": f"{_OPTION} --age 65 --payment 822 --loan-rate 0.0527"
    " --upfront-fee-rate 0.02 --annual-fee-rate 0.005 --sensitivities",
    "capital bis": "capital bis --ratio 0.13 --risk-weight 0.5",
    "capital k": "capital k --pd 0.01 --lgd 0.45 --asset-class mortgage",
    "mbs": "mbs --example 2019-17 --set market.paths=10 --unset market.prices --price 1-2=99",
    "household join": "household join --age 80 --house-value 3e8 --date 2026-03 --paths 1000"
    " --short-rate 0.028 --house-growth 0.02 --house-volatility 0.08 --liquidity-premium 0.015",
    "household replacement": "household replacement --age 70 --house-value 3e8 --date 2019-06"
    " --income 2e6 --take-up 0.395",
    "bad input": "check absent.toml",
    **{f"fit {name}": f"fit {arguments}" for name, arguments in FITS.items()},
}
_RESULTS_TABLES = (
    *("loans", "cohorts", "ages", "limits", "cash_flows", "monthly_cash_flows", "fiscal_years"),
    *("closed_fiscal_years", "milestones", "cash_needs", "stresses", "sensitivities"),
    *("risk_shares", "reverse_stress"),
)


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def printed(folder, *arguments):
    """What a command prints with --json, when it is run in `folder`."""
    out, errors = io.StringIO(), io.StringIO()
    with chdir(folder), redirect_stdout(out), redirect_stderr(errors):
        main([*map(str, arguments), "--json"])
    assert out.getvalue(), errors.getvalue()
    return json.loads(out.getvalue())


def key_paths(value, place=""):
    """Each key, as in fiscal_years[].cash. Rows with a name also give steps[name=experience]."""
    paths = {place} if place else set()
    if isinstance(value, dict):
        for key, each in value.items():
            paths.update(key_paths(each, f"{place}.{key}".lstrip(".")))
    elif isinstance(value, list):
        for row in (each for each in value if isinstance(each, dict)):
            paths.update(key_paths(row, f"{place}[]"))
            if "name" in row:
                paths.add(f"{place}[name={row['name']}]")
    return sorted(paths)


def signatures():
    """The parameters of each public name, in order, and of its public methods."""
    described = {}
    for name in jutaek.__all__:
        if name == "Results":  # returned, and never built by a user
            continue
        public = getattr(jutaek, name)
        described[name] = _parameters(public)
    return described | {"LevelLoan.strike": _parameters(jutaek.LevelLoan.strike)}


def _parameters(function):
    def default(value):
        if value is inspect.Parameter.empty:
            return REQUIRED
        return "(a function)" if callable(value) else repr(value)

    return [
        {"name": each.name, "kind": each.kind.name, "default": default(each.default)}
        for each in inspect.signature(function).parameters.values()
    ]


def returned_attributes():
    """The fields and properties of the public dataclasses and of what the formulas return."""
    loan, when = jutaek.Contract(70, 3e8), "2026-06"
    basis = jutaek.pricing_basis(when, house_volatility=0.05, sale_ratio=0.9)
    hecm, market = jutaek.HecmLoan(75, 100_000, 0.10), (300_000, 450_000, 22, 0.0265, 0.03)
    values = {
        "Contract": loan,
        "HecmLoan": hecm,
        "LevelLoan": jutaek.LevelLoan(300_000, 822, 0.02, 0.005),
        "Problem": jutaek.Problem("A message.", "A cure."),
        "pricing_basis": basis,
        "quote": jutaek.quote(loan, when),
        "payment_table": jutaek.payment_table(loan, [70], [3e8], when),
        "explain_payment": jutaek.explain_payment(loan, "house_growth", basis, when),
        "hecm_quote": jutaek.hecm_quote(hecm, when, plf=0.416),
        "black_scholes": jutaek.black_scholes(*market),
        "greeks": jutaek.greeks(*market),
        "k_function": jutaek.k_function(0.01, 0.45, "mortgage"),
    }
    return {name: _attributes(value) for name, value in values.items()}


def _attributes(value):
    fields = [each.name for each in dataclasses.fields(value)]
    properties = inspect.getmembers(type(value), lambda member: isinstance(member, property))
    names = {*fields, *(name for name, _ in properties)}
    return sorted(name for name in names if not name.startswith("_"))


def flags():
    """Each command's arguments, by position, and options, by each spelling."""
    with patch.object(typer.Typer, "__call__", autospec=True) as called:
        main(["--help"])
    return dict(_commands(typer.main.get_command(called.call_args.args[0]), "jutaek"))


def _commands(command, name):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    described = {f"argument {n}": _flag(each) for n, each in enumerate(arguments, 1)}
    for option in (each for each in command.params if each not in arguments):
        described |= dict.fromkeys([*option.opts, *option.secondary_opts], _flag(option))
    yield name, described
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from _commands(subcommand, f"{name} {word}")


def _flag(parameter):
    return {
        "default": REQUIRED if parameter.required else str(parameter.default),
        "takes_value": not getattr(parameter, "is_flag", False),
        "repeats": parameter.multiple or parameter.nargs == -1,
    }


def working_copy(folder):
    """The stored files, where a test may write beside them. Returns the release's folder."""
    return shutil.copytree(STORED, folder / "stored") / RELEASE


def review_outputs(release, programme, out):
    """Run the programme's stored review into `out`, and list the keys of all that it gives."""
    folder, review = release / programme, "review_2025.toml"
    with chdir(folder):
        results = jutaek.run_review(review, out, workers=1)
    before = release.parent / f"format-1-{programme}-2024"
    walk = jutaek.compare_results(before, out, workers=1)
    tables = {name: getattr(results, name) for name in _RESULTS_TABLES}
    tables |= {f"groups.{name}": table for name, table in results.groups.items()}
    for name in ("tails", "fans", "paths"):
        tables[f"distribution.{name}"] = getattr(results.distribution, name)
    tables["compare_results.steps"] = walk.steps
    tables |= {name: pd.read_parquet(out / name) for name in ("loans.parquet", "paths.parquet")}
    figures = read_json(out / "results.json")
    documented = {
        "base": (results.base, figures["base"]),
        "headline": (results.headline, figures["headline"]),
        "distribution": (results.distribution, ("mean", "standard_error", "percentiles")),
        "compare_results": (walk, ("opening_value", "closing_value", "total_change")),
        "verify_result": (jutaek.verify_result(before, workers=1), ("files", "identical")),
        "Results": (results, ("to_dict", "warnings")),
    }
    documents = {
        "results.json": figures,
        "manifest.json": read_json(out / "manifest.json") | {"outputs": {}},
        "check --json": printed(folder, "check", review),
        "trace --json": printed(folder, "trace", review, "SYN-0000003"),
        "compare --json": printed(folder, "compare", before, out),
        "verify --json": printed(folder, "verify", before),
    }
    return {
        "files": sorted(path.name for path in out.iterdir() if not path.name.startswith(".")),
        **{f"columns of {name}": sorted(table.columns) for name, table in tables.items()},
        **{f"keys of {name}": key_paths(document) for name, document in documents.items()},
        **{
            f"attributes of {name}": sorted(each for each in names if hasattr(value, each))
            for name, (value, names) in documented.items()
        },
    }


def run_output(release, out):
    """The keys of `run --json`, which `demo --json` shares."""
    return key_paths(printed(release / "hecm", "run", "review_2024.toml", "--out", out))


def values_on_fit(release, name):
    """The NPV of the loans in force and of new business, in a review that names a stored fit."""
    file = f"../fits/{name}.json"
    settings = {
        "mortality": {"mortality.trend": file},
        "house-prices": {"stochastic.house_price.fit": file, "economy.house_growth": {"fit": file}},
        "rates": {"stochastic.short_rate.fit": file},
        "correlation": {"stochastic.correlations.house_rate.fit": file},
        "terminations": {"termination": {"fit": file}},
        "demand": {"new_business": {"demand": file, "scale": 0.001, "points_per_year": 4}},
    }[FITS[name].split()[0]]
    settings["stochastic.region_correlation"] = None  # with it, a correction has moved the values
    review = release / "khfc" / "review_2024.toml"
    figures = jutaek.run_review(review, settings=settings, workers=1).to_dict()
    return [figures["headline"]["npv"], figures["new_business_npv"]]
