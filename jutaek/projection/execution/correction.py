"""A sample's projection, corrected by how the whole book differed from it on the checked paths.

Every mean gains the whole book's mean less the sample's. The fund's identities are linear and hold
in each of the three runs, so they hold in the result, and its opening figures are the tape's.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from jutaek.models.units import Floats
from jutaek.projection.accounts.ledger import Ledger
from jutaek.projection.book import Book
from jutaek.projection.execution.outlook import NEVER_NEGATIVE, FundOutlook
from jutaek.projection.execution.projection import Projection, Sampling
from jutaek.projection.kernel.records import VALUES
from jutaek.projection.representative import Sample

Key = TypeVar("Key")
Amount = TypeVar("Amount", float, Floats)


def corrected(
    on_all: Projection, on_checked: Projection, whole: Projection, sample: Sample, pooled: Book
) -> Projection:
    """`on_all` and `on_checked` are runs of `pooled`. The first is used up."""
    result = whole if on_all is on_checked else _estimate(on_all, on_checked, whole, sample, pooled)
    exact = whole.economic_values
    result.sampling = Sampling(
        sample=sample.book,
        pooled=pooled,
        whole_book_values=exact,
        correction=whole.economic_value - on_checked.economic_value,
        path_errors=result.economic_values[: len(exact)] - exact,
    )
    return result


def _estimate(
    on_all: Projection, on_checked: Projection, whole: Projection, sample: Sample, pooled: Book
) -> Projection:
    ledgers = [run.existing for run in (on_all, on_checked, whole)]
    closed = _outlook(on_all.closed, on_checked.closed, whole.closed)
    has_new_business = whole.open is not whole.closed
    moved = (on_all.loan_values - on_checked.loan_values)[pooled.rows]
    return replace(
        on_all,
        existing=Ledger(
            _mean(*(each.flows for each in ledgers)),
            _mean(*(each.movements for each in ledgers)),
            whole.basis,
        ),
        closed=closed,
        open=_outlook(on_all.open, on_checked.open, whole.open) if has_new_business else closed,
        present_values={
            name: _shifted(values, whole.present_values[name])
            for name, values in on_all.present_values.items()
        },
        new_business_npv=_shifted(on_all.new_business_npv, whole.new_business_npv),
        loan_values=_loan_values(sample, moved),
        cohort_values=_means(on_all.cohort_values, on_checked.cohort_values, whole.cohort_values),
        gaps={name: float(np.maximum(gap, whole.gaps[name])) for name, gap in on_all.gaps.items()},
    )


def _mean(on_all: Amount, on_checked: Amount, whole: Amount) -> Amount:
    return whole + (on_all - on_checked)


def _means(
    on_all: Mapping[Key, Amount], on_checked: Mapping[Key, Amount], whole: Mapping[Key, Amount]
) -> dict[Key, Amount]:
    return {key: _mean(on_all[key], on_checked[key], exact) for key, exact in whole.items()}


def _shifted(on_all: Floats, whole: Floats) -> Floats:
    """Each path gains the mean difference on the checked ones. Paths are the last axis."""
    on_all += (whole - on_all[..., : whole.shape[-1]]).mean(axis=-1, keepdims=True)
    return on_all


def _outlook(on_all: FundOutlook, on_checked: FundOutlook, whole: FundOutlook) -> FundOutlook:
    mean = _means(on_all.mean, on_checked.mean, whole.mean)
    for name, values in on_all.by_path.items():
        if name in NEVER_NEGATIVE:  # scaled to the new mean: a shift could take a path below zero
            wanted, found = (each[name][: len(values), None] for each in (mean, on_all.mean))
            values[:] = np.where(found > 0, values * wanted / np.where(found > 0, found, 1), wanted)
        elif name != "risk_factors":
            _shifted(values, whole.by_path[name])
    return replace(on_all, mean=mean)


def _loan_values(sample: Sample, moved: Floats) -> Floats:
    """Each loan's mean on the checked paths, and its share of what the other paths add.

    `moved` is that addition for each row of the sample. It is shared out within a region: claims by
    each loan's expected loss, and all else by its fees.
    """
    book, values = sample.whole, sample.values
    groups = 2 * book.loans["region"] + (np.arange(len(values)) >= book.existing_count)
    totals = np.zeros((groups.max() + 1, len(VALUES)))
    np.add.at(totals, groups[sample.factors > 0], moved)

    def shares(name: str) -> Floats:
        """By size, in a region that has no such amount."""
        key = np.abs(values[:, VALUES.index(name)]) + 1e-9 * sample.traits.size
        by_row: Floats = key / np.bincount(groups, key)[groups].clip(1e-300)
        return by_row[:, None]

    claims, loss = (totals[:, VALUES.index(name)] for name in ("pv_net_claims", "expected_loss"))
    with_losses = {"pv_fees": 0 * claims, "pv_net_claims": claims, "expected_loss": loss}
    by_loss = np.column_stack([with_losses.get(name, -claims) for name in VALUES])
    added = shares("expected_loss") * by_loss[groups]
    added += shares("pv_fees") * (totals - by_loss)[groups]
    result = np.empty(values.shape)
    result[book.rows] = values + added
    return result
