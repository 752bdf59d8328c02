"""What `jutaek quote` does with KHFC's flags, and what it prints."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, fields
from typing import Any

from jutaek.cli.calculators.quote import HECM_FLAGS
from jutaek.cli.output import print_json, print_lines, print_table, warn
from jutaek.cli.read_flag import own_life_table
from jutaek.errors import InputError, Problem, Problems
from jutaek.inputs.dated_terms import contract_month
from jutaek.messages import joined, tr
from jutaek.models.contract.new_loan import Contract
from jutaek.models.pricing.equivalence import PricingBasis, solve_basis
from jutaek.programmes.khfc import quoting
from jutaek.programmes.khfc.pricing.products import PREFERENTIAL
from jutaek.programmes.khfc.pricing.quote import offer_label
from jutaek.programmes.khfc.pricing.terms import FEE_CEILING, LIMIT_AGE, KhfcTerms
from jutaek.programmes.khfc.pricing.terms_reader import load_terms

Flags = Mapping[str, Any]  # those that were given
Document = dict[str, Any]

CONTRACT = [field.name for field in fields(Contract)]
BASIS = [field.name for field in fields(PricingBasis)]
OFFER = ["date", "product", "house_type", "terms"]
# A flag on the left does nothing without one of those on the right.
NEEDS = {
    **dict.fromkeys(BASIS, ("fair", "solve")),
    "payment": ("solve",),
    "life_table_year": ("life_table",),
    "read": ("life_table",),
    "draw_rate": ("line",),
    "ages": ("table",),
    "house_values": ("table",),
}
CLASHES = {"table": ("age", "house_value", "solve", "payoff_month"), "solve": ("fair",)}
HOUSE_STEP = 100_000_000
LONGEST_RANGE = 100
AMOUNTS = {
    "monthly_payment": tr("Monthly payment (월지급금)"),
    "loan_limit": tr("Loan limit (대출한도)"),
    "max_withdrawal": tr("Largest withdrawal (인출한도)"),
    "compulsory_line": tr("Compulsory line (의무설정인출한도)"),
    "counted_house_value": tr("House value that counts"),
    "upfront_fee": tr("Upfront fee (초기보증료)"),
    "subsidy": tr("Subsidy, present value"),
    "refund": tr("Refund on payoff"),
}
RATES = {
    "annual_fee_rate": tr("Annual fee (연보증료)"),
    "pricing_rate": tr("Pricing rate"),
    "preferential_uplift": tr("Preferential uplift"),
}


def run(flags: Flags) -> None:
    problems = Problems()
    problems.add(*_usage_problems(flags))
    with problems.gathering():
        # A table, or the check of the other flags, needs only a stand-in age and house.
        stand_in: Document = {"age": 70, "house_value": HOUSE_STEP}
        contract = Contract(**stand_in | _chosen(flags, CONTRACT))
    with problems.gathering():
        basis = _basis(flags)
    problems.raise_any()
    if "table" in flags:
        document = _write_table(flags, contract, basis)
    else:
        document = _quote(flags, contract, basis)
    if flags["as_json"]:
        print_json(document)
    elif "table" in flags:
        print_lines(tr("Wrote {path}", path=document["file"]), *document["notes"])
    else:
        _print_quote(document)


def _usage_problems(flags: Flags) -> Iterator[Problem]:
    def named(*names: str) -> str:
        return joined(tr(" or "), ("--" + name.replace("_", "-") for name in names))

    given = {name for name, value in flags.items() if value is not False}
    for name in sorted(given & HECM_FLAGS):
        yield Problem(tr("This has no effect on khfc."), tr("Add --programme hecm."), key=name)
    for name in ("age", "house_value"):
        if not given & {name, "table"}:
            yield Problem(tr("This is missing."), tr("Give it, or ask for a --table."), key=name)
    for name, others in NEEDS.items():
        if name in given and given.isdisjoint(others):
            yield Problem(
                tr("This has no effect here."), tr("Add {flags}.", flags=named(*others)), key=name
            )
    for name, others in CLASHES.items():
        for other in others:
            if {name, other} <= given:
                yield Problem(
                    tr("This does not go with {flag}.", flag=named(name)),
                    tr("Drop one."),
                    key=other,
                )
    if {"table", "spouse_age"} <= given:
        yield Problem(
            tr("A table is by the younger's age alone."), tr("Drop it."), key="spouse_age"
        )
    if "payment" in given and flags.get("product") in PREFERENTIAL:
        yield Problem(tr("The payment already holds any uplift."), tr("Drop it."), key="product")


def _chosen(flags: Flags, names: list[str]) -> dict[str, Any]:
    return {name: flags[name] for name in names if name in flags}


def _basis(flags: Flags) -> PricingBasis:
    changes = _chosen(flags, [*BASIS, "date", "terms", "product"])
    if "life_table" in flags:
        changes["life_table"] = own_life_table(
            flags["life_table"], flags.get("life_table_year"), flags.get("read")
        )
    return quoting.pricing_basis(**changes)


def _stated(flags: Flags, basis: PricingBasis) -> Document:
    life_table = f"{flags.get('life_table', 'Korea, 2024')} {flags.get('life_table_year', '')}"
    return vars(basis) | {"life_table": life_table.strip()}


def _quote(flags: Flags, contract: Contract, basis: PricingBasis) -> Document:
    offer = _chosen(flags, OFFER)
    solved: Document = {}
    if "payment" in flags:
        basis = solve_basis(basis, contract, flags["payment"], flags["solve"])
    elif "solve" in flags:
        explanation = quoting.explain_payment(contract, flags["solve"], basis, **offer)
        basis, solved = explanation.basis, {"ages": [asdict(fit) for fit in explanation.ages]}
    is_fair = flags["fair"] or "payment" in flags
    quote = quoting.quote(contract, basis=basis if is_fair else None, **offer)
    if "payment" in flags and quote.capped:
        message = tr(
            "{payment:,.0f} is fair on the whole house. Only part of it counts, so the quote pays "
            "{monthly_payment:,.0f}.",
            payment=flags["payment"],
            monthly_payment=quote.monthly_payment,
        )
        warn([message])
    document = {"programme": flags["programme"], **asdict(quote)}
    if "payoff_month" in flags:
        document["refund"] = quote.refund(flags["payoff_month"])
    if is_fair or "solve" in flags:
        document["basis"] = _stated(flags, basis)
    if "solve" in flags:
        name, value = flags["solve"], vars(basis)[flags["solve"]]
        past_ceiling = name.endswith("fee_rate") and bool(value > FEE_CEILING.rate)
        document["solved"] = {"name": name, "value": value, "past_ceiling": past_ceiling, **solved}
    return document


def _write_table(flags: Flags, contract: Contract, basis: PricingBasis) -> Document:
    from jutaek.programmes.khfc.pricing.payment_workbook import write_payment_tables

    terms = load_terms(flags.get("terms")).on(contract_month(flags.get("date")))
    oldest = min(terms.oldest_priced_age, LIMIT_AGE - contract.payment_years)
    ages = list(range(terms.minimum_age, oldest + 1))
    if contract.payment_years:  # with none on offer, the youngest age's refusal says why
        ages = [
            age for age in ages if age in terms.fixed_term_ages(contract.payment_years)
        ] or ages[:1]
    grid = quoting.payment_table(
        contract,
        _range(flags, "ages", 1) or ages,
        _range(flags, "house_values", HOUSE_STEP) or _house_values(terms, flags.get("product")),
        basis=basis if flags["fair"] else None,
        **_chosen(flags, OFFER),
    )
    inputs = {name: value for name, value in vars(contract).items() if name not in CONTRACT[:2]}
    inputs |= _stated(flags, basis) if flags["fair"] else {}
    write_payment_tables(
        grid, {name: v for name, v in inputs.items() if v is not None}, flags["table"]
    )
    return {
        "file": str(flags["table"]),
        "ages": grid.ages,
        "house_values": grid.house_values,
        "monthly_payments": [[quote.monthly_payment for quote in row] for row in grid.quotes],
        "notes": grid.notes,
    }


def _house_values(terms: KhfcTerms, product: str | None) -> range:
    if product in PREFERENTIAL and terms.preferential_ceiling > HOUSE_STEP:
        return range(HOUSE_STEP // 2, int(terms.preferential_ceiling), HOUSE_STEP // 2)
    return range(HOUSE_STEP, int(terms.house_ceiling) + 1, HOUSE_STEP)


def _range(flags: Flags, name: str, usual_step: int) -> range | None:
    if name not in flags:
        return None
    try:
        numbers = [float(part) for part in flags[name].split(":")]
        first, last, step = numbers if len(numbers) == 3 else (*numbers, float(usual_step))
        if (
            all(n.is_integer() and n > 0 for n in numbers)
            and 0 <= (last - first) / step < LONGEST_RANGE
        ):
            return range(int(first), int(last) + 1, int(step))
    except ValueError:
        pass
    cure = tr(
        "Write FIRST:LAST or FIRST:LAST:STEP in whole numbers, for {count} values at most.",
        count=LONGEST_RANGE,
    )
    raise InputError(Problem(tr("{text} is not a range.", text=flags[name]), cure, key=name))


def _print_quote(document: Document) -> None:
    shown = {key: value for key, value in document.items() if value or key == "refund"}
    rows = [(label, f"{shown[key]:,.0f}") for key, label in AMOUNTS.items() if key in shown]
    rows += [(label, f"{shown[key]:.3%}") for key, label in RATES.items() if key in shown]
    kind = tr("Estimate") if document["estimate"] else tr("Quote")
    label = offer_label(document["product"], document["plan"], document["house_type"])
    print_table(
        tr(
            "{kind} in won: {label}, on the terms of {month}",
            kind=kind,
            label=label,
            month=document["month"],
        ),
        ["", ""],
        rows,
    )
    print_lines(*document["notes"])
    if basis := document.get("basis"):
        stated = [
            (k, f"{v:g}" if isinstance(v, float) else str(v))
            for k, v in basis.items()
            if v is not None
        ]
        print_table("\n" + tr("Basis"), ["", ""], stated)
    if solved := document.get("solved"):
        print_lines(
            "\n"
            + tr(
                "The payment is fair at {name} = {value:.6g}.",
                name=solved["name"],
                value=solved["value"],
            )
        )
        if solved["past_ceiling"]:
            print_lines(
                tr(
                    "That is past the legal ceiling of {rate:.0%} ({source}).",
                    rate=FEE_CEILING.rate,
                    source=FEE_CEILING.source,
                )
            )
        if "ages" in solved:
            fits = ([f"{value:,.0f}" for value in fit.values()] for fit in solved["ages"])
            print_table(
                tr("Level payments for each 100m won"), [tr("Age"), tr("KHFC"), tr("Fair")], fits
            )
