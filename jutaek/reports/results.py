"""A review's results, and the JSON document that states them."""

import json
import math
from dataclasses import asdict, dataclass, fields, is_dataclass
from typing import Any

import numpy as np
import pandas as pd

from jutaek.errors import Problem
from jutaek.inputs.config.load import LoadedReview
from jutaek.models.assumptions.mortality import SEXES
from jutaek.models.assumptions.parameter_uncertainty import GROWTH
from jutaek.models.units import month_label
from jutaek.programmes import all_programmes
from jutaek.programmes.interface import Programme
from jutaek.projection.accounts.measures import Valuation
from jutaek.projection.analyses.analysis_of_change import Attribution
from jutaek.projection.analyses.distribution import Distribution
from jutaek.projection.analyses.loan_values import OPTIONS
from jutaek.projection.analyses.stress_tests import StressTests
from jutaek.projection.valuation import ValuationResults

FORMAT = 1  # of results.json, manifest.json and the snapshot, which move together


@dataclass(frozen=True)
class Results(ValuationResults):
    """What `run_review` returns. docs/reference/python.md lists the attributes that are public."""

    review: LoadedReview

    @property
    def warnings(self) -> tuple[Problem, ...]:
        found = self.representative.warnings() if self.representative else ()
        unsettled = self.distribution.unsettled if self.distribution else None
        return (*([unsettled.warning] if unsettled else ()), *self.review.warnings, *found)

    @property
    def programme(self) -> Programme:
        return self.review.spec.basis.programme

    @property
    def stresses(self) -> pd.DataFrame | None:
        return self.stress_tests.values if self.stress_tests else None

    @property
    def stress_fiscal_years(self) -> pd.DataFrame | None:
        return self.stress_tests.fiscal_years if self.stress_tests else None

    def __repr__(self) -> str:
        stated, value = self.review.config, self.headline.economic_value
        return (
            f"<Results: {stated.programme} at {stated.valuation_date}, economic value {value:,.0f}>"
        )

    def to_dict(self) -> dict[str, Any]:
        """The content of results.json."""
        review, standards = self.review, self.standards
        document: dict[str, Any] = plain(
            {
                "format": FORMAT,
                "programme": review.config.programme,
                "currency": self.programme.currency,
                "valuation_date": review.config.valuation_date.isoformat(),
                "synthetic": review.synthetic,
                "loans_in_force": self.loans["count"].sum(),
                "extract": review.extract.totals(),
                "headline": _valuation(self.headline),
                "base": {k: v for k, v in _valuation(self.base).items() if k != "basis"},
                **{name: self.exposures.get(name) for name in exposure_names()},
                "limits": self.limits,
                "cutoff": self.cutoff,
                "cohorts": self.cohorts.rename(columns={"group": "year"}),
                "groups": self.groups,
                "cash_flows": self.cash_flows,
                "new_business_npv": self.new_business_npv,
                "fiscal_years": self.fiscal_years,
                "closed_fiscal_years": self.closed_fiscal_years,
                "milestones": self.milestones,
                "cash_needs": self.cash_needs,
                "accounts": self.accounts,
                "capital_standards": standards.table,
                "actuarial_multiples": standards.actuarial_multiples,
                "k_function": standards.one_year,
                "decisions": self.decisions,
                "budget": self.budget,
                "stochastic": self.distribution
                and _distribution(self.distribution)
                | {"representative": self.representative, "parameter_uncertainty": _drawn(review)},
                "stresses": self.stress_tests and _stresses(self.stress_tests),
                "sensitivities": self.sensitivities,
                "risk_shares": self.risk_shares,
                "parameter_ranges": self.parameter_ranges,
                "drivers": self.drivers,
                "reverse_stress": self.reverse_stress,
                "options": {
                    **asdict(self.option_market),
                    "stated": review.spec.options is not None,
                    **{name: self.loans[name].sum() for name in OPTIONS},
                    "by_age": self.ages.rename(columns={"group": "age_from"}),
                },
                "risk_transfer": self.risk_transfer,
                "attribution": self.attribution and attribution_document(self.attribution),
                "assumptions": [
                    {"key": each.key, "value": each.value, "status": each.status}
                    for each in review.assumptions
                ],
                "checks": [asdict(check) | {"passed": check.passed} for check in self.checks],
                "warnings": [str(warning) for warning in self.warnings],
            }
        )
        return document


def exposure_names() -> list[str]:
    """Those of every programme, since results.json has the same keys for all of them."""
    return [each.name for programme in all_programmes() for each in programme.exposures]


def _valuation(valuation: Valuation) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for name, value in asdict(valuation).items():
        by_line = name == "present_values"
        document |= {f"pv_{line}": pv for line, pv in value.items()} if by_line else {name: value}
    return document


def _stresses(tests: StressTests) -> list[dict[str, Any]]:
    def of(table: pd.DataFrame, name: str) -> pd.DataFrame:
        return table[table["name"] == name].drop(columns="name")

    return [
        row
        | {
            "fiscal_years": of(tests.fiscal_years, row["name"]),
            "milestones": of(tests.milestones, row["name"]),
        }
        for row in tests.values.to_dict("records")
    ]


def _distribution(distribution: Distribution) -> dict[str, Any]:
    statistics = ("mean", "standard_error", "standard_deviation", "percentiles", "chance_negative")
    sampling = ("mean_interval", "percentile_intervals", "unsettled")
    return {
        "paths": len(distribution.paths),
        "seed": distribution.seed,
        "antithetic": distribution.antithetic,
        "economic_value": {
            name: getattr(distribution, name) for name in (*statistics, *sampling, "tails")
        },
        "fans": distribution.fans,
    }


def _drawn(review: LoadedReview) -> list[dict[str, Any]] | None:
    """The parameters that each path draws. None where the review takes them as known."""
    model = review.spec.basis.stochastic
    if model is None or model.parameter_errors is None:
        return None
    return [
        {
            "name": name,
            "sex": SEXES[place] if len(estimates) > 1 else None,
            "estimate": each.estimate,
            "standard_error": model.parameter_errors.growth_error(model.house_price)
            if name == GROWTH
            else each.standard_error,
            "distribution": each.shape,
            "share_at_floor": each.share_at_floor,
        }
        for name, estimates in model.parameter_errors.estimates.items()
        for place, each in enumerate(estimates)
    ]


def attribution_document(attribution: Attribution) -> dict[str, Any]:
    experience, tapes = attribution.experience, attribution.tapes
    split = {"parts": plain(experience.parts), "caveats": list(experience.caveats)}
    return {
        "currency": attribution.currency,
        "opening_date": month_label(attribution.opening_month),
        "closing_date": month_label(attribution.closing_month),
        "opening_value": attribution.opening_value,
        "closing_value": attribution.closing_value,
        "total_change": attribution.total_change,
        "steps": [
            step | split if step["name"].startswith("experience") else step
            for step in plain(attribution.steps)
        ],
        "reconciliation": {
            "ids_match": tapes.ids_match,
            "fates": plain(tapes.totals()),
            "of_continued": plain(tapes.marked()),
        },
        "headline": plain(attribution.headline),
        "assumptions": plain(attribution.assumptions),
    }


def plain(value: Any) -> Any:
    """Only what JSON can hold. A table becomes a list of rows, and a missing figure None."""
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, dict):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return None if math.isnan(value) else value + 0.0  # adding zero turns −0.0 into 0.0
    if value is None or value is pd.NA:
        return None
    return value if isinstance(value, int | str) else str(value)


def json_text(document: Any) -> str:
    return json.dumps(plain(document), indent=1, ensure_ascii=False, allow_nan=False) + "\n"
