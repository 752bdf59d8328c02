"""docs/method/accounts.md worked month by month in plain Python: the yardstick for the statements.

It reads the worked example's files itself, and shares no code with the package.
"""

import csv
from collections import Counter, defaultdict

VALUATION = 12 * 2025 + 11
MONTHS = 900
DISCOUNT, LAGS = 1.035 ** (-1 / 12), {0: 0.25, 12: 0.75}
SIGNS = {"upfront_fees": 1, "fees": 1, "contributions": 1, "claims": -1, "expenses": -1}
AT_START = ("upfront_fees", "fees", "contributions")
STEPS = {
    "level": lambda k: 1,
    "increasing": lambda k: 1.03 if k and k % 12 == 0 else 1,
    "decreasing": lambda k: 0.97 if k and k % 12 == 0 else 1,
    "front_loaded": lambda k: 0.7 if k == 120 else 1,
    "step_up": lambda k: 1.045 if k and k % 36 == 0 else 1,
}


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _month(day):
    return 12 * int(day[:4]) + int(day[5:7]) - 1


def loan_months(loan, table, growth, deferral_years, direct_share):
    """{line: {month: amount}} for a loan in force or a future one."""
    out, start = defaultdict(Counter), _month(loan["start_date"]) - VALUATION
    house, payment = float(loan["house_value"]), float(loan["monthly_payment"])
    if start > 0:
        fee = float(loan["upfront_fee_rate"]) * house * (1 + growth) ** ((start - 1) / 12)
        out["upfront_fees"][start] = balance = fee
    else:
        fee, balance = float(loan["upfront_fee"]), float(loan["balance"])
    lives = [(loan[f"{p}birth_date"], loan[f"{p}sex"]) for p in ("", "spouse_") if loan[f"{p}sex"]]
    alive, household, in_force = [1.0] * len(lives), 1.0, 1.0

    def close(t):
        left = max(0, 1 - (t - start + 1) / (12 * deferral_years)) if deferral_years else 0
        out["unearned"][t], out["balance"][t] = in_force * fee * left, in_force * balance
        out["in_force"][t] = in_force

    if start <= 0:
        close(0)
    for t in range(max(start, 1), MONTHS):
        for i, (born, sex) in enumerate(lives):
            age = (VALUATION + t - _month(born)) // 12
            q = 1.0 if age >= 100 else table[age][sex] * 0.99 ** ((VALUATION + t) // 12 - 2024)
            alive[i] *= (1 - q) ** (1 / 12)
        before, household = household, alive[0] + alive[-1] * (1 - alive[0]) * (len(alive) - 1)
        exits = in_force * (1 - (household / before) ** 1.2)
        payment *= STEPS[loan["payment_plan"]](t - start)
        charged = (balance + payment) * float(loan["annual_fee_rate"]) / 12
        out["fees"][t] = in_force * charged
        out["contributions"][t] = in_force * balance * 0.002 / 12
        out["expenses"][t] = in_force * (balance * 0.0005 + 60_000) / 12
        balance = (balance + payment + charged) * (1 + (0.03 + float(loan["margin"])) / 12)
        sale = 0.88 * house * (1 + growth) ** (t / 12)
        claimed = exits * (1 - direct_share if balance <= sale else 1)
        out["claims"][t] = claimed * balance
        out["recoverable"][t] = claimed * min(balance * 1.04**0.75, sale)
        in_force = (in_force - exits) * 0.98 ** (1 / 12)
        close(t)
        if household == 0:
            break
    return start, out


def _value_after(loans, t):
    """At the end of month t, of all later events on the loans written by then."""
    value = 0.0
    for _, out in (loan for loan in loans if loan[0] <= t):
        for u in range(t + 1, MONTHS):
            value += sum(
                SIGNS[n] * out[n][u] * DISCOUNT ** (u - t - (n in AT_START)) for n in SIGNS
            )
            value += sum(
                out["recoverable"][u] * s * DISCOUNT ** (u + m - t) for m, s in LAGS.items()
            )
    return value


def statements(folder, years, fund, accounts, growth=0.01, direct_share=0.0, with_new_loans=True):
    """A row for the valuation date and for each year. `fund` and `accounts` are as in a review."""
    table = {
        int(r["age"]): {"M": float(r["male"]), "F": float(r["female"])}
        for r in rows(folder / "life_table.csv")
    }
    tape = rows(folder / "loans.csv") + (rows(folder / "new.csv") if with_new_loans else [])
    deferral, provision = accounts.get("deferral_years"), accounts.get("provision", {})
    loans = [loan_months(loan, table, growth, deferral, direct_share) for loan in tape]

    def total(line, t):
        return sum(out[line][t] for _, out in loans)

    def old_loans(t):
        return sum(out["in_force"][t] for start, out in loans if start <= 0)

    base, retained = fund["base_capital"], fund["retained_earnings"]
    unearned, provided = fund.get("unearned_fees", 0), fund.get("provisions", 0)
    owed = opening_owed = fund.get("recoveries_outstanding", 0)
    cash = base + retained + provided + unearned - owed
    earning = (1 + fund.get("investment_return", 0.035)) ** (1 / 12)
    found, year = [], Counter()
    for t in range(12 * years + 1):
        if t:
            flows = {name: total(name, t) for name in SIGNS}
            cash += sum(flows[name] for name in AT_START)
            flows["investment_income"] = cash * (earning - 1)
            # A twelfth of the opening recoveries comes in each month, with interest.
            collected = fund.get("recoveries_outstanding", 0) / 12 * DISCOUNT**-t * (t <= 12)
            accrued = opening_owed * (1 / DISCOUNT - 1)
            opening_owed += accrued - collected
            flows["recoveries"] = collected + sum(
                s * total("recoverable", t - m) for m, s in LAGS.items()
            )
            flows["recoveries_arising"] = total("recoverable", t) + accrued
            cash += (
                flows["investment_income"]
                + flows["recoveries"]
                - flows["claims"]
                - flows["expenses"]
            )
            owed += flows["recoveries_arising"] - flows["recoveries"]
            base += flows["contributions"]
            year.update(flows)
        if t % 12:
            continue
        future = _value_after(loans, t)
        if t:
            closing, provided_before = total("unearned", t), provided
            year["unearned_fees_adjustment"] = unearned - total("unearned", t - 12)
            year["earned_fees"] = total("unearned", t - 12) + year["upfront_fees"] - closing
            unearned = closing
            provided = {
                None: fund.get("provisions", 0) * old_loans(t) / old_loans(0),
                "rate": provision.get("rate", 0) * total("balance", t),
                "net_outflow": max(0, -future - unearned),
            }[provision.get("method")]
            year["provision_charge"] = provided - provided_before
            gains = (
                "earned_fees",
                "unearned_fees_adjustment",
                "fees",
                "recoveries_arising",
                "investment_income",
            )
            costs = ("claims", "expenses", "provision_charge")
            year["net_income"] = sum(year[n] for n in gains) - sum(year[n] for n in costs)
            retained += year["net_income"]
            year["injections"] = fund.get("injections", {}).get(2025 + t // 12, 0)
            year["government_cover"] = max(0, -retained) * accounts.get(
                "government_covers_losses", 0
            )
            base, retained = base + year["injections"], retained + year["government_cover"]
            cash += year["injections"] + year["government_cover"]
        stocks = {
            "cash": cash,
            "recoveries_owed": owed,
            "unearned_fees": unearned,
            "provisions": provided,
            "base_capital": base,
            "retained_earnings": retained,
            "capital_resources": base + retained,
            "guarantee_balance": total("balance", t),
            "economic_value": cash + owed + future,
        }
        found.append(dict(year) | stocks)
        year = Counter()
    return found
