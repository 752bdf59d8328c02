"""Whatever setting a reader asks for, the command that met the fault can give it."""

import pytest

from jutaek.cli.read_flag import SETTINGS, with_flag
from jutaek.errors import Problem
from jutaek.inputs.tabular.decoding import CURE
from jutaek.inputs.tabular.source import Source

QUOTE = "quote --age 70 --house-value 3e8 --date 2024-03 --fair --json"
OPTION = (
    "option --age 70 --house-value 300 --rate 0.03 --volatility 0.1 --payment 1 --loan-rate 0.05 "
    "--upfront-fee-rate 0.02 --annual-fee-rate 0.005 --json"
)
HECM = "quote --programme hecm --age 75 --house-value 100000 --expected-rate 0.1 --json"


def test_every_setting_can_be_given():
    assert {"path", *SETTINGS} == set(Source.model_fields)


@pytest.mark.parametrize(
    ("cure", "flag"),
    [
        (CURE, "--read rates.encoding=VALUE"),
        ("Add a row that names the columns, or set header_row.", "--read rates.header_row=VALUE"),
        ('Set units, as in units = "천원".', "--read rates.units=VALUE"),
        ('Map yours: columns = { a = "A" }.', "--read rates.columns.NAME=VALUE"),
        ("Set series to one of: a; b.", "--read rates.series=VALUE"),
        ("Set table_year.", "--life-table-year"),
    ],
)
def test_a_cure_names_its_flag(cure, flag):
    assert with_flag(Problem("", cure), "rates").cure == f"{cure} On the command line: {flag}."


@pytest.mark.parametrize(("command", "key"), [(QUOTE, "monthly_payment"), (OPTION, "put")])
def test_a_life_table_takes_its_settings(cli, tmp_path, command, key):
    rows = "".join(f"{age}\t{1.1 ** (age - 112):.6f}\n" for age in range(60, 111))
    unclear, plain = tmp_path / "unclear.txt", tmp_path / "plain.txt"
    unclear.write_text(f"age\tq\n{rows}", encoding="utf-8")
    plain.write_text(f"age\tfemale\n{rows}", encoding="utf-8")
    command = [*command.split(), "--life-table"]
    assert "--read sex=VALUE" in cli(*command, unclear).err
    settled = cli(*command, unclear, "--read", "sex=female", "--read", r"delimiter=\t")
    assert settled.json[key] == cli(*command, plain).json[key]
    assert "--life-table-year" in cli(*command, "korea-2024", "--life-table-year", 2000).err


def test_a_table_of_factors_takes_its_settings(cli, tmp_path):
    path = tmp_path / "plf.csv"
    path.write_text("age,rate,HUD\n75,0.1,0.416\n", encoding="utf-8")
    found = cli(*HECM.split(), "--plf", path, "--read", "columns.factor=HUD").json
    assert found["principal_limit_factor"] == 0.416


@pytest.mark.parametrize("command", [QUOTE, f"{QUOTE} --life-table korea-2024", OPTION, HECM])
def test_a_setting_with_no_file_is_refused(cli, command):
    outcome = cli(*command.split(), "--read", "sheet=1")
    assert outcome.status == 2 and "--read" in outcome.err
