"""Who may borrow, and what is on offer, in a contract month."""

from collections.abc import Iterator

from jutaek.errors import InputError, Problem, suggest
from jutaek.messages import joined, tr
from jutaek.models.contract.new_loan import Contract
from jutaek.models.units import month_label
from jutaek.programmes.khfc.pricing.products import PREFERENTIAL, PRODUCTS, REPAYMENT
from jutaek.programmes.khfc.pricing.terms import LIMIT_AGE, KhfcTerms

YOUNGEST_SPOUSE = 40  # the first age of the built-in life table
SMALLEST_HOUSE = 1_000_000  # won; anything less was surely written in 만원 or 억원
SHAPES = {
    "tenure": tr("It takes no draw, line or fixed term."),
    "mixed": tr("It takes an initial draw or a line, and no fixed term."),
    "fixed_term": tr("It takes a number of payment years."),
    "mortgage_repayment": tr("It takes the mortgage as its initial draw, and no fixed term."),
    "preferential": tr("It takes no fixed term."),
    "preferential_mixed": tr("It takes an initial draw or a line, and no fixed term."),
    "preferential_repayment": tr("It takes the mortgage as its initial draw, and no fixed term."),
}


def infer_product(contract: Contract) -> str:
    """The ordinary product that a contract's term and draws amount to."""
    if contract.payment_years:
        return "fixed_term"
    return "mixed" if contract.initial_draw or contract.line else "tenure"


def check_eligible(terms: KhfcTerms, month: int, contract: Contract, product: str) -> None:
    problems = [*_borrower_problems(terms, month, contract)]
    problems += _product_problems(terms, month, contract, product)
    if problems:
        raise InputError(*problems)


def _borrower_problems(terms: KhfcTerms, month: int, contract: Contract) -> Iterator[Problem]:
    when = month_label(month)
    if max(age for _, age in contract.lives) < terms.minimum_age:
        message = tr(
            "Age {age} is not eligible: the minimum in {when} is {minimum_age}.",
            age=contract.age,
            when=when,
            minimum_age=terms.minimum_age,
        )
        yield Problem(
            message, tr("If a spouse has reached it, give the spouse's age too."), key="age"
        )
    elif terms.both_must_be_of_age and contract.younger_age < terms.minimum_age:
        message = tr(
            "In {when} both spouses had to be {minimum_age} or older.",
            when=when,
            minimum_age=terms.minimum_age,
        )
        key = "age" if contract.age == contract.younger_age else "spouse_age"
        yield Problem(message, tr("Check the ages and the date."), key=key)
    elif contract.younger_age < YOUNGEST_SPOUSE:
        message = tr("A spouse of {age} is too young to price.", age=contract.younger_age)
        key = "age" if contract.age == contract.younger_age else "spouse_age"
        yield Problem(
            message,
            tr("Ages start at {age}.", age=YOUNGEST_SPOUSE),
            key=key,
        )
    if terms.ceiling_on_market_value and contract.house_value > terms.house_ceiling:
        message = tr(
            "A house of {house_value:,.0f} won is not eligible in {when}.",
            house_value=contract.house_value,
            when=when,
        )
        yield Problem(
            message,
            tr("The ceiling is {house_ceiling:,.0f}.", house_ceiling=terms.house_ceiling),
            key="house_value",
        )
    if contract.house_value < SMALLEST_HOUSE:
        message = tr(
            "{house_value:,.0f} won is too little for a house.", house_value=contract.house_value
        )
        yield Problem(message, tr("Give it in won: 300000000 for 3억."), key="house_value")


def _product_problems(
    terms: KhfcTerms, month: int, contract: Contract, product: str
) -> Iterator[Problem]:
    if product not in PRODUCTS:
        yield Problem(
            tr("{product} is not a product.", product=product),
            suggest(product, PRODUCTS),
            key="product",
        )
        return
    for key, name, offered in (
        ("plan", contract.plan, terms.plans),
        ("product", product, terms.products),
    ):
        if name not in offered:
            message = tr("{name} is not on offer in {month}.", name=name, month=month_label(month))
            yield Problem(message, tr("Choose from: {names}.", names=", ".join(offered)), key=key)
    needed: dict[str, tuple[str, ...]] = {"preferential": ("tenure", "mixed")}
    needed |= dict.fromkeys((*REPAYMENT, "preferential_mixed"), ("mixed",))
    if infer_product(contract) not in needed.get(product, (product,)):
        yield Problem(
            tr("The term and draws do not suit {product}.", product=product),
            SHAPES[product],
            key="product",
        )
    longest = LIMIT_AGE - min(contract.younger_age, terms.oldest_priced_age)
    if contract.payment_years > longest:
        message = tr("The term runs past age {limit_age}.", limit_age=LIMIT_AGE)
        yield Problem(
            message, tr("Give {longest} years or fewer.", longest=longest), key="payment_years"
        )
    elif contract.payment_years:
        yield from _fixed_term_problems(terms, contract)
    if contract.payment_years and contract.boost_years >= contract.payment_years:
        message = tr("The payments end before the boost does.")
        yield Problem(message, tr("Choose the level plan."), key="boost_years")
    ceiling = terms.preferential_ceiling
    if product in PREFERENTIAL and 0 < ceiling <= contract.house_value:
        message = tr(
            "The preferential type is for houses under {ceiling:,.0f} won.", ceiling=ceiling
        )
        yield Problem(message, tr("Choose another product."), key="house_value")


def _fixed_term_problems(terms: KhfcTerms, contract: Contract) -> Iterator[Problem]:
    years, age = contract.payment_years, contract.younger_age
    if age not in terms.fixed_term_ages(years):
        bands = (
            tr("{term} years at {low}–{high}", term=term, low=low, high=high)
            for term, low, high in terms.fixed_terms
        )
        message = tr("A term of {years} years is not on offer at age {age}.", years=years, age=age)
        cure = tr("By the younger's age, the terms are: {bands}.", bands=joined(", ", bands))
        yield Problem(message, cure, key="payment_years")
