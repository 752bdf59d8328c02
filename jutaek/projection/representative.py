"""Representative loans: a weighted sample that stands for the book on random paths.

Which loans are chosen follows from the book and the seed alone. Their weights also use each loan's
mean values on the checked paths. docs/method/random-paths.md describes the method.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from jutaek.models.assumptions.basis import Basis
from jutaek.models.calibration_weights import rake
from jutaek.models.contract.plans import payment_profile
from jutaek.models.units import Floats, Ints
from jutaek.projection.book import EXISTING, Book
from jutaek.projection.kernel.records import LANES, VALUES, Records

CHECKED_PATHS = LANES  # the first so many, on which the whole book runs too
NEW_LOANS_SHARE = 0.25  # new business gets this many rows for each that the loans in force get
LEAST_IN_A_YEAR = 8  # of new business
STUDY_SHARE, LEAST_IN_A_STUDY = 0.125, 250  # of the sample's rows, on a study's later paths

_GOLDEN = (5**0.5 - 1) / 2  # its multiples fall evenly between 0 and 1
_STREAM = 2**32  # beyond the number of any block of paths
_ROUGH_LAST_AGE, _ROUGH_LEAST_YEARS = 90, 4  # a loan's term, for ranking and sizing alone
_AGE_BAND = 8  # years
_LEAST_REGION = 0.02  # of the book's size. A smaller region has no total of its own to meet
_EXACT, _FIRM = 1e-12, 1e-4  # ridge penalties
_LOOSE = 5.0  # ÷ the sample's rows, so that a small sample is not bent to meet many totals
_MEANS = [VALUES.index(name) for name in ("pv_fees", "pv_net_claims", "expected_loss", "npv")]
_LOSS = VALUES.index("expected_loss")


def is_sampled(basis: Basis, book: Book) -> bool:
    """Whether random paths run on representative loans."""
    wanted = basis.stochastic and basis.stochastic.representative_loans
    return bool(wanted and not book.is_sample and book.existing_count > wanted)


def sample_sizes(basis: Basis, book: Book) -> tuple[int, int]:
    """The rows of loans in force and of new business on which random paths run."""
    if not is_sampled(basis, book):
        return book.existing_count, len(book.loans) - book.existing_count
    existing, *new = (wanted for _, wanted in _strata(basis, book))
    return existing, sum(new)


def study_size(rows: int, paths: int | None) -> int:
    """How many of a sample's rows a study runs on all its paths: fewer, if that saves work.

    The whole sample then runs too, on the checked paths alone.
    """
    fewer = max(int(STUDY_SHARE * rows), LEAST_IN_A_STUDY)
    return fewer if paths and fewer * paths + rows * CHECKED_PATHS < rows * paths else rows


def _strata(basis: Basis, book: Book) -> Iterator[tuple[slice, int]]:
    """The loans in force and then each year's new ones, with the number to choose from each."""
    wanted = (basis.stochastic and basis.stochastic.representative_loans) or 0
    _, firsts, counts = np.unique(book.segments, return_index=True, return_counts=True)
    yield slice(counts[0]), wanted
    for first, count in zip(firsts[1:].tolist(), counts[1:].tolist(), strict=True):
        each_year = max(int(NEW_LOANS_SHARE * wanted) // (len(firsts) - 1), LEAST_IN_A_YEAR)
        yield slice(first, first + count), min(count, each_year)


@dataclass(frozen=True)
class Sample:
    """Some rows of `whole`, each with the factor by which its count is multiplied."""

    whole: Book
    values: Floats  # [row of `whole.loans`, VALUES]: the means on the checked paths
    traits: "_Traits"
    factors: Floats  # by row of `whole.loans`; 0 for one that is left out

    @property
    def book(self) -> Book:
        """Each row drifts as one house. Means are then unbiased, and the spread is too wide."""
        return _weighted(self.whole, self.factors)

    def pooled(self, trial_values: Floats | None = None) -> Book:
        """Each row drifts as the houses that it stands for, so that the spread is right.

        Most of a row's drift is then the same on every path, and its luck does not average out.
        `trial_values`, the `loan_values` of a run of this on the checked paths, reweight for that.
        """
        book, chosen = self.book, self.factors > 0
        shares = 1 - 1 / np.maximum(book.loans["count"], 1.0)
        if trial_values is not None:
            found = self.values.copy()
            found[chosen] = trial_values[book.rows] / self.factors[chosen, None]
            own, true = (each[:, _MEANS] for each in (found, self.values))
            book = _weighted(self.whole, self.traits.calibrated(self.factors, own, true))
        return book.with_values(pooled_share=shares)


def choose(basis: Basis, book: Book, loan_values: Floats) -> Sample:
    """`loan_values` are as in `Projection`, for the whole of `book`."""
    assert basis.stochastic is not None
    traits, values = _Traits.of(book), loan_values[book.rows]
    seed = np.random.SeedSequence(basis.stochastic.seed, spawn_key=(_STREAM,))
    start = np.random.default_rng(seed).random()
    factors = np.zeros(len(values))
    for number, (rows, wanted) in enumerate(_strata(basis, book)):
        # Every year may have the same model points. A start of its own gives it different ones.
        factors[rows] = traits.systematic_sample(rows, wanted, (start + number * _GOLDEN) % 1)
    # A stress moves a loan's loss by an amount that is a smooth function of its mean loss.
    size = traits.size
    loss_rate = np.divide(values[:, _LOSS], size, out=np.zeros(len(size)), where=size > 0)
    curves = [size * loss_rate.clip(0.0) ** power for power in (0.25, 0.5, 1.5)]
    means = np.column_stack([values[:, _MEANS], *curves])
    return Sample(book, values, traits, traits.calibrated(factors, means, means))


def subsample(basis: Basis, sample: Book, loan_values: Floats, rows: int) -> Book:
    """So many of a sample's rows, which stand for it as it does for the book."""
    chosen = choose(basis.changed("stochastic", representative_loans=rows), sample, loan_values)
    return chosen.pooled() if sample.loans["pooled_share"].any() else chosen.book


def with_new_business(sample: Book, original: Book, changed: Book) -> Book:
    """`sample`, which stands for `original`, with the new loans of `changed` in place of its own.

    Where those are the same model points in other numbers, the same ones are chosen.
    """
    old, new = (book.where(book.segments != EXISTING) for book in (original, changed))
    if np.array_equal(old.loans["key"], new.loans["key"]) and old.loans["count"].all():
        chosen = sample.loans[sample.existing_count :]
        factors = np.zeros(len(old.loans))
        factors[np.isin(old.loans["key"], chosen["key"])] = chosen["count"]
        new = _weighted(new, factors / old.loans["count"])
    return sample.closed().followed_by(new)


def _weighted(book: Book, factors: Floats) -> Book:
    chosen = replace(book.where(factors > 0), is_sample=True)
    return chosen.with_values(count=chosen.loans["count"] * factors[factors > 0])


@dataclass(frozen=True)
class _Traits:
    """What is known of each row without projecting it."""

    book: Book
    size: Floats  # all that the row owes, may draw and will roughly be paid
    leverage: Floats  # that ÷ its houses
    age: Floats  # of the younger borrower, when the loan enters the projection
    region: Ints  # in the order of their names, which the order of the tape's rows cannot change

    @classmethod
    def of(cls, book: Book) -> "_Traits":
        loans = book.loans
        age = (loans["first_month"] - np.maximum(loans["birth"], loans["spouse_birth"])) / 12
        term = (12 * np.maximum(_ROUGH_LAST_AGE - age, _ROUGH_LEAST_YEARS)).astype(int)
        first = loans["first_month"] - loans["start"]
        months = int((first + term).max()) + 1
        paid = np.cumsum(
            [
                payment_profile(each.payment_plan, months, each.boost_years, each.payment_years)
                for each in book.schedules
            ],
            axis=1,
        )
        payments = paid[loans["schedule"], first + term] - paid[loans["schedule"], first]
        debt = loans["balance"] + loans["undrawn_line"] + loans["first_payment"] * payments
        house = loans["house_value"] * np.where(loans["priced_index"] > 0, loans["priced_index"], 1)
        region = np.argsort(np.argsort(book.regions))[loans["region"]]
        # A loan that owes nothing still has expenses, so it keeps a chance of being chosen.
        size = loans["count"] * np.maximum(debt, 0.01 * house)
        return cls(book, size, debt / house, age, region)

    @property
    def sides(self) -> tuple[slice, slice]:
        """The loans in force and the new ones. Each is sampled without regard to the other."""
        return slice(self.book.existing_count), slice(self.book.existing_count, None)

    def systematic_sample(self, rows: slice, wanted: int, start: float) -> Floats:
        """1 ÷ the chance of each row that is chosen, at even steps of size along a sorted book."""
        size = self.size[rows]
        if np.count_nonzero(size) <= wanted:
            return (size > 0).astype(float)
        chances = _inclusion_probabilities(size, wanted)
        order = np.lexsort((self.leverage[rows], self.age[rows] // _AGE_BAND, self.region[rows]))
        passed = np.floor(start + np.cumsum(chances[order]))
        chosen = order[np.diff(passed, prepend=0.0) > 0]
        factors = np.zeros(len(size))
        factors[chosen] = 1 / chances[chosen]
        return factors

    def calibrated(self, factors: Floats, own: Floats, true: Floats) -> Floats:
        """Factors that give the book's totals, and make the sample's `own` add up to `true`."""
        result = factors.copy()
        for rows in self.sides:
            size, chosen = self.size[rows], factors[rows] > 0
            if np.count_nonzero(chosen) in (0, np.count_nonzero(size)):
                continue
            loose = _LOOSE / np.count_nonzero(chosen)
            columns = [(x[chosen], x.sum(), penalty) for x, penalty in self._totals(rows, loose)]
            for found, wanted in zip(own[rows].T, true[rows].T, strict=True):
                columns.append((found[chosen], wanted.sum(), loose / 10))
            amounts, totals, penalties = map(np.array, zip(*columns, strict=True))
            weights = factors[rows][chosen] * size[chosen]
            raked = rake(weights, (amounts / size[chosen]).T, totals, penalties) / size[chosen]
            # The balance comes first. This makes it the tape's own even where raking could not.
            balance = raked @ amounts[0]
            result[rows][chosen] = raked * (totals[0] / balance if balance > 0 else 1.0)
        return result

    def _totals(self, rows: slice, loose: float) -> Iterator[tuple[Floats, float]]:
        """Amounts by row whose totals the sample is to meet, each with its ridge penalty."""
        loans, size, segments = self.book.loans[rows], self.size[rows], self.book.segments[rows]
        count = np.ascontiguousarray(loans["count"])
        yield count * loans["balance"], _EXACT if segments[0] == EXISTING else loose
        for segment in np.unique(segments):
            yield count * (segments == segment), _FIRM if segment == EXISTING else loose
            yield size * (segments == segment), _FIRM
            yield count * loans["balance"] * (segments == segment), loose / 10
        for values in _terms(loans):
            yield count * values, loose
            yield size * values, loose
        age, leverage, region = self.age[rows], self.leverage[rows], self.region[rows]
        for values in (age, leverage):
            for knot in np.quantile(values, (0.0, 0.2, 0.4, 0.6, 0.8)):
                yield size * np.maximum(values - knot, 0.0), loose
        yield size * loans["couple"], loose
        yield size * loans["sex"], loose
        for each in np.flatnonzero(np.bincount(region, size) > _LEAST_REGION * size.sum()):
            yield size * (region == each), loose
            yield size * leverage * (region == each), loose


def _terms(loans: Records) -> Iterator[Floats]:
    """Each amount and rate of a loan's record, the programme's own among them."""
    for name in loans.dtype.names or ():
        if loans.dtype[name] == np.float64 and name != "count":
            yield np.nan_to_num(loans[name], nan=0.0, posinf=0.0, neginf=0.0)


def _inclusion_probabilities(size: Floats, wanted: int) -> Floats:
    """In proportion to size, and adding up to `wanted`. The largest rows are certain."""
    certain = np.zeros(len(size), bool)
    while True:
        step = size[~certain].sum() / (wanted - np.count_nonzero(certain))
        chances: Floats = np.where(certain, 1.0, size / step)
        if not (chances > 1).any():
            return chances
        certain |= chances > 1
