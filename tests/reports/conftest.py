"""A few reviews, each run and published once, that between them reach every exhibit."""

import shutil
from dataclasses import dataclass
from functools import cache
from html import unescape
from pathlib import Path
from re import DOTALL, sub
from unittest.mock import patch

import pytest

from jutaek import run_review
from jutaek.cli import main
from jutaek.reports.publish import write_reports
from jutaek.reports.results import Results
from jutaek.sample import write_sample
from tests.support import EXAMPLE, tape_of, write_tape

HOSTILE = ("=1+1", "<script>alert(1)</script>", '<r>"&</r>', "@SUM(A1)", "똠방각하", "-2+3")
FEW_PATHS = {
    "stochastic.paths": 4,
    "analysis.paths": 2,
    "analysis.stress_paths": 2,
    "new_business.points_per_year": 2,
    "fiscal.years": 12,
}


@dataclass
class Published:
    results: Results
    folder: Path
    review: Path
    settings: dict

    def page(self, language="en"):
        return (self.folder / f"review.{language}.html").read_text(encoding="utf-8")

    def text(self, language="en"):
        """What a reader of the page sees."""
        body = sub(r"<head>.*</head>", "", self.page(language), flags=DOTALL)
        body = sub(r'<span style="white-space:nowrap">([^<]*)</span>', r"\1", body)
        return " ".join(unescape(sub(r"<[^>]+>", " ", body)).split())

    def workbook(self, language="en"):
        return self.folder / f"review.{language}.xlsx"


def _minimal(folder):
    return EXAMPLE, {}


def _khfc(folder):
    """Every feature, and a predecessor."""
    review = write_sample(folder, "khfc", loans=40, seed=3)
    off = dict.fromkeys(("stresses", "analysis", "new_business"))
    before = off | {"stochastic.paths": 4, "economy.house_growth": 0.03}
    with patch("jutaek.review.write_reports"):
        run_review(review, folder / "old", settings=before)
    return review, FEW_PATHS | {"previous": "old"}


def _hecm(folder):
    settings = FEW_PATHS | {"recovery.debenture_rate": 0.05}
    return write_sample(folder, "hecm", loans=40, seed=3), settings


def _awkward(folder):
    """Hostile text, negative capital, a mid-year date, a curve with a shock, and a couple."""
    review = shutil.copytree(EXAMPLE.parent, folder / "example") / "review.toml"
    tape = tape_of(review)
    tape.loc[4, "balance"] = 130_000_000  # the median, and so the auditor's loan
    tape["count"] = [10, 11, 10, 10, 1, 10]  # the page names only regions of 10 loans or more
    write_tape(review, tape.assign(loan_id=[f"{each} ID7" for each in HOSTILE], region=HOSTILE))
    return review, {
        "valuation_date": "2026-06-30",
        "portfolio.group_by": ["region", "loan_id", "birth_date"],
        "economy.discount_rate": {"1": 0.025, "10": 0.035, "30": 0.04},
        "economy.rate_shock": {"size": 0.01, "moves_discounting": True},
        "economy.house_price_shock": -0.1,
        "economy.depreciation": 0.02,
        "economy.depreciation_after_years": 15,
        "termination.no_payoff_under_water": True,
        "fund.base_capital": 0,
        "fund.retained_earnings": -5_000_000,
        "fund.provisions": 1_000_000,
        "disclosures": {
            "fund_name": "</title><script>alert(2)</script>",
            "purpose": "{{ 6 * 7 }} 똠",
        },
        "reports": {"loan_sheet": True, "csv": True},
    }


def _fitted(folder):
    """Terminations from a fitted model."""
    review = write_sample(folder, "khfc", loans=40, seed=3)
    history = folder / "inputs" / "synthetic_history.csv"
    fit = ["fit", "terminations", history, "--as-of", "2025-12-31", "--improvement", "0.01"]
    flags = ["--death", "age", "--move-out", "intercept", "--payoff", "duration"]
    assert main([*map(str, fit), *flags, "--out", str(folder / "exits.json")]) == 0
    off = ("stresses", "analysis", "stochastic", "new_business", "mortality.trend")
    off += ("termination.move_out_factor", "termination.voluntary_rate")
    off += ("termination.payoff_response", "termination.no_payoff_under_water")
    on = {"termination.fit": "exits.json", "mortality.improvement": 0.01}
    return review, dict.fromkeys(off) | on


CASES = {
    "minimal": _minimal,
    "khfc": _khfc,
    "hecm": _hecm,
    "awkward": _awkward,
    "fitted": _fitted,
}


@pytest.fixture(scope="session")
def reported(tmp_path_factory):
    """reported("hecm") is that case's results and reports. Tests must leave them as they are."""

    @cache
    def publish(case):
        review, settings = CASES[case](tmp_path_factory.mktemp(case))
        results = run_review(review, settings=settings)
        write_reports(results, folder := tmp_path_factory.mktemp("reports"))
        return Published(results, folder, review, settings)

    return publish


@pytest.fixture(params=CASES)
def any_report(request, reported):
    return reported(request.param)
