"""Names that are not UTF-8, as Linux leaves them after unzipping a file from Korean Windows."""

import shutil
import sys

import pytest

from tests.support import EXAMPLE, tape_of, write_tape

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux allows such names")

CP949 = "자료".encode("cp949").decode("utf-8", "surrogateescape")
RATES = EXAMPLE.parents[1] / "inputs" / "cases" / "label-spelt-two-ways" / "clean.csv"


@pytest.fixture
def folder(tmp_path):
    folder = shutil.copytree(EXAMPLE.parent, tmp_path / CP949)
    shutil.copy(folder / "review.toml", folder / f"{CP949}.toml")
    shutil.copy(RATES, folder / f"{CP949}.csv")
    return folder


def test_a_review_runs_in_such_a_folder(cli, folder):
    review = folder / "review.toml"
    write_tape(review, tape_of(review).assign(note="450312-2345678"))  # so its copy is masked
    random = "stochastic={ paths = 2, seed = 1 }"
    assert cli("run", review, "--set", random, "--out", folder / "out").status == 0
    assert cli("verify", folder / "out").status == 0


@pytest.mark.parametrize(
    "command",
    [
        "run {name}/{name}.toml --out out",
        "run {name}/review.toml --set portfolio.loans=../{name}/loans.csv --out out",
        "fit rates {name}/{name}.csv --out out/rates.json",
        "init out --tape {name}/loans.csv",
    ],
)
def test_a_name_that_must_be_recorded_is_refused(cli, folder, monkeypatch, command):
    monkeypatch.chdir(folder.parent)
    found = cli(*command.format(name=CP949).split())
    assert found.status == 2 and "is not in UTF-8, so it cannot be recorded. Rename" in found.err
