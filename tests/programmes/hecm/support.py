"""A one-file HECM review, and its loans worked month by month in plain Python."""

import csv
from collections import Counter

from tests.conftest import ROOT

VALUATION = 12 * 2025 + 8
LOAN = {
    "loan_id": "A",
    "start_date": "2015-03-10",
    "birth_date": "1944-06-20",
    "sex": "F",
    "spouse_birth_date": "",
    "spouse_sex": "",
    "house_value": 260_000,
    "max_claim": 250_000,
    "balance": 200_000,
    "assigned": "N",
    "payment_option": "modified_tenure",
    "monthly_payment": 400,
    "term_months": 0,
    "undrawn_line": 30_000,
    "rate_type": "monthly",
    "note_rate": 0.06,
    "margin": 0.02,
    "periodic_cap": "",
    "rate_ceiling": 0.13,
    "rate_floor": "",
    "annual_fee_rate": 0.0125,
}
LUMP_SUM = {"payment_option": "lump_sum", "monthly_payment": 0, "undrawn_line": 0}
FIXED = LUMP_SUM | {"rate_type": "fixed", "margin": "", "rate_ceiling": ""}
# The index leaps and then collapses, so that every cap and floor is met.
INDEX = {2025: 0.04, 2026: 0.04, 2027: 0.12, 2028: 0.12, 2029: 0.12, 2030: 0.12, 2031: 0.0}
INDEX |= {2032: 0.0, 2033: 0.0, 2034: 0.0, 2035: 0.0, 2036: 0.0, 2037: 0.03}
DRAW_RATES = [0.5] * 11 + [0.3, 0.1]
REVIEW = f"""
format = 1
programme = "hecm"
valuation_date = 2025-09-30
portfolio = {{ loans = "loans.csv" }}
mortality = {{ table = "us-1979-81", table_year = 1980, improvement = 0.01, limiting_age = 105 }}
termination = {{ move_out_factor = 1.3, voluntary_rate = 0.02, default_rate = 0.015 }}
servicing = {{ draw_rate = {DRAW_RATES}, assignment_share = 0.8 }}
[economy]
short_rate = {{ {", ".join(f"{year} = {rate}" for year, rate in INDEX.items())} }}
house_growth = 0.03
discount_rate = 0.04
[recovery]
sale_ratio = 0.85
claim_interest = 0.05
lags = [{{ months = 6, share = 0.25 }}, {{ months = 18, share = 0.75 }}]
[fund]
base_capital = 1_000
retained_earnings = 9_000
lender_contribution_rate = 0
expense_rate = 0
expense_per_loan = 120
"""


def write_tape(path, *loans):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list({name: 0 for loan in loans for name in loan}))
        writer.writeheader()
        writer.writerows(loans)


def write_review(folder, *loans):
    write_tape(folder / "loans.csv", *loans)
    (folder / "review.toml").write_text(REVIEW, encoding="utf-8")
    return folder / "review.toml"


def _month(day):
    return 12 * int(day[:4]) + int(day[5:7]) - 1


def death_rates():
    path = ROOT / "validation" / "published" / "life_table_us_1979_81.csv"
    rows = csv.DictReader(path.read_text(encoding="utf-8").splitlines())
    return {int(row["age"]): float(row["female"]) for row in rows}


def by_hand(loan, assignment_share=0.8, debenture_rate=None, index=INDEX):
    """A woman's loan: its month-end balances, and FHA's flows as {line: {month: amount}}."""
    q, set_aside = death_rates(), loan.get("set_aside", 0)
    names = "upfront_fees fees claims assignment_claims note_advances note_payoffs recoveries"
    flows = {name: Counter() for name in [*names.split(), "expenses"]}
    start, born = _month(loan["start_date"]), _month(loan["birth_date"])
    rate, line, most = loan["note_rate"], loan["undrawn_line"], loan["max_claim"]
    mip = loan["annual_fee_rate"]
    if start > VALUATION:
        flows["upfront_fees"][start - VALUATION - 1] = premium = loan["upfront_fee_rate"] * most
        balance = premium + loan["initial_draw"]
    else:
        balance = loan["balance"]
    with_lender, with_fha = (0.0, 1.0) if loan.get("assigned") == "Y" else (1.0, 0.0)
    chosen, balances = balance > most, []

    for month in range(max(start, VALUATION + 1), born + 12 * 105 + 1):
        t, k, age = month - VALUATION, month - start, (month - born) // 12
        if k and (
            loan["rate_type"] == "monthly" or (loan["rate_type"] == "annual" and k % 12 == 0)
        ):
            wanted = max(index[min(month // 12, max(index))], 0) + loan["margin"]
            step = loan["periodic_cap"] or 1
            rate = min(max(wanted, rate - step, loan["rate_floor"] or 0), rate + step)
            rate = min(rate, loan["rate_ceiling"])
        draw = line * (1 - (1 - DRAW_RATES[min(k // 12, 12)]) ** (1 / 12))
        line = (line - draw) * (1 + (rate + mip) / 12)
        paying = not loan["term_months"] or k < loan["term_months"]
        payment = loan.get("first_year_payment" if k < 12 else "", loan["monthly_payment"])
        charges = min(loan.get("set_aside_payment", 0), set_aside)
        set_aside = (set_aside - charges) * (1 + (rate + mip) / 12)
        advance = draw + payment * paying + charges
        if "max_mortgage" in loan and balance + advance > loan["max_mortgage"]:
            advance = max(loan["max_mortgage"] - balance, 0)
        premium = (balance + advance) * mip / 12
        balance = (balance + advance + premium) * (1 + rate / 12)
        balances.append(balance)
        flows["fees"][t - 1] += with_lender * premium
        flows["note_advances"][t - 1] += with_fha * advance
        flows["expenses"][t] += (with_lender + with_fha) * 10

        dying = q[age] * 0.99 ** (month // 12 - 1980) if age < 105 else 1
        stays = (1 - dying) ** (1.3 / 12) * (1 - 0.015) ** (1 / 12)
        pays_off = 1 - 0.98 ** (1 / 12)
        sale = 0.85 * loan["house_value"] * 1.03 ** (t / 12)
        claim = min(max(balance - sale, 0), most)
        if debenture_rate:
            claim *= (1 + debenture_rate) ** (15 / 12)
            if loan.get("case_number_date", loan["start_date"]) >= "2017-09-19":
                claim = min(claim, most)
            claim *= 0.25 * 1.04**-0.5 + 0.75 * 1.04**-1.5
        flows["claims"][t] += with_lender * (1 - stays) * claim
        repaid = with_fha * (1 - stays) * min(balance * 1.05 ** (15 / 12), sale)
        flows["recoveries"][t + 6] += 0.25 * repaid
        flows["recoveries"][t + 18] += 0.75 * repaid
        flows["note_payoffs"][t] += with_fha * stays * pays_off * balance
        with_lender, with_fha = (
            share * stays * (1 - pays_off) for share in (with_lender, with_fha)
        )

        if balance >= 0.98 * most and not chosen:
            chosen, moving = True, with_lender * assignment_share
            flows["assignment_claims"][t] += moving * min(balance, most)
            with_lender, with_fha = with_lender - moving, with_fha + moving
    return balances, flows


def present_values(flows):
    return {
        name: sum(amount * 1.04 ** (-month / 12) for month, amount in line.items())
        for name, line in flows.items()
    }
