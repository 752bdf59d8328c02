"""The corrections that have moved a figure since an earlier release.

The code keeps no switch for an old mistake. Instead `verify` reruns a stored result, and reports
the figures that one of these may move as restated. CHANGELOG.md describes each to users.
"""

from collections.abc import Callable

from jutaek.archive.restatement import Correction, StoredResult
from jutaek.inputs.config.load import LoadedReview
from jutaek.inputs.config.provenance import outdated_notes
from jutaek.messages import tr
from jutaek.models.assumptions.stochastic import Stochastic
from jutaek.models.spec import ValuationSpec
from jutaek.projection.book import years_since_valued
from jutaek.reports.results import exposure_names


def _read_with(decision: str) -> Callable[[StoredResult], bool]:
    """Whether a reader took this decision about any file of the review, or of its predecessor."""
    return lambda result: any(
        decision in reading.decisions
        for review in filter(None, (result.review, result.previous))
        for reading in review.files.readings.values()
    )


# What a discount curve moves. Loan counts, opening balances and assumptions are not among them.
_DISCOUNTED = (
    *(
        f"{basis}.{figure}"
        for basis in ("headline", "base")
        for figure in ("pv_*", "npv", "provisions", "economic_value", "capital_ratio")
    ),
    *("*.capital_ratio", "limits", "cutoff", "cohorts", "groups", "new_business_npv"),
    *("fiscal_years", "closed_fiscal_years", "milestones", "cash_needs", "capital_standards"),
    *("actuarial_multiples", "k_function", "decisions", "stochastic", "stresses", "sensitivities"),
    *("risk_shares", "reverse_stress", "risk_transfer", "attribution"),
    *("headline.operating_multiple", "base.operating_multiple"),
)
_PROJECTED = (*_DISCOUNTED, "cash_flows", "options")  # what a life table or a house value moves


_LOAN_TOTALS = ("cohorts[]", "groups.**[]", "options.by_age[]")
_OPTION_VALUES = tuple(
    f"{table}.*{option}"
    for table in ("options", *_LOAN_TOTALS)
    for option in ("put", "call", "straddle")
)
# What rests on random paths. The base case, and all that is worked out from it, stays as it was.
_ON_PATHS = (
    *(name for name in _DISCOUNTED if name.startswith("headline.")),
    *(f"{table}.mean_*" for table in _LOAN_TOTALS),
    *(f"{name}.capital_ratio" for name in exposure_names()),
    *("limits", "cutoff", "new_business_npv", "fiscal_years"),
    *("closed_fiscal_years", "milestones", "cash_needs", "capital_standards", "decisions"),
    *("stochastic.economic_value", "stochastic.fans", "stresses", "sensitivities", "risk_shares"),
    *("reverse_stress", "risk_transfer", "k_function.lifetime_*", "k_function.share_missed"),
    *(f"attribution.{name}" for name in ("closing_value", "total_change", "steps")),
)


def _to_random_paths(
    name: str, version: str, affects: Callable[[Stochastic, ValuationSpec], bool], direction: str
) -> tuple[Correction, ...]:
    """One correction, by where the paths are used: in the review, a stress, or the predecessor."""

    def in_review(review: LoadedReview | None) -> bool:
        model = review and review.spec.basis.stochastic
        return bool(review and model and affects(model, review.spec))

    def in_a_stress(result: StoredResult) -> bool:
        spec = result.review.spec
        models = (stress.basis.stochastic for stress in spec.stresses)
        return any(affects(model, spec) for model in models if model)

    def in_walk(result: StoredResult) -> bool:
        """The walk also values the new tape on the predecessor's models."""
        model = result.previous and result.previous.spec.basis.stochastic
        return in_review(result.previous) or bool(model and affects(model, result.review.spec))

    return (
        Correction(name, version, lambda result: in_review(result.review), _ON_PATHS, direction),
        Correction(name, version, in_a_stress, ("stresses",), direction),
        Correction(name, version, in_walk, ("attribution.steps",), direction),
    )


def _has_past_drift(model: Stochastic, spec: ValuationSpec) -> bool:
    years = years_since_valued(spec.loans, spec.basis.valuation_month)
    return model.individual_house > 0 and bool(years.any())


def _was_diluted(model: Stochastic | None) -> bool:
    return bool(model and model.national_volatility and model.region_correlation < 1)


_DILUTION = tr(
    "Regions are more volatile, so that the national index keeps its fitted volatility. The "
    "distribution widens, and the economic value usually falls."
)


def _recovers_later(review: LoadedReview) -> bool:
    return review.spec.basis.recovery.longest_lag > 0


def _servicing_was_unread(review: LoadedReview) -> bool:
    extract, columns = review.extract, review.files.readings["portfolio.loans"].columns
    valued = extract.valued().set_index("name")["rows"]
    return bool(
        valued["in_force"] < len(extract.rows)
        or valued[["one_survivor", "no_survivor"]].any()
        or {"line_limit", "line_drawn"} <= columns.keys()
    )


def _to_built_in_terms(name: str, direction: str) -> Correction:
    """It moves quotes and new runs. A stored result keeps its own copy of the terms, so stands."""
    return Correction(name, "0.2.0", lambda result: False, (), direction)


def _has_new_product_group(result: StoredResult) -> bool:
    if "product" not in result.review.spec.group_by:
        return False
    try:
        stored = {row["group"] for row in result.figures["groups"]["product"]}
    except (KeyError, TypeError):  # damage, which no correction accounts for
        return False
    return not set(result.review.spec.group_by["product"]) <= stored


# What moves with the terms of new loans alone.
_WITH_NEW_LOANS = (
    *("new_business_npv", "fiscal_years", "milestones", "cash_needs", "decisions", "limits"),
    *("stochastic.fans", "stresses[].fiscal_years"),
)


def _reads_new_columns(review: LoadedReview) -> bool:
    schema = review.spec.basis.programme.loan_schema
    names = {column.name for column in schema.declared if column.newly_read}
    readings = map(review.files.readings.get, ("portfolio.loans", "new_business.loans"))
    return any(names & reading.columns.keys() for reading in readings if reading)


def _index_could_be_negative(review: LoadedReview) -> bool:
    """For a loan that has no floor of its own to hold its rate at its margin."""
    spec = review.spec
    books = [each for each in (spec.loans, spec.new_loans) if each is not None]
    if not any(
        ((book["reset_months"] > 0) & ~(book["rate_floor"] >= book["margin"])).any()
        for book in books
        if "rate_floor" in book
    ):
        return False
    return spec.analysis.sensitivities or any(
        basis.short_rates(1200).min() < 0
        or (basis.stochastic is not None and "short_rate" in basis.stochastic.drivers)
        for basis in (spec.basis, *(stress.basis for stress in spec.stresses))
    )


def _new_loans_were_mispriced(review: LoadedReview) -> bool:
    loans, section = review.spec.new_loans, review.config.new_business
    if loans is None or section is None or section.loans or "high_draw_premium" not in loans:
        return False
    return bool(
        (loans["rate_floor"] > loans["margin"]).any()
        or loans["first_year_payment"].notna().any()
        or (loans["high_draw_premium"] & (loans["undrawn_line"] > 0)).any()
    )


def _here_or_in_predecessor(
    name: str, version: str, affects: Callable[[LoadedReview], bool], direction: str
) -> tuple[Correction, ...]:
    """One correction to how loans in force are projected."""

    def in_walk(result: StoredResult) -> bool:
        return result.previous is not None and affects(result.previous)

    return (
        Correction(name, version, lambda result: affects(result.review), _PROJECTED, direction),
        Correction(name, version, in_walk, ("attribution.steps",), direction),
    )


CORRECTIONS: tuple[Correction, ...] = (
    Correction(
        "closed_loans_and_deaths",
        "0.2.0",
        lambda result: _servicing_was_unread(result.review),
        ("*",),
        tr(
            "Closed loans and dead borrowers are no longer valued, and a line is its limit less "
            "what has been drawn. Any figure may move, either way."
        ),
    ),
    Correction(
        "closed_loans_and_deaths_in_predecessor",
        "0.2.0",
        lambda result: result.previous is not None and _servicing_was_unread(result.previous),
        ("attribution.steps",),
        tr(
            "The predecessor's correction appears as the step `restatement`, and leaves "
            "`experience`."
        ),
    ),
    Correction(
        "lifetime_capital_counts_provisions",
        "0.2.0",
        applies=lambda result: bool(
            result.review.spec.paths and result.review.spec.basis.fund.provisions
        ),
        figures=tuple(
            f"capital_standards[lifetime_*].{name}"
            for name in ("against", "available", "surplus", "room_for_guarantees")
        ),
        direction=tr("The surplus over lifetime VaR and the tail mean rises by the provisions."),
    ),
    Correction(
        "contributions_are_not_capital_paid_in",
        "0.2.0",
        applies=lambda result: bool(
            result.previous and result.previous.spec.basis.fund.lender_contribution_rate
        ),
        figures=(
            "attribution.steps[capital_paid_in].change",
            "attribution.steps[experience].change",
        ),
        direction=tr("Capital paid in falls by the lenders' contributions, and experience rises."),
    ),
    Correction(
        "recoveries_owed_at_book_value",
        "0.2.0",
        applies=lambda result: any(
            map(_recovers_later, filter(None, (result.review, result.previous)))
        ),
        figures=(
            *("*fiscal_years[].economic_value", "*fiscal_years[].capital_ratio"),
            *("decisions.injections[].injection", "decisions.fees[].required_fee_rate"),
            *("decisions.fees[].met_now", "decisions.fees[].searched_to"),
            "attribution.steps[experience].change",
        ),
        direction=tr(
            "Future years' economic values rise by the discount on the recoveries then owed, and "
            "that amount leaves experience."
        ),
    ),
    Correction(
        "expected_return_is_not_experience",
        "0.2.0",
        applies=lambda result: bool(
            result.previous and result.previous.spec.basis.fund.investment_return is not None
        ),
        figures=("attribution.steps[experience].change",),
        direction=tr("What the fund expected to earn beyond the discount rate leaves experience."),
    ),
    Correction(
        "m_column_is_not_men",
        "0.2.0",
        applies=_read_with("m_column"),
        figures=_PROJECTED,
        direction=tr(
            "A column m(x) was read as men's q. Lives are now longer, so the economic value "
            "usually falls."
        ),
    ),
    Correction(
        "central_rates_are_converted",
        "0.2.0",
        applies=_read_with("central_rates"),
        figures=_PROJECTED,
        direction=tr(
            "Central death rates were read as probabilities. Lives are now longer, so the "
            "economic value usually falls."
        ),
    ),
    Correction(
        "respelt_labels_lose_no_rows",
        "0.2.0",
        applies=_read_with("respelt_labels"),
        figures=_PROJECTED,
        direction=tr(
            "Rows were lost where a label was spelt two ways. They now count, and figures may "
            "move either way."
        ),
    ),
    Correction(
        "par_yields_are_bootstrapped",
        "0.2.0",
        applies=_read_with("par_yields"),
        figures=_DISCOUNTED,
        direction=tr(
            "Par yields were read as spot rates. On a rising curve, later cash flows are now "
            "discounted more."
        ),
    ),
    Correction(
        "source_notes_follow_their_values",
        "0.2.0",
        applies=lambda result: bool(
            outdated_notes(result.review.origin.document, result.review.notes)
        ),
        figures=("assumptions[].status",),
        direction=tr(
            "A value that replaced the sample's, under the sample's note, is now assumed."
        ),
    ),
    *_to_random_paths(
        "houses_drift_since_last_valued",
        "0.2.0",
        _has_past_drift,
        tr(
            "A house that has only been indexed since it was valued now opens with that drift. "
            "The economic value on random paths falls."
        ),
    ),
    *_to_random_paths(
        "regions_keep_national_volatility", "0.2.0", lambda model, _: _was_diluted(model), _DILUTION
    ),
    Correction(
        "regions_keep_national_volatility",
        "0.2.0",
        applies=lambda result: (
            result.review.spec.options is None and _was_diluted(result.review.spec.basis.stochastic)
        ),
        figures=("options.volatility",),
        direction=_DILUTION,
    ),
    *_to_random_paths(
        "pathwise_discounting_is_calibrated",
        "0.2.0",
        lambda model, _: model.pathwise_discounting and "short_rate" in model.drivers,
        tr(
            "The mean of the paths' discount factors is now the review's curve. Under a rate "
            "model they fall, and so does the size of every present value."
        ),
    ),
    *_here_or_in_predecessor(
        "limits_on_advances_are_read",
        "0.2.0",
        _reads_new_columns,
        tr(
            "A tape's columns on set-asides and on limits to its advances now count. Projected "
            "figures may move either way."
        ),
    ),
    *_here_or_in_predecessor(
        "index_is_at_least_zero",
        "0.2.0",
        _index_could_be_negative,
        tr(
            "An adjustable rate no longer follows its index below zero, so balances rise where it "
            "did."
        ),
    ),
    Correction(
        "new_loans_follow_caps_and_first_year_rules",
        "0.2.0",
        applies=lambda result: _new_loans_were_mispriced(result.review),
        figures=_WITH_NEW_LOANS,
        direction=tr(
            "New loans have a lifetime floor, first-year payments within the limit, and the "
            "upfront premium of the funds made available. Their value may move either way."
        ),
    ),
    _to_built_in_terms(
        "tenure_follows_the_borrower", tr("With a spouse under 62, a quote's tenure payment rises.")
    ),
    _to_built_in_terms(
        "premium_follows_first_year_funds", tr("With a line, the premium of 2013 to 2017 may rise.")
    ),
    _to_built_in_terms(
        "terms_begin_on_their_day", tr("Quotes move in the first month of a limit or a premium.")
    ),
    Correction(
        "audit_sheet_follows_the_engine",
        "0.2.0",
        applies=lambda result: False,
        figures=(),  # the sheet is in the workbooks alone
        direction=tr(
            "A loan kept above its maximum claim, or with no survivor, is rebuilt as the engine "
            "runs it."
        ),
    ),
    Correction(
        "option_strikes_are_risk_neutral",
        "0.2.0",
        applies=lambda result: True,
        figures=_OPTION_VALUES,
        direction=tr(
            "A floating-rate strike accrues at the option's own rate. Where that is above the "
            "review's short rate, puts rise and calls fall."
        ),
    ),
    Correction(
        "average_loan_has_the_books_households",
        "0.2.0",
        applies=lambda result: True,
        figures=(),  # the average loan is in the reports alone
        direction=tr(
            "The average loan lasts as the book's mix of households does, and takes its margin "
            "from the loans that have one."
        ),
    ),
    _to_built_in_terms("house_value_that_counts", tr("Payments on dear houses of 2022–23 rise.")),
    _to_built_in_terms(
        "tables_step_yearly", tr("Payments in years with no table move either way.")
    ),
    _to_built_in_terms("uplift_tiers", tr("Some uplifts fall, and the largest withdrawal rises.")),
    _to_built_in_terms("repayment_loans_own_terms", tr("Their fees move, and their rate falls.")),
    _to_built_in_terms("fixed_term_rules", tr("Fixed-term payments fall by the compulsory line.")),
    _to_built_in_terms(
        "early_terms", tr("Early ceilings, draws and plans are those then offered.")
    ),
    _to_built_in_terms("refund_schedule", tr("Refunds rise by up to 3%.")),
    Correction(
        "products_are_grouped_apart",
        "0.2.0",
        applies=_has_new_product_group,
        figures=("groups.product",),
        direction=tr("A product that was counted under another now has its own group."),
    ),
)
