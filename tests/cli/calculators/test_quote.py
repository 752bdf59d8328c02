import subprocess
import sys

import openpyxl
import pytest

LOAN = "--age 70 --house-value 100000000 --date 2024-03"


@pytest.fixture
def quote(cli):
    return lambda flags, *more: cli("quote", *flags.split(), *more)


def test_a_quote_names_its_table_and_says_how_an_age_was_filled(quote):
    out = quote("--age 72 --house-value 3e8 --date 2019-05-01").out
    assert "KHFC 2019-03" in out
    assert "between ages 70 and 75" in out


def test_a_capped_quote(quote):
    document = quote("--age 80 --house-value 9e8 --date 2014-06-30 --json").json
    assert (document["monthly_payment"], document["loan_limit"]) == (3_497_000, 500e6)
    assert document["capped"]


def test_a_date_with_no_table_is_an_estimate(quote):
    document = quote("--age 70 --house-value 3e8 --date 2017-01 --json").json
    assert (document["estimate"], document["table"]) == (True, None)
    assert 895_000 < document["monthly_payment"] < 999_000


def test_the_solved_sale_ratio_gives_back_the_table(quote):
    ratio = quote(f"{LOAN} --solve sale_ratio --json").json["solved"]["value"]
    fair = quote(f"{LOAN} --fair --sale-ratio {ratio} --json").json
    assert fair["monthly_payment"] == pytest.approx(295_630)


def test_the_fee_for_a_payment(quote):
    document = quote(f"{LOAN} --solve annual_fee_rate --payment 380000 --json").json
    assert document["monthly_payment"] == pytest.approx(380_000)
    assert document["annual_fee_rate"] == document["solved"]["value"]


def test_a_payment_that_the_cap_lowers_draws_a_warning(quote):
    flags = "--age 80 --house-value 12e8 --date 2024-03 --solve sale_ratio --payment 5e6"
    assert "5,000,000 is fair on the whole house" in quote(flags).err


def test_a_life_table_of_ones_own(quote, published):
    path = published / "life_table_us_1979_81.csv"
    own = quote(f"{LOAN} --fair --json --life-table", path).json
    assert own["monthly_payment"] > quote(f"{LOAN} --fair --json").json["monthly_payment"]


@pytest.mark.parametrize("fair", ["", "--fair"])
@pytest.mark.parametrize(
    "product",
    [
        *("", "--product preferential", "--payment-years 15", "--line 1e7 --draw-rate 0.1"),
        *("--product mortgage_repayment --initial-draw 4e7", "--plan step_up --spouse-age 73"),
    ],
)
def test_every_product_gives_json(quote, product, fair):
    document = quote(f"{LOAN} {product} {fair} --json").json
    assert document["estimate"] is bool(fair or "years" in product or "mortgage" in product)


def test_the_refund(quote):
    """KHFC's example: 5.14m of a 7.5m won fee after one year. This fee is a fifth of that."""
    refund = quote(f"{LOAN} --payoff-month 12 --json").json["refund"]
    assert 5 * refund == pytest.approx(5_140_000, abs=5_000)


@pytest.mark.parametrize(("payment", "past"), [(360_000, False), (400_000, True)])
def test_a_solved_fee_past_the_legal_ceiling_is_marked(quote, payment, past):
    flags = f"{LOAN} --solve upfront_fee_rate --payment {payment}"
    solved = quote(f"{flags} --json").json["solved"]
    assert (solved["value"] > 0.02, solved["past_ceiling"]) == (past, past)
    assert ("legal ceiling" in quote(flags).out) is past


def test_a_mortgage_may_take_more_than_a_withdrawal(quote):
    assert "Take 26,3" in quote(f"{LOAN} --initial-draw 4e7").err
    document = quote(f"{LOAN} --initial-draw 4e7 --product mortgage_repayment --json").json
    assert document["monthly_payment"] == pytest.approx(295_630 * (1 - 40 / 52.6), rel=1e-3)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--age 54 --house-value 3e8 --date 2024-03", "--age: Age 54 is not eligible"),
        ("--age 55 --house-value 3e8 --date 2019-03", "spouse"),
        ("--age 70 --house-value 3e8 --date 2007-06", "before the programme"),
        ("--age 70 --house-value 3e8 --date soon", "not a date"),
        ("--age 70 --house-value 1e9 --date 2014-01", "The ceiling is 900,000,000"),
        ("--age 70 --house-value 3", "in won"),
        ("--age 70 --house-value nan", "--house-value"),
        ("--age 70", "--house-value: This is missing"),
        ("--age 70 --house-value 3e8 --date 2024-03 --product preferential", "houses under"),
        (f"{LOAN} --fair --house-volatility -0.1", "--house-volatility"),
        (f"{LOAN} --fair --pricing-rate 5", "write 0.05"),
        (f"{LOAN} --sale-ratio 0.9", "Add --fair"),
        (f"{LOAN} --plan increasing", "not on offer"),
        (f"{LOAN} --plan initial_boost", "--boost-years"),
        (f"{LOAN} --product fixed_term", "payment years"),
        (f"{LOAN} --payment-years 40", "31 years or fewer"),
        (f"{LOAN} --solve growth", "house_growth"),
        (f"{LOAN} --solve sale_ratio --payment 9e7", "No sale_ratio"),
        ("--age 105 --house-value 3e8 --fair --limiting-age 130", "an age below 101"),
        ("--table t.xlsx --ages 80:60", "not a range"),
        ("--table t.csv", ".xlsx"),
    ],
)
def test_refusals(quote, flags, words):
    outcome = quote(flags)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


def test_a_table_goes_to_excel_and_replaces_only_its_own(quote, tmp_path):
    path = tmp_path / "table.xlsx"
    flags = "--date 2014-01 --ages 60:80:5 --table"
    assert quote(flags, path).status == quote(flags, path).status == 0
    book = openpyxl.load_workbook(path)
    sheet = book.worksheets[0]
    assert (sheet["A9"].value, sheet["J4"].value, sheet["J9"].value) == (80, 900e6, 3_497_000)
    book.properties.lastModifiedBy = "someone"
    book.save(path)
    edited = path.read_bytes()
    assert quote(flags, path).status == 2
    assert path.read_bytes() == edited
    assert list(tmp_path.iterdir()) == [path]


def test_a_fixed_term_table_keeps_to_its_ages(quote, tmp_path):
    document = quote("--date 2024-03 --payment-years 20 --json --table", tmp_path / "t.xlsx").json
    assert document["ages"] == list(range(55, 69))


def test_a_users_text_stays_text(tmp_path):
    from jutaek.models.contract.new_loan import Contract
    from jutaek.programmes.khfc.pricing.payment_workbook import write_payment_tables
    from jutaek.programmes.khfc.quoting import payment_table

    grid = payment_table(Contract(70, 1e8), [70], [1e8], "2024-03")
    write_payment_tables(grid, {"a": "=1+1", "b": "{=1+1}"}, tmp_path / "t.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "t.xlsx").worksheets[-1]
    assert [sheet[cell].data_type for cell in ("B1", "B2")] == ["s", "s"]


def imported_by(script):
    script += "; import sys; print(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
    return set(done.stderr.decode().split())


@pytest.mark.parametrize(
    ("product", "needed"),
    [("tenure", set()), ("preferential", {"scipy"})],  # its subsidy takes a solved sale ratio
)
def test_a_quote_from_a_table_imports_no_slow_library_that_it_does_not_need(product, needed):
    modules = imported_by(
        "from jutaek.programmes.khfc.quote_command import quoting as q;"
        "from jutaek import Contract;"
        f"q.quote(Contract(70, 1e8), '2024-03', product='{product}')"
    )
    assert {"pandas", "scipy", "numba", "pydantic"} & modules == needed


def test_no_other_command_slows_a_quote():
    modules = imported_by(f"from jutaek.cli import main; assert not main('quote {LOAN}'.split())")
    assert not {"pandas", "scipy", "numba"} & modules  # Typer itself imports pydantic
