"""The fund's opening unearned fees and assigned notes, which must agree with the tape."""

from collections.abc import Iterator

from jutaek.errors import Problem
from jutaek.inputs.config.assumptions import Assumptions
from jutaek.inputs.config.cross_checks import Loans, counted
from jutaek.messages import tr
from jutaek.models.assumptions.basis import Basis
from jutaek.models.contract.new_loan import unexpired_share
from jutaek.models.units import Floats

FROM_TAPE = "from_tape"


def _unearned_shares(loans: Loans, basis: Basis) -> Floats:
    policy_month = basis.valuation_month - loans.table["start_month"].to_numpy()
    return unexpired_share(policy_month, basis.accounts.deferral_years)


def with_unearned_fees(basis: Basis, config: Assumptions, loans: Loans, unstressed: Basis) -> Basis:
    """A stress takes the review's own figure, so that both open with the same cash."""
    if config.fund.unearned_fees != FROM_TAPE:
        return basis
    fees = loans.table["count"] * loans.table["upfront_fee"]
    return basis.changed(
        "fund", unearned_fees=float((fees * _unearned_shares(loans, unstressed)).sum())
    )


def _notes_balance(loans: Loans, basis: Basis) -> float:
    notes = basis.programme.notes
    return float(loans.table["count"] @ notes.of_one_loan(loans.table)) if notes else 0.0


def faults(loans: Loans, basis: Basis, config: Assumptions) -> Iterator[Problem]:
    if basis.accounts.deferral_years:
        if config.fund.unearned_fees is None:
            cure = tr(
                'Give the figure in the accounts (선수보증료), or "{from_tape}" to work it out.',
                from_tape=FROM_TAPE,
            )
            message = tr("Deferral needs the unearned fees with which the fund opens.")
            yield Problem(message, cure, key="fund.unearned_fees")
        fees = loans.table["upfront_fee"]
        unknown = fees.isna() & (_unearned_shares(loans, basis) > 0)
        none_at_all = not (fees > 0).any()
        if rows := loans.rows(unknown | none_at_all):
            message = tr(
                "{loans}: no upfront fee is given, yet accounts.deferral_years defers it.",
                loans=counted(rows),
            )
            cure = tr("Add the fee that each loan paid to the tape, or remove that key.")
            yield Problem(message, cure, file=loans.file, row=rows[0], column="upfront_fee")
    if basis.fund.assigned_notes and not _notes_balance(loans, basis):
        cure = tr("Mark the assigned loans on the tape, or write 0.")
        message = tr("The fund carries assigned notes, but the tape has none.")
        yield Problem(message, cure, key="fund.assigned_notes")


def warnings(loans: Loans, basis: Basis, config: Assumptions) -> Iterator[Problem]:
    fund, notes = basis.fund, _notes_balance(loans, basis)
    if config.fund.unearned_fees and not basis.accounts.deferral_years:
        yield Problem(
            tr("No fees are deferred, so any that are unearned become income in the first year."),
            tr("Give accounts.deferral_years, or remove this key."),
            key="fund.unearned_fees",
        )
    if notes and fund.assigned_notes is None:
        yield Problem(
            tr(
                "The tape has assigned notes with a balance of {balance:,.0f}, and the review "
                "gives no book value for them. If capital includes them, economic value counts "
                "them twice.",
                balance=notes,
            ),
            tr("Give the book value that capital resources include, or 0 if they include none."),
            key="fund.assigned_notes",
        )
    if notes and (fund.assigned_notes or 0.0) > notes * (1 + 1e-6):
        yield Problem(
            tr(
                "The notes are carried at more than their balance on the tape, which is "
                "{balance:,.0f}.",
                balance=notes,
            ),
            tr("Check the figure, and that the tape lists every assigned loan."),
            key="fund.assigned_notes",
        )
