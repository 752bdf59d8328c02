import pytest

from jutaek.programmes.hecm.pricing.quote import HecmLoan
from jutaek.programmes.hecm.pricing.terms_reader import load_terms
from jutaek.programmes.hecm.quoting import hecm_quote

HANDBOOK = "--age 75 --house-value 100000 --expected-rate 0.10"
ERA = 'format = 1\n[[era]]\nfrom = "2027-01"\nstatus = "assumed"\nsource = "A proposal"\n'


@pytest.fixture
def quote(cli):
    """Later flags replace the handbook's."""
    return lambda flags, *more: cli(
        "quote", "--programme", "hecm", *f"{HANDBOOK} --json {flags}".split(), *more
    )


@pytest.mark.parametrize("date", ["1994-11", "2025-09"])
def test_the_handbooks_payment(quote, date):
    quoted = quote(f"--plf 0.416 --costs 3500 --date {date}").json
    assert quoted["monthly_payment"] == pytest.approx(356.613, abs=0.0005)
    assert (quoted["loan_limit"], quoted["net_principal_limit"]) == (41_600, 38_100)


def test_the_handbooks_factor(quote):
    factor = quote("--plf solve --date 2025-09").json["principal_limit_factor"]
    assert factor == pytest.approx(0.416, abs=0.003)


@pytest.mark.parametrize(
    ("flags", "plan", "months", "line"),
    [
        ("", "tenure", 300, 0),
        ("--age 98", "tenure", 60, 0),
        ("--spouse-age 60 --initial-draw 5000", "tenure", 300, 0),
        ("--spouse-age 62", "tenure", 456, 0),
        ("--spouse-age 62 --non-borrowing-spouse", "tenure", 300, 0),
        ("--age 55 --spouse-age 80", "tenure", 240, 0),
        ("--payment-years 10", "term", 120, 0),
        ("--line 5000", "modified_tenure", 300, 5_000),
        ("--payment-years 7 --line 5000 --initial-draw 900", "modified_term", 84, 5_000),
    ],
)
def test_the_balance_meets_the_growing_limit_as_payments_end(quote, flags, plan, months, line):
    quoted = quote(f"--plf 0.416 --costs 3500 --date 2012-01 {flags}").json
    balance, growth = 3_500 + quoted["initial_draw"], 1 + (0.10 + 0.0125) / 12
    for _ in range(months):
        balance = (balance + quoted["monthly_payment"]) * growth
    assert (quoted["plan"], quoted["line"]) == (plan, line)
    assert balance == pytest.approx((41_600 - line) * growth**months)


@pytest.mark.parametrize(
    ("flags", "draw", "line", "premium"),
    [
        ("--plan lump_sum --date 2012-01 --costs 4000", 46_000, 0, 2_000),
        ("--plan lump_sum --date 2015-01 --costs 4000", 26_000, 0, 500),
        ("--plan lump_sum --date 2015-01 --costs 28000", 5_000, 0, 2_500),
        ("--plan line_of_credit --date 2015-01 --costs 4000", 0, 46_000, 500),
        ("--plan line_of_credit --date 2015-01 --costs 28000", 0, 22_000, 2_500),
        ("--plan line_of_credit --date 2015-01 --costs 28e3 --first-year-line 2e3", 0, 22_000, 500),
        ("--plan lump_sum --date 2012-01 --saver", 49_990, 0, 10),
        # 1,200 of charges are an obligation; the rest of the set-aside is out of reach.
        ("--plan lump_sum --costs 4000 --set-aside 9000 --set-aside-payment 100", 24_800, 0, 2_000),
        ("--plan lump_sum --costs 4000 --set-aside 3e4 --set-aside-payment 100", 16_000, 0, 2_000),
        ("--plan line_of_credit --costs 4000 --set-aside 9000", 0, 37_000, 2_000),
        # The charges alone bring the higher premium, which is then what is financed.
        ("--plan lump_sum --date 2015-01 --set-aside 3e4 --set-aside-payment 2500", 5e3, 0, 2_500),
        ("--plan lump_sum --date 2018-01 --costs 48000", 2_000, 0, 2_000),
        ("--plan line_of_credit --date 2018-01 --initial-draw 8000", 8_000, 40_000, 2_000),
    ],
)
def test_the_first_years_limit_and_its_premium(quote, flags, draw, line, premium):
    quoted = quote(f"--plf 0.5 {flags}").json
    found = [quoted[key] for key in ("initial_draw", "line", "upfront_fee", "monthly_payment")]
    assert found == pytest.approx([draw, line, premium, 0])


def test_a_spouse_under_62_sets_the_factor_but_not_the_tenure_period(quote):
    loan = "--age 70 --spouse-age 55 --house-value 300000 --expected-rate 0.065 --date 2026-01"
    quoted = quote(f"{loan} --plf 0.35").json
    assert (round(quoted["monthly_payment"], 2), quoted["payment_months"]) == (654.83, 360)
    young, old = (quote(loan.replace("55", age)).json for age in ("55", "70"))
    assert young["principal_limit_factor"] < old["principal_limit_factor"]


def test_payments_that_would_pass_the_first_years_limit_are_reduced_for_that_year(quote):
    flags = "--plf 0.5 --costs 20000 --initial-draw 4000 --payment-years 2 --date"
    limited, free = (quote(f"{flags} {date}").json for date in ("2018-01", "2009-01"))
    assert limited["first_year_payment"] == pytest.approx((30_000 - 24_000) / 12)
    assert limited["monthly_payment"] == free["monthly_payment"] == free["first_year_payment"]
    assert any("reduces its payments to 500.00" in note for note in limited["notes"])


@pytest.mark.parametrize(
    ("date", "old_claim", "old_premium", "premium"),
    [
        ("2015-01", 80_000, 400, 100),  # 0.5% of 100,000, less the old premium
        ("2015-01", 80_000, 1_600, 0),
        ("2020-01", 50_000, 1_000, 500),  # 3% of the rise, less the old premium
        ("2020-01", 80_000, 1_600, 0),
        ("2020-01", 20_000, 100, 2_000),  # never more than a new loan's 2%
    ],
)
def test_the_credit_for_a_refinanced_loan(quote, date, old_claim, old_premium, premium):
    old = f"--refinanced-claim {old_claim} --refinanced-premium {old_premium}"
    quoted = quote(f"--plf 0.5 --date {date} {old}").json
    assert (quoted["upfront_fee"], quoted["costs"]) == pytest.approx((premium, premium))


LIMITS = {"2009-02-23": 417_000, "2009-02-24": 625_500, "2009-02": 625_500, "2025-12": 1_209_750}


@pytest.mark.parametrize(("date", "limit"), LIMITS.items())
def test_a_house_counts_up_to_the_claim_limit(quote, date, limit):
    quoted = quote(f"--plf 0.5 --house-value 2e6 --date {date}").json
    assert (quoted["max_claim"], quoted["loan_limit"]) == (limit, limit / 2)


def test_solved_factors_rise_with_age_and_fall_with_the_rate():
    def factor(age, rate):
        return hecm_quote(HecmLoan(age, 1e5, rate), "2025-09").principal_limit_factor

    assert factor(62, 0.08) < factor(70, 0.08) < factor(70, 0.07) < factor(85, 0.07)
    assert factor(95, 0.15) == factor(103, 0.15) < factor(70, 0.01) == 0.75


def test_a_table_of_factors(quote, tmp_path):
    table = tmp_path / "plf.csv"
    table.write_text("age,5.000%,5.125%\n70,0.50,0.48\n71,0.52,0.51\n", encoding="utf-8")
    for age, rate, factor in ((70, 0.0506, 0.5), (70, 0.0507, 0.48), (90, 0.03, 0.52)):
        quoted = quote(f"--age {age} --expected-rate {rate} --plf", table).json
        assert quoted["principal_limit_factor"] == factor
    assert "no rate near 5.200%" in quote("--expected-rate 0.052 --plf", table).err
    assert "starts at age 70" in quote("--age 69 --expected-rate 0.05 --plf", table).err


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("--age 61", "--age"),
        ("--spouse-age 40", "--age"),
        ("--expected-rate 10", "--expected-rate"),
        ("--plf 41.6", "--plf"),
        ("--plf nan", "--plf"),
        ("--plf absent.csv", "absent.csv"),
        ("--costs -1", "--costs"),
        ("--costs 50000", "--costs"),
        ("--line 45000", "--line"),
        ("--initial-draw 30000", "--initial-draw"),
        ("--non-borrowing-spouse", "--spouse-age"),
        ("--age 60 --spouse-age 70 --non-borrowing-spouse", "--age"),
        ("--set-aside 50000", "--set-aside"),
        ("--set-aside -1", "--set-aside"),
        ("--set-aside-payment 100", "--set-aside"),
        ("--first-year-line 100", "--first-year-line"),
        ("--line 500 --first-year-line 600", "--first-year-line"),
        ("--saver", "--saver"),
        ("--saver --date 2010-10-03", "--saver"),
        ("--refinanced-claim 90000", "--refinanced-premium"),
        ("--refinanced-claim 9e4 --refinanced-premium 0 --date 2012-01", "--refinanced-claim"),
        ("--plan term", "--payment-years"),
        ("--plan tenure --line 100", "--line"),
        ("--plan level", "--plan"),
        ("--date 1980-01", "--date"),
        ("--fair", "--fair"),
        ("--programme khfc --house-value 3e8", "--expected-rate"),
        ("--programme fha", "--programme"),
    ],
)
def test_bad_flags_are_named(quote, flags, named):
    outcome = quote(flags)
    assert outcome.status == 2 and outcome.err.startswith(f"error: {named}:")


def test_a_users_era_changes_only_what_it_lists(tmp_path):
    file = tmp_path / "terms.toml"
    file.write_text(ERA + "upfront_fee_rate = 0.01", encoding="utf-8")
    before, after = (load_terms(file).on(12 * 2027 + offset) for offset in (-1, 0))
    assert (before.upfront_fee_rate, before.provenance["upfront_fee_rate"].status) == (
        0.02,
        "sourced",
    )
    assert (after.upfront_fee_rate, after.high_draw_fee_rate) == (0.01, 0.01)
    assert (after.claim_limit, after.provenance["upfront_fee_rate"].status) == (
        1_249_125,
        "assumed",
    )


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (ERA.replace("= 1", "= 2"), "Upgrade"),
        (ERA.replace("format = 1", ""), "format = 1"),
        (ERA.replace("2027-01", "1970-01"), "era[1].from"),
        (ERA.replace("2027-01", "soon"), "era[1].from"),
        (ERA + "claim_limt = 2e6", "claim_limit"),
        (ERA + "annual_fee_rate = 0.5", "0.005"),
        (ERA + "claim_limit = nan", "era[1].claim_limit"),
    ],
)
def test_a_bad_file_of_terms(quote, tmp_path, text, said):
    (tmp_path / "terms.toml").write_text(text, encoding="utf-8")
    outcome = quote("--terms", tmp_path / "terms.toml")
    assert outcome.status == 2 and said in outcome.err and "terms.toml" in outcome.err
