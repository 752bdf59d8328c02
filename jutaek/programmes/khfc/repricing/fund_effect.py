"""What new tables do to the fund: the review as it stands, and again with them as its terms."""

from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from jutaek.inputs.config.load import LoadedReview, load_review
from jutaek.messages import tr
from jutaek.models.spec import ValuationSpec
from jutaek.projection.accounts.fiscal_years import fiscal_table
from jutaek.projection.analyses.break_even import profit_margins
from jutaek.projection.execution.engine import Engine
from jutaek.projection.valuation import build_book

FIGURES = ("guarantee_balance", "economic_value", "capital_ratio", "operating_multiple")


@dataclass(frozen=True)
class Outlook:
    new_business_npv: float
    first_table_margin: float  # of the review's own new loans in that table's year; NaN if none
    fiscal_years: pd.DataFrame  # year, FIGURES and government_cover


@dataclass(frozen=True)
class FundEffect:
    as_it_stands: Outlook
    repriced: Outlook


def fund_effect(engine: Engine, review: LoadedReview, terms: str, first_month: int) -> FundEffect:
    """`terms` is the new file's text. It is read as any review would read it."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "terms.toml")
        path.write_text(terms, encoding="utf-8")
        settings = {**review.origin.settings, "portfolio.terms": str(path)}
        repriced = load_review(review.origin.path, settings)
    return FundEffect(
        _outlook(engine, review.spec, first_month, tr("the fund as it stands")),
        _outlook(engine, repriced.spec, first_month, tr("the fund, repriced")),
    )


def _outlook(engine: Engine, spec: ValuationSpec, first_month: int, stage: str) -> Outlook:
    book, horizon = build_book(spec)
    run = engine.for_reruns.project(spec.basis, book, spec.paths, horizon, stage)
    starts = np.zeros(0) if spec.new_loans is None else spec.new_loans["start_month"].to_numpy()
    values = run.loan_values[len(spec.loans) :][
        (first_month <= starts) & (starts < first_month + 12)
    ]
    margin = profit_margins(values, np.zeros(len(values), int))[0] if len(values) else np.nan
    years = fiscal_table(run, open_book=True).head(spec.fiscal.years + 1)
    columns = ["year", *FIGURES, "government_cover"]
    return Outlook(float(run.new_business_npv.mean()), float(margin), years[columns])
