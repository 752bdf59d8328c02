"""Invented data for each kind and model of `jutaek fit`, and the commands that fit it."""

import math
from random import Random

# By the fitted file's name. File names are relative to the folder that `write_data` fills.
FITS = {
    "mortality-lee-carter": "mortality synthetic_life_tables.csv",
    "mortality-lee-carter-poisson": "mortality synthetic_deaths.csv",
    "house-prices-momentum": "house-prices synthetic_prices.csv",
    "house-prices-gbm": "house-prices synthetic_prices.csv --model gbm",
    "rates-cir": "rates synthetic_rates.csv",
    "rates-vasicek": "rates synthetic_rates.csv --model vasicek",
    "correlation-shocks": "correlation --prices synthetic_prices.csv --rates synthetic_rates.csv",
    "terminations-multinomial-logit": "terminations synthetic_history.csv --as-of 2025-12-31",
    "demand-regression": "demand synthetic_counts.csv",
    "demand-take-up": "demand synthetic_counts.csv --model take-up",
    "demand-plan": "demand synthetic_plan.csv --model plan --mix synthetic_mix.csv",
}
_LIVES = "loan_id,start_date,birth_date,sex,spouse_birth_date,spouse_sex"


def write_data(folder):
    random = Random(1)
    forces = list(_forces(random))
    tables = {
        "life_tables": ["year,sex,age,qx", *(f"{at},{-math.expm1(-m):.6f}" for at, m in forces)],
        "deaths": [
            "year,sex,age,deaths,exposure",
            *(f"{at},{round(50_000 * m)},50000" for at, m in forces),
        ],
        "prices": _monthly(_prices(random)),
        "rates": _monthly(_rates(random)),
        "history": [f"{_LIVES},exit_date,exit_cause", *_history(random)],
        "counts": ["year,contracts,eligible", *_counts(random)],
        "plan": ["year,low,central,high", "2025,5,10,20", "2026,6,12,24"],
        "mix": [
            f"{_LIVES},house_value",
            "a,2025-01-01,1955-01-01,F,,,200000000",
            "b,2024-01-01,1950-01-01,M,1956-01-01,F,500000000",
        ],
    }
    for name, rows in tables.items():
        (folder / f"synthetic_{name}.csv").write_bytes("\n".join([*rows, ""]).encode())


def _forces(random):
    for sex, level in (("M", -5.0), ("F", -5.6)):
        for year in range(2012, 2025):
            level += random.gauss(-0.015, 0.01)
            for age in range(55, 100):
                yield f"{year},{sex},{age}", math.exp(level + 0.095 * (age - 55))


def _monthly(values):
    return ["date,value", *(f"{2006 + i // 12}-{i % 12 + 1:02d},{x:.4f}" for i, x in values)]


def _prices(random):
    gap = change = 0.0
    for month in range(240):
        change = 0.6 * change - 0.01 * gap + random.gauss(0, 0.008)
        gap += change
        yield month, 100 * math.exp(0.002 * month + gap)


def _rates(random):
    percent = 3.0
    for month in range(240):
        percent += 0.04 * (3 - percent) + random.gauss(0, 0.15)
        yield month, percent


def _history(random):
    for number in range(900):
        start, age = random.randrange(2010, 2020), random.randrange(65, 85)
        spouse = f"{start - age + 3}-01-01,F" if number % 3 == 0 else ","
        year = start + 1 + int(random.expovariate(0.1))
        cause = random.choice(("death", "move_out", "payoff"))
        ending = f"{year}-06-28,{cause}" if year <= 2025 else ","
        yield f"H{number},{start}-03-15,{start - age}-01-01,{'MF'[number % 2]},{spouse},{ending}"


def _counts(random):
    for year in range(2008, 2025):
        contracts = 12_000 / (1 + math.exp(-0.45 * (year - 2014))) * random.uniform(0.93, 1.07)
        yield f"{year},{contracts:.0f},15000000"
