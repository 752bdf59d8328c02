"""New HECM borrowers: their mix, and the households and loans that it gives.

Every choice is the inverse of a distribution at a number in (0, 1), so the same code serves a
random sample and a stratified one.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import betaincinv, ndtri

from jutaek.models.contract.borrower_sampling import pick
from jutaek.models.units import Floats, Ints
from jutaek.programmes.hecm.pricing.payment_options import (
    LIMITING_AGE,
    OPTIONS,
    RESET_MONTHS,
    first_year_payment,
    level_payment,
    options_with,
    payment_months,
)
from jutaek.programmes.hecm.pricing.principal_limit_factors import Factors
from jutaek.programmes.hecm.pricing.terms import HecmSchedule, HecmTerms

# Assumed. Obligations (liens, closing costs and the premium) are shares of the principal limit.
SMALLEST_OBLIGATIONS, LARGEST_OBLIGATIONS, LARGEST_BESIDE_PAYMENTS = 0.1, 0.9, 0.4
MODIFIED_LINE_SHARE = 0.5  # of what is left at closing; the rest buys the payment


@dataclass(frozen=True)
class Mix:
    """One year's borrowers."""

    households: Mapping[str, float]  # shares of couple, woman and man
    regions: Mapping[str, float]
    mean_age: float  # the youngest's, exact
    age_concentration: float  # α + β of that age's beta distribution
    largest_age_gap: float  # years by which a husband may be older
    mean_house_value: float
    house_log_deviation: float
    options: Mapping[str, float]  # odds, among adjustable loans
    term_years: int
    fixed_share: float
    annual_share: float  # of adjustable loans; the others reset monthly
    margin: float
    expected_rate: float
    saver_share: float = 0.0  # while the terms offer Saver loans
    non_borrowing_share: float = 0.0  # of couples, whose younger spouse is not on the loan
    max_mortgage_ratio: float = np.nan  # the stated maximum, against the maximum claim amount
    refinance_share: float = 0.0  # of loans, which repay an earlier HECM
    refinanced_claim_ratio: float = 0.0  # that HECM's maximum claim amount, against the new one


def households(mix: Mix, minimum_age: int, start: Ints, uniforms: pd.DataFrame) -> pd.DataFrame:
    """The lives of loans that start in those months. A missing spouse is −1 and ''."""
    span = LIMITING_AGE - minimum_age
    mean = (mix.mean_age - minimum_age) / span
    shape = mix.age_concentration * np.array([mean, 1 - mean])
    age = minimum_age + span * betaincinv(*shape, uniforms["age"].to_numpy())
    birth = start - np.round(12 * age).astype(np.int64)
    kind = pick(mix.households, uniforms["household"].to_numpy())
    couple = kind == "couple"
    gap = (12 * mix.largest_age_gap * uniforms["age_gap"].to_numpy()).astype(np.int64)
    lives = {
        "start_month": start,
        "birth_month": birth - gap * couple,
        "sex": np.where(kind == "woman", "F", "M"),
        "spouse_birth_month": np.where(couple, birth, -1),
        "spouse_sex": np.where(couple, "F", ""),
        "region": pick(mix.regions, uniforms["region"].to_numpy()),
    }
    return pd.DataFrame(lives, index=uniforms.index)


def houses(mix: Mix, uniforms: pd.DataFrame) -> Floats:
    deviation = mix.house_log_deviation
    spread = np.exp(deviation * ndtri(uniforms["house"].to_numpy()) - deviation**2 / 2)
    values: Floats = mix.mean_house_value * spread
    return values


def close_loans(
    schedule: HecmSchedule,
    factors: Factors,
    mix: Mix,
    applicants: pd.DataFrame,
    uniforms: pd.DataFrame,
) -> pd.DataFrame:
    """Each applicant's loan, on the terms of its month.

    `applicants` are households with an initial_house_value, the short_rate at closing, and
    limit_growth, by which the claim limit has grown since the known terms ran out.
    """
    chosen = applicants.assign(**_choices(mix, applicants["short_rate"].to_numpy(), uniforms))
    era = schedule.eras_begun(chosen["start_month"].to_numpy())
    offered = np.array([False, *(terms.saver_fee_rate > 0 for terms in schedule.eras)])[era]
    # The uniforms are named for every programme's choices, and a HECM's margin takes none.
    chosen["saver"] = offered & (uniforms["margin"] < mix.saver_share)
    couple = chosen["spouse_birth_month"] >= 0
    chosen["non_borrowing_spouse"] = couple & (uniforms["margin"] > 1 - mix.non_borrowing_share)
    priced = []
    for (_, saver), loans in chosen.groupby([era, chosen["saver"].to_numpy()]):
        terms = schedule.on(loans["start_month"].min())
        terms = terms.as_saver() if saver else terms
        amounts = _amounts(terms, factors, mix, loans, uniforms.loc[loans.index])
        priced.append(amounts.assign(**_rate_limits(terms, loans)))
    return chosen.join(pd.concat(priced)).drop(columns=["short_rate", "limit_growth"])


def _choices(mix: Mix, short_rate: Floats, uniforms: pd.DataFrame) -> dict[str, object]:
    adjustable = 1 - mix.fixed_share
    odds = [mix.fixed_share, adjustable * (1 - mix.annual_share), adjustable * mix.annual_share]
    rate_type = pick(dict(zip(RESET_MONTHS, odds, strict=True)), uniforms["product"].to_numpy())
    fixed = rate_type == "fixed"
    option = pick(dict.fromkeys(OPTIONS, 0.0) | dict(mix.options), uniforms["plan"].to_numpy())
    option[fixed] = "lump_sum"
    note_rate = np.where(fixed, mix.expected_rate, np.maximum(short_rate, 0.0) + mix.margin)
    return {
        "payment_option": option,
        "term_months": 12 * mix.term_years * option.isin(options_with("for_a_term")),
        "rate_type": rate_type,
        "note_rate": note_rate,
        "margin": np.where(fixed, np.nan, mix.margin),
    }


def _rate_limits(terms: HecmTerms, loans: pd.DataFrame) -> dict[str, Floats]:
    annual, monthly = (loans["rate_type"] == name for name in ("annual", "monthly"))
    caps = [terms.annual_lifetime_cap, terms.monthly_lifetime_cap]
    lifetime_cap, first_rate = np.select([annual, monthly], caps, np.nan), loans["note_rate"]
    return {
        "periodic_cap": np.where(annual, terms.annual_periodic_cap, np.nan),
        "rate_ceiling": first_rate.to_numpy() + lifetime_cap,
        # The index counts as zero at least, so the margin is a floor too.
        "rate_floor": np.maximum(first_rate.to_numpy() - lifetime_cap, loans["margin"].to_numpy()),
    }


def _nearest_age(loans: pd.DataFrame, birth: pd.Series) -> Ints:
    return np.asarray((loans["start_month"] - birth + 6) // 12)


def _amounts(
    terms: HecmTerms, factors: Factors, mix: Mix, loans: pd.DataFrame, uniforms: pd.DataFrame
) -> pd.DataFrame:
    """How loans of one era share out their principal limits."""
    limit = terms.claim_limit * loans["limit_growth"]
    max_claim = np.minimum(loans["initial_house_value"], limit).to_numpy()
    youngest_birth = loans[["birth_month", "spouse_birth_month"]].max(axis=1)
    ages, which = np.unique(_nearest_age(loans, youngest_birth), return_inverse=True)
    by_age = np.array([factors.factor(terms, int(each), mix.expected_rate) for each in ages])
    principal_limit = max_claim * by_age[which]

    pays, has_line = (
        loans["payment_option"].isin(options_with(feature)).to_numpy()
        for feature in ("pays", "line")
    )
    spread = np.where(pays, LARGEST_BESIDE_PAYMENTS, LARGEST_OBLIGATIONS) - SMALLEST_OBLIGATIONS
    obligations = np.maximum(
        principal_limit * (SMALLEST_OBLIGATIONS + spread * uniforms["draw"].to_numpy()),
        max_claim * max(terms.upfront_fee_rate, terms.high_draw_fee_rate),
    )
    first_year_limit = terms.first_year_limit(principal_limit, obligations)
    cash = np.maximum(first_year_limit - obligations, 0.0)
    opening = obligations + cash * np.select([pays, has_line], [0.0, uniforms["line"]], 1.0)

    left = np.maximum(principal_limit - opening, 0.0)
    line = left * has_line * np.where(pays, MODIFIED_LINE_SHARE, 1.0)
    borrowers_birth = youngest_birth.mask(loans["non_borrowing_spouse"], loans["birth_month"])
    months = payment_months(
        _nearest_age(loans, borrowers_birth), loans["term_months"].to_numpy() // 12
    )
    payment = level_payment((left - line) * pays, months, mix.expected_rate + terms.annual_fee_rate)
    reduced = first_year_payment(payment, first_year_limit - opening)
    # Every borrower is taken to keep as much of a line available as the first year allows.
    funds = np.minimum(opening + 12 * reduced + line, np.maximum(first_year_limit, opening))
    full_rate = upfront_rate = terms.upfront_rate(principal_limit, funds)
    if mix.refinance_share:
        old = mix.refinanced_claim_ratio  # per unit of the new maximum claim amount
        credited = terms.refinanced_fee(full_rate, 1.0, old, old * terms.upfront_fee_rate)
        upfront_rate = np.where(uniforms["period"] < mix.refinance_share, credited, full_rate)
    amounts = {
        "max_claim": max_claim,
        "initial_principal_limit": principal_limit,
        "initial_draw": opening - upfront_rate * max_claim,
        "undrawn_line": line,
        "monthly_payment": payment,
        "first_year_payment": np.where(reduced < payment, reduced, np.nan),
        "set_aside": 0.0,
        "set_aside_payment": 0.0,
        "max_mortgage": max_claim * mix.max_mortgage_ratio,
        "upfront_fee_rate": upfront_rate,
        "high_draw_premium": full_rate != terms.upfront_fee_rate,
        "annual_fee_rate": terms.annual_fee_rate,
    }
    return pd.DataFrame(amounts, index=loans.index)
