"""Write the tables of ko/glossary.md from the reports' own wording: `make docs`."""

import re
from collections.abc import Iterator
from pathlib import Path

from jutaek.programmes import programme_named
from jutaek.reports.document.wording import Wording
from validation.markdown import table

PAGE = Path(__file__).parent / "ko" / "glossary.md"
_MEANING = "glossary.terms."

# Wording keys of the terms that the reports use without explaining them.
UNEXPLAINED = {
    "contract": """
        fields.monthly_payment words.upfront_fees words.fees fields.margin fields.undrawn_line
        fields.initial_draw words.claims words.recoveries words.refunds fields.payment_plan
        values.payment_plan.level values.payment_plan.increasing values.payment_plan.decreasing
        values.payment_plan.front_loaded values.payment_plan.step_up
        values.payment_plan.initial_boost fields.product values.product.tenure values.product.mixed
        values.product.fixed_term values.product.mortgage_repayment values.product.preferential
        values.house_type.senior_welfare
    """,
    "assumptions": """
        keys.portfolio.loans keys.mortality.table keys.mortality.limiting_age keys.mortality.trend
        keys.mortality.force_multiplier keys.termination.move_out_factor
        keys.termination.voluntary_rate keys.economy.short_rate keys.economy.house_growth
        keys.economy.discount_rate keys.recovery.sale_ratio keys.recovery.claim_interest
        keys.recovery.lags keys.fund.investment_return steps.parameter_uncertainty
    """,
    "results": """
        words.retained_earnings words.contributions words.injections words.recoveries_owed
        fiscal.title steps.experience steps.random_paths sensitivities.title reading.totals
        statements.topics.data_relied_on checks.title
    """,
}


def _explained(korean: Wording, english: Wording) -> Iterator[tuple[str, str, str]]:
    """The report's glossary keys each meaning by its term's key, flattened."""
    terms = {key.replace(".", "_").removeprefix("words_"): key for key in korean.strings}
    for key in korean.strings:
        if key.startswith(_MEANING):
            term = terms[key.removeprefix(_MEANING)]
            yield korean.word(term), english.word(term), korean.word(key)


def with_tables(page: str) -> str:
    """The page, with a fresh table under each <!-- terms: NAME --> line."""
    korean, english = (Wording(each, programme_named("khfc"), {}) for each in ("ko", "en"))

    def fresh(found: re.Match[str]) -> str:
        if found[2] == "explained":
            return found[1] + table(("용어", "English", "뜻"), _explained(korean, english)) + "\n"
        rows = ((korean.word(key), english.word(key)) for key in UNEXPLAINED[found[2]].split())
        return found[1] + table(("용어", "English"), rows) + "\n"

    return re.sub(r"(<!-- terms: (\w+) -->\n)(?:\|.*\n)*", fresh, page)


if __name__ == "__main__":
    PAGE.write_text(with_tables(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
