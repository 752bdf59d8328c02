"""What KHFC pays on a date: the published table in force, or else an estimate from the tables."""

from dataclasses import dataclass, replace

import numpy as np

from jutaek.messages import tr
from jutaek.models.contract.new_loan import Contract
from jutaek.models.pricing.equivalence import PricingBasis, fair_payment, solve_basis
from jutaek.models.units import Floats, Ints
from jutaek.programmes.khfc.pricing.loan_limit import LoanLimit
from jutaek.programmes.khfc.pricing.terms import (
    LIMIT_AGE,
    Anchors,
    KhfcSchedule,
    KhfcTerms,
    PaymentTable,
)

ANCHOR_AGE = 70  # a table's sale ratio is solved at the row nearest to this age
CAPPED_BELOW = 0.998  # a cell further below its row's rate than rounding explains is capped


def terms_basis(schedule: KhfcSchedule, terms: KhfcTerms) -> PricingBasis:
    """The terms' own rate, growth and fees, with no move-outs and the full sale price."""
    return PricingBasis(
        schedule.life_table,
        pricing_rate=terms.pricing_rate,
        house_growth=terms.house_growth,
        upfront_fee_rate=terms.upfront_fee_rate,
        annual_fee_rate=terms.annual_fee_rate,
        refund_years=terms.refund_years,  # which costs nothing until payoffs are assumed
        full_refund_months=terms.full_refund_months,
    )


def _price_drivers(terms: KhfcTerms) -> tuple[float, ...]:
    return terms.pricing_rate, terms.house_growth, terms.upfront_fee_rate, terms.annual_fee_rate


def _ratio_at(age: int, ages: Ints, log_ratios: Floats) -> float:
    """A ratio between two sets of payments that is known at some ages: log-linear between them.

    Outside them its logarithm is in proportion to the years left in the loan limit's term, as it
    is between KHFC's house types, and between its tables of 2012 and 2013.
    """
    years_left = (LIMIT_AGE - age) / (LIMIT_AGE - min(max(age, ages[0]), ages[-1]))
    return float(np.exp(np.interp(age, ages, log_ratios) * years_left))


@dataclass(frozen=True)
class Origin:
    """Where a month's payments come from."""

    # table, anchored, interpolated, repriced, carried_forward, house_type_ratio or proposed
    method: str
    table: PaymentTable  # the one in force, the earlier of two, or the nearest
    later: PaymentTable | None = None
    anchors: Anchors | None = None  # the estimate from the tables is moved to meet these

    @property
    def description(self) -> str:
        table, period = self.table, self.table.period
        if anchors := self.anchors:
            carried = (
                "" if self.method == "anchored" else tr(", and from there to this date's terms")
            )
            tables = table.name + tr(" and ") + self.later.name if self.later else table.name
            return tr(
                "Estimate: {tables}, moved to meet the payments published for {period} at age "
                "{ages} ({source}){carried}.",
                tables=tables,
                period=anchors.period,
                ages=", ".join(map(str, anchors.ages)),
                source=anchors.provenance.source,
                carried=carried,
            )
        if self.later:
            return tr(
                "Estimate: log-linear by year between {earlier} and {later}.",
                earlier=table.name,
                later=self.later.name,
            )
        return {
            "table": tr(
                "Published table {name}, in force {period}.", name=table.name, period=period
            ),
            "proposed": tr(
                "Not KHFC's offer: the proposed table {name}, for {period}. {source}.",
                name=table.name,
                period=period,
                source=table.provenance.source,
            ),
            "carried_forward": tr(
                "Estimate: {name} ({period}), carried on to this date.",
                name=table.name,
                period=period,
            ),
            "house_type_ratio": tr(
                "Estimate: the payment for a general house, times the ratio to it in {name} "
                "({period}). Whether KHFC took this type of house on this date is not checked.",
                name=table.name,
                period=period,
            ),
            "repriced": tr(
                "Estimate: {name}, moved by the change in a woman's fair payment from that "
                "table's pricing rate, growth and fees to this date's, on the 2024 life table and "
                "the sale ratio that explains that table.",
                name=table.name,
            ),
        }[self.method]


class Tariff:
    """Level payments by contract month and age. It remembers the prices that it has solved."""

    def __init__(self, schedule: KhfcSchedule) -> None:
        self.schedule = schedule
        self._published = Tariff(replace(schedule, proposals=())) if schedule.proposals else self
        self._origins: dict[tuple[int, str], Origin] = {}
        self._sale_ratios: dict[PaymentTable, float] = {}
        self._log_type_ratios: dict[tuple[PaymentTable, int], Floats] = {}
        self._log_anchor_ratios: dict[Anchors, Floats] = {}
        self._uplifts: dict[tuple[PaymentTable, int], float] = {}
        self._fair_rates: dict[tuple[object, ...], float] = {}

    def origin(self, month: int, house_type: str = "general") -> Origin:
        if (month, house_type) not in self._origins:
            self._origins[month, house_type] = self._find_origin(month, house_type)
        return self._origins[month, house_type]

    def _find_origin(self, month: int, house_type: str) -> Origin:
        schedule = self.schedule
        if proposal := schedule.proposal_on(month, house_type):
            return Origin("proposed", proposal)
        nearest = schedule.nearest_table(month, house_type=house_type)
        if nearest.months_from(month) == 0:
            return Origin("table", nearest)
        if house_type != "general":
            return Origin("house_type_ratio", nearest)
        origin = self._origin_in_tables(month)
        anchors = min(reversed(schedule.anchors), key=lambda a: a.months_from(month), default=None)
        if anchors and anchors.months_from(month) == 0:
            opening = self._origin_in_tables(anchors.first_month)
            return replace(opening, method="anchored", anchors=anchors)
        if anchors and not origin.later and anchors.months_from(month) < nearest.months_from(month):
            return replace(origin, anchors=anchors)
        return origin

    def _origin_in_tables(self, month: int) -> Origin:
        schedule = self.schedule
        nearest = schedule.nearest_table(month)
        if nearest.months_from(month) == 0:
            return Origin("table", nearest)
        tables = schedule.tables_of("tenure")
        earlier = [table for table in tables if table.last_month < month]
        later = [table for table in tables if table.first_month > month]
        if earlier and later:
            return Origin("interpolated", max(earlier, key=lambda t: t.last_month), later[0])
        same = _price_drivers(schedule.on(month)) == _price_drivers(self._terms_of(nearest))
        return Origin("carried_forward" if same else "repriced", nearest)

    def limit(self, month: int, age: int, house_type: str = "general") -> LoanLimit:
        """The loan limit, with the level payment per won of house, for the younger's age."""
        terms = self.schedule.on(month)
        age = min(age, terms.oldest_priced_age)
        if proposal := self.schedule.proposal_on(month, house_type):
            return LoanLimit(terms, age, self._table_rate(proposal, age), house_type)
        if house_type != "general":
            rate = self.limit(month, age).rate * self._type_ratio(month, age, house_type)
            return LoanLimit(terms, age, rate, house_type)
        origin = self.origin(month)
        if (anchors := origin.anchors) is None:
            return LoanLimit(terms, age, self._rate_from_tables(month, age))
        if anchors not in self._log_anchor_ratios:
            rates = [self._rate_from_tables(anchors.first_month, a) for a in anchors.ages.tolist()]
            self._log_anchor_ratios[anchors] = np.log(anchors.rates / rates)
        rate = self._rate_from_tables(
            anchors.first_month if origin.method == "anchored" else month, age
        )
        return LoanLimit(
            terms, age, rate * _ratio_at(age, anchors.ages, self._log_anchor_ratios[anchors])
        )

    def _rate_from_tables(self, month: int, age: int) -> float:
        origin, terms = self._origin_in_tables(month), self.schedule.on(month)
        table = origin.table
        rate = self._table_rate(table, age)
        if origin.later:
            elapsed, gap = month - table.last_month, origin.later.first_month - table.last_month
            if terms.repricing_month:  # each year of the gap is one even step
                elapsed = max(elapsed - (month + 1 - terms.repricing_month) % 12, 1) + 11
                gap += 11
            rate *= (self._table_rate(origin.later, age) / rate) ** (elapsed / gap)
        elif origin.method == "repriced":
            rate *= self._fair(table, terms, age) / self._fair(table, self._terms_of(table), age)
        return rate

    def level_payments(self, month: int, limit: LoanLimit, house_values: Floats) -> Floats:
        """Level payments for life. They pass through every cell of a table in force."""
        table = self.schedule.nearest_table(month, house_type=limit.house_type)
        proposed = self.schedule.proposal_on(month, limit.house_type)
        if proposed or table.months_from(month) or limit.age not in table.ages:
            return limit.rate * limit.counted(house_values)
        row = table.payments[table.ages == limit.age][0]
        knots = {0.0: 0.0, **dict(zip(table.house_values, row, strict=True))}
        if row[-1] < CAPPED_BELOW * limit.rate * table.house_values[-1]:
            knots.setdefault(row[-1] / limit.rate, row[-1])
        elif limit.dearest_house > table.house_values[-1]:
            knots[limit.dearest_house] = limit.rate * limit.dearest_house
        payments: Floats = np.interp(house_values, *np.transpose(sorted(knots.items())))
        return payments

    def preferential_uplifts(self, month: int, age: int, house_values: Floats) -> Floats:
        """How far 우대형 pays above the ordinary payment, for each house."""
        first, *tiers = self.schedule.preferential_tiers(month)
        uplift = self._uplift(first, age)
        uplifts = np.full(len(house_values), uplift)
        for tier in tiers:
            # Between a tier's rows and outside them, it keeps its share of the first's uplift.
            rows = tier.ages.tolist()
            whole = np.array([self._uplift(first, row) for row in rows])
            shares = [self._uplift(tier, row) for row in rows] / np.where(whole, whole, np.inf)
            uplifts[house_values >= tier.from_house_value] = uplift * np.interp(age, rows, shares)
        return uplifts

    def _uplift(self, table: PaymentTable, age: int) -> float:
        key = (table, table.nearest_age(age))
        if key not in self._uplifts:
            limit = self._published.limit(table.first_month, key[1])
            house = table.house_values[:1]
            ordinary = self._published.level_payments(table.first_month, limit, house)
            self._uplifts[key] = float(table.rate(limit.age) * house[0] / ordinary[0] - 1)
        return self._uplifts[key]

    def age_shape(self, table: PaymentTable, age: int) -> PaymentTable | None:
        """The nearest table in time that reaches from this one's rows to an age outside them."""
        edge = table.nearest_age(age)
        wider = [t for t in self.schedule.tables_of("tenure") if t.covers(age) and t.covers(edge)]
        return min(wider, key=lambda t: t.months_from(table.first_month), default=None)

    def _type_ratio(self, month: int, age: int, house_type: str) -> float:
        """A house type's payment over a general house's, in the nearest table of that type."""
        table = self.schedule.nearest_table(month, house_type=house_type)
        in_force = min(max(month, table.first_month), table.last_month)
        key = (table, in_force)
        if key not in self._log_type_ratios:
            general = [self._published.limit(in_force, row).rate for row in table.ages.tolist()]
            self._log_type_ratios[key] = np.log(table.rates / general)
        return _ratio_at(age, table.ages, self._log_type_ratios[key])

    def _terms_of(self, table: PaymentTable) -> KhfcTerms:
        return self.schedule.on(table.first_month)

    def _table_rate(self, table: PaymentTable, age: int) -> float:
        """Outside the table's ages, its edge row moves as in another table, or as is fair."""
        if table.covers(age):
            return table.rate(age)
        edge, terms = table.nearest_age(age), self._terms_of(table)
        if other := self.age_shape(table, age):
            return table.rate(edge) * other.rate(age) / other.rate(edge)
        return table.rate(edge) * self._fair(table, terms, age) / self._fair(table, terms, edge)

    def _fair(self, table: PaymentTable, terms: KhfcTerms, age: int) -> float:
        """A woman's fair payment per won of house, at the sale ratio that explains the table."""
        key = (table, *_price_drivers(terms), age)
        if key not in self._fair_rates:
            basis = replace(terms_basis(self.schedule, terms), sale_ratio=self._sale_ratio(table))
            self._fair_rates[key] = fair_payment(basis, Contract(age, 1.0))
        return self._fair_rates[key]

    def _sale_ratio(self, table: PaymentTable) -> float:
        if table not in self._sale_ratios:
            age = int(table.ages[np.argmin(abs(table.ages - ANCHOR_AGE))])
            basis = terms_basis(self.schedule, self._terms_of(table))
            solved = solve_basis(basis, Contract(age, 1.0), table.rate(age), "sale_ratio")
            self._sale_ratios[table] = solved.sale_ratio
        return self._sale_ratios[table]
