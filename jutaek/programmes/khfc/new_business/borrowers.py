"""New borrowers: their mix, and the households and contracts that it gives.

Every choice is the inverse of a distribution at a number in (0, 1), so the same code serves a
random sample and a stratified one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from jutaek.models.contract.borrower_sampling import pick
from jutaek.models.contract.plans import BOOST_YEARS, PLANS
from jutaek.models.units import Floats, Ints
from jutaek.programmes.khfc.pricing.products import PREFERENTIAL, PRODUCTS, REPAYMENT
from jutaek.programmes.khfc.pricing.tariff import Tariff
from jutaek.programmes.khfc.pricing.terms import KhfcSchedule, KhfcTerms

STEPPED_PRODUCTS = ("tenure", "mixed")  # assumed: the others pay a level amount
MIXED_PRODUCTS = ("mixed", "preferential_mixed")


@dataclass(frozen=True)
class BorrowerMix:
    households: Mapping[str, float]  # shares of couple, woman and man
    age_centre: float  # the younger's exact age is normal, cut at the terms' ages
    age_deviation: float
    largest_age_gap: float  # years by which a husband may be older
    mean_house_value: float  # at the prices of the valuation date
    house_log_deviation: float
    regions: Mapping[str, float]  # shares
    region_prices: Mapping[str, float]  # relative
    plans: Mapping[str, float]  # odds, among those on offer
    products: Mapping[str, float]
    smallest_draw_share: float  # of the largest draw allowed
    line_share: float  # of mixed loans; the others take a lump sum
    fixed_terms: tuple[int, ...]


def households(
    schedule: KhfcSchedule, mix: BorrowerMix, start_month: Ints, uniforms: pd.DataFrame
) -> pd.DataFrame:
    """The lives of loans that start in those months. A missing spouse is −1 and ''.

    A column entry_age among the `uniforms` gives the younger's exact age, in place of the mix.
    """
    youngest = term_by_loan(schedule, start_month, "minimum_age")
    oldest = term_by_loan(schedule, start_month, "oldest_priced_age") + 1
    low, high = (ndtr((age - mix.age_centre) / mix.age_deviation) for age in (youngest, oldest))
    age = mix.age_centre + mix.age_deviation * ndtri(
        low + uniforms["age"].to_numpy() * (high - low)
    )
    age = uniforms["entry_age"].to_numpy() if "entry_age" in uniforms else age
    birth_month = start_month - np.floor(12 * age).astype(np.int64)
    kind = pick(mix.households, uniforms["household"].to_numpy())
    couple = kind == "couple"
    gap = (12 * mix.largest_age_gap * uniforms["age_gap"].to_numpy()).astype(np.int64)
    return pd.DataFrame(
        {
            "start_month": start_month,
            "birth_month": np.where(couple, birth_month - gap, birth_month),
            "sex": pd.Categorical.from_codes((kind == "woman").astype(int), ["M", "F"]),
            "spouse_birth_month": np.where(couple, birth_month, -1),
            "spouse_sex": pd.Categorical.from_codes(np.where(couple, 2, 0), ["", "M", "F"]),
        }
    )


def contracts(
    tariff: Tariff,
    mix: BorrowerMix,
    lives: pd.DataFrame,
    uniforms: pd.DataFrame,
    prices: tuple[Floats, Floats],
) -> pd.DataFrame:
    """`lives` with a house and a priced contract each.

    `prices` gives, for each loan, house prices at entry against the valuation date's, and the
    growth by then of the loan cap and house ceilings.
    """
    schedule = tariff.schedule
    price_level, limit_growth = prices
    start_month = lives["start_month"].to_numpy()
    region = pick(mix.regions, uniforms["region"].to_numpy())
    # Houses are measured against the limits here, and scaled back once they are priced.
    mean = mix.mean_house_value * _relative_prices(mix)[region.codes] * price_level / limit_growth
    house = _houses(schedule, start_month, mean, mix.house_log_deviation, uniforms["house"])
    younger_birth = np.maximum(lives["birth_month"], lives["spouse_birth_month"]).to_numpy()
    age = (start_month - younger_birth) // 12
    chosen = pd.concat(
        _choices(schedule.eras[era], mix, age[rows], house[rows], uniforms.iloc[rows]).set_axis(
            rows
        )
        for era, rows in _groups(_era_numbers(schedule, start_month))
    ).sort_index()
    chosen = chosen.assign(start_month=start_month, age=age, house_value=house)
    priced = price_loans(tariff, chosen)
    reserved = priced["net_limit"] * chosen["draw_share"] * limit_growth
    return lives.assign(
        region=region,
        initial_house_value=house * limit_growth,
        **chosen[["product", "payment_plan", "boost_years", "payment_years"]],
        **chosen[["margin", "rate_index"]],
        monthly_payment=priced["monthly_payment"] * limit_growth,
        preferential_uplift=priced["preferential_uplift"],
        initial_draw=reserved.where(~chosen["as_line"], 0.0),
        undrawn_line=reserved.where(chosen["as_line"], priced["compulsory_line"] * limit_growth),
        line_wait_years=chosen["payment_years"].where(priced["compulsory_line"] > 0, 0),
        upfront_fee_rate=priced["upfront_fee"] / house,
        annual_fee_rate=term_by_loan(schedule, start_month, "annual_fee_rate", chosen["product"]),
    )


def price_loans(tariff: Tariff, loans: pd.DataFrame) -> pd.DataFrame:
    """First payments, fees and limits of many loans, each on the terms of its start month.

    `loans` has start_month, age (the younger's), house_value, product, payment_plan, boost_years,
    payment_years and draw_share (of the limit less the upfront fee). Eligibility is not checked.
    """
    house = loans["house_value"].to_numpy(dtype=float)
    preferential = loans["product"].isin(PREFERENTIAL).to_numpy()
    shapes = loans.groupby(["payment_plan", "boost_years", "payment_years"], observed=True)
    shape, shape_names = shapes.ngroup().to_numpy(), list(shapes.size().index)
    payment, uplift, counted, net_share, compulsory = np.zeros((5, len(loans)))
    for (month, age), rows in loans.groupby(["start_month", "age"]).indices.items():
        limit = tariff.limit(int(month), int(age))
        present, which = np.unique(shape[rows], return_inverse=True)
        ratios = np.array([limit.plan_ratio(*shape_names[number]) for number in present])
        payment[rows] = tariff.level_payments(month, limit, house[rows]) * ratios[which]
        counted[rows] = limit.counted(house[rows])
        net_share[rows], compulsory[rows] = limit.net_share, limit.compulsory_share
        if len(raised := rows[preferential[rows]]):
            uplift[raised] = tariff.preferential_uplifts(month, limit.age, house[raised])
    compulsory *= loans["payment_years"].to_numpy() > 0
    months, net_limit = loans["start_month"].to_numpy(), counted * net_share * (1 + uplift)
    fee_rate = term_by_loan(tariff.schedule, months, "upfront_fee_rate", loans["product"])
    return pd.DataFrame(
        {
            "monthly_payment": payment * (1 - loans["draw_share"] - compulsory) * (1 + uplift),
            "preferential_uplift": uplift,
            "upfront_fee": counted * fee_rate,
            "net_limit": net_limit,
            "compulsory_line": net_limit * compulsory,
        }
    )


def term_by_loan(
    schedule: KhfcSchedule, start_month: Ints, name: str, product: pd.Series | None = None
) -> Floats:
    """One numeric term, for loans that start in those months: each `product`'s own, if given."""
    codes, names = (
        (0, ["tenure"]) if product is None else pd.factorize(product, use_na_sentinel=False)
    )
    values = [[getattr(era.for_product(each), name) for each in names] for era in schedule.eras]
    by_loan: Floats = np.array(values, dtype=float)[_era_numbers(schedule, start_month), codes]
    return by_loan


def _era_numbers(schedule: KhfcSchedule, start_month: Ints) -> Ints:
    schedule.on(int(start_month.min()))  # refuses a month before the programme
    return np.searchsorted([era.first_month for era in schedule.eras], start_month, "right") - 1


def _groups(numbers: Ints) -> list[tuple[int, Ints]]:
    return [(int(number), np.flatnonzero(numbers == number)) for number in np.unique(numbers)]


def _relative_prices(mix: BorrowerMix) -> Floats:
    prices = np.array([mix.region_prices[region] for region in mix.regions])
    relative: Floats = prices / np.average(prices, weights=list(mix.regions.values()))
    return relative


def _houses(
    schedule: KhfcSchedule, start_month: Ints, mean: Floats, deviation: float, uniform: pd.Series
) -> Floats:
    """Lognormal values, cut at the ceiling in the eras that refused a dearer house."""
    median = mean * np.exp(-(deviation**2) / 2)
    under = ndtr(np.log(term_by_loan(schedule, start_month, "house_ceiling") / median) / deviation)
    eligible = np.where(term_by_loan(schedule, start_month, "ceiling_on_market_value"), under, 1.0)
    houses: Floats = median * np.exp(deviation * ndtri(uniform.to_numpy() * eligible))
    return houses


def _choices(
    terms: KhfcTerms, mix: BorrowerMix, age: Ints, house: Floats, uniforms: pd.DataFrame
) -> pd.DataFrame:
    """What borrowers choose from one era's offer."""
    u = {name: uniforms[name].to_numpy() for name in uniforms}
    products = _offered(mix.products, PRODUCTS, terms.products)
    product = pick(products | dict.fromkeys(PREFERENTIAL, 0.0), u["product"])
    modest = house < terms.preferential_ceiling
    product[modest] = pick(products, u["product"][modest])
    years = _fixed_terms(terms, mix, age, u["period"]) * (product == "fixed_term")
    product[(product == "fixed_term") & (years == 0)] = "tenure"  # none is on offer at that age
    plan = pick(_offered(mix.plans, PLANS, terms.plans), u["plan"])
    plan[~product.isin(STEPPED_PRODUCTS)] = "level"
    draw_share, repays = np.zeros(len(house)), product.isin(REPAYMENT)
    for name in (*MIXED_PRODUCTS, *REPAYMENT):
        largest, takers = terms.for_product(name).withdrawal_share, product == name
        smallest = largest * mix.smallest_draw_share
        if name in REPAYMENT:
            smallest = min(max(smallest, terms.repayment_smallest_share), largest)
        draw_share[takers] = smallest + (largest - smallest) * u["draw"][takers]
    margins = (terms.for_product(name).margins for name in ("mortgage_repayment", "tenure"))
    return pd.DataFrame(
        {
            "product": product,
            "payment_plan": plan,
            "boost_years": _evenly(BOOST_YEARS, u["period"]) * (plan == "initial_boost"),
            "payment_years": years,
            "margin": np.where(repays, *(_evenly(each, u["margin"]) for each in margins)),
            "rate_index": np.where(_evenly(range(len(terms.margins)), u["margin"]), "cofix", "cd"),
            "draw_share": draw_share,
            "as_line": product.isin(MIXED_PRODUCTS) & (u["line"] < mix.line_share),
        }
    )


def _fixed_terms(terms: KhfcTerms, mix: BorrowerMix, age: Ints, uniform: Floats) -> Ints:
    """One of the mix's terms that is on offer at each age, or 0 where none is."""
    years = np.zeros(len(age), dtype=np.int64)
    for each, rows in _groups(age):
        if offered := [term for term in mix.fixed_terms if each in terms.fixed_term_ages(term)]:
            years[rows] = _evenly(offered, uniform[rows])
    return years


def _offered(
    odds: Mapping[str, float], known: Mapping[str, object], on_offer: Sequence[str]
) -> dict[str, float]:
    return {name: odds.get(name, 0.0) * (name in on_offer) for name in known}


def _evenly(options: Sequence[float], uniform: Floats) -> Floats:
    chosen: Floats = np.asarray(options)[(uniform * len(options)).astype(int)]
    return chosen
