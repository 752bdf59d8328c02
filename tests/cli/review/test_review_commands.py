"""init, check, run, trace, compare and verify, as a user or a scheduler calls them."""

import json
import os
import shutil
import signal
import subprocess
import sys

import pandas as pd
import pytest

from jutaek import run_review
from jutaek.archive.layout import write_json
from jutaek.inputs.config.files import sha256_of
from tests.support import EXAMPLE, edit, tape_of, write_tape


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def first_result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("결과 폴더")
    run_review(EXAMPLE, folder)
    return folder


@pytest.fixture
def result(first_result, tmp_path):
    return shutil.copytree(first_result, tmp_path / "result")


@pytest.fixture
def no_reports(monkeypatch):
    """For tests that are not about the reports, which take most of a small review's time."""
    monkeypatch.setattr("jutaek.review.write_reports", lambda *arguments: None)


def test_a_result_folder_holds_what_the_manifest_says(result):
    manifest = read_json(result / "manifest.json")
    reports = {
        f"review.{language}.{kind}" for language in ("ko", "en") for kind in ("html", "xlsx")
    }
    assert reports | {"results.json", "loans.parquet"} <= set(manifest["outputs"])
    assert all(sha256_of(result / name) == digest for name, digest in manifest["outputs"].items())
    assert manifest["inputs"]["loans.csv"] == sha256_of(EXAMPLE.with_name("loans.csv"))
    assert manifest["assumptions"]["economy"]["discount_rate"] == 0.035
    assert set(manifest["seconds"]) == {"read", "project", "report"}
    loans = pd.read_parquet(result / "loans.parquet")
    assert loans["npv"].sum() == pytest.approx(-237952309.90255466)


def test_the_same_inputs_give_the_same_bytes_and_json_is_alone_on_stdout(
    cli, example, result, no_reports
):
    before = (result / "results.json").read_bytes()
    ran = cli("run", example, "--out", result, "--json", "--workers", 1)
    assert ran.json == json.loads(before)
    assert (result / "results.json").read_bytes() == before
    assert "\x1b" not in ran.err
    assert "base case" in ran.err


@pytest.mark.parametrize(
    ("limit", "status"), [("law", 0), ("decree,economic-value", 3), ("any", 3), ("lawn", 2)]
)
def test_fail_on(cli, tmp_path, no_reports, limit, status):
    assert cli("run", EXAMPLE, "--out", tmp_path, "--fail-on", limit).status == status
    assert (tmp_path / "results.json").exists() == (status != 2)


def test_bad_input_leaves_the_earlier_result_whole(cli, result):
    refused = cli("run", EXAMPLE, "--out", result, "--set", "economy.discount_rate=3.5", "--json")
    assert refused.status == 2
    assert "--set, economy.discount_rate" in refused.err
    assert json.loads(refused.out)["problems"][0]["key"] == "economy.discount_rate"
    assert cli("verify", result).status == 0


def test_a_failed_self_check_fails_the_run(cli, result, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("jutaek.projection.execution.block.gap", lambda *arguments: 1.0)
        failed = cli("run", EXAMPLE, "--out", result, "--set", "economy.house_growth=0.02")
    assert failed.status == 1
    assert "loans_sum_to_total" in failed.err
    assert cli("verify", result).status == 0


@pytest.mark.skipif(os.name == "nt", reason="Windows has no signal for one process's Ctrl-C")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_stopped_run_leaves_the_earlier_result_whole(cli, result, stop):
    command = [sys.executable, "-m", "jutaek", "run", EXAMPLE, "--out", result]
    command += ["--set", "stochastic={paths=60000,seed=1}"]

    def as_a_terminal_would():
        signal.signal(signal.SIGINT, signal.default_int_handler)

    with subprocess.Popen(
        command, stderr=subprocess.PIPE, encoding="utf-8", preexec_fn=as_a_terminal_would
    ) as run:
        assert any("random paths" in line for line in run.stderr)
        run.send_signal(getattr(signal, stop))
        said = run.stderr.read()
    if stop == "SIGINT":
        assert (run.returncode, said.strip()) == (130, "Stopped. Any earlier result is unchanged.")
    assert cli("verify", result).status == 0


def test_verify_needs_nothing_but_the_folder(cli, example, tmp_path, no_reports):
    random = 'stochastic={paths=4,seed=1,house_price={model="gbm",volatility=0.05}}'
    cli(
        "run",
        example,
        "--out",
        tmp_path / "a",
        "--set",
        random,
        "--set",
        "valuation_date=2026-01-31",
    )
    shutil.rmtree(example.parent)
    moved = (tmp_path / "a").rename(tmp_path / "b")
    assert cli("verify", moved, "--json").json["identical"]


def test_a_manifest_that_lists_nothing_verifies_nothing(cli, result):
    manifest = json.loads((result / "manifest.json").read_text(encoding="utf-8"))
    write_json(result / "manifest.json", manifest | {"outputs": {}})
    for refused in (cli("verify", result), cli("compare", result, result)):
        assert refused.status == 2
        assert "list of files is damaged" in refused.err


def test_a_result_that_cannot_be_read_is_refused(cli, result, monkeypatch):
    assert cli("verify", result / ("x" * 300)).status == 2

    def locked(path):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("jutaek.archive.manifest.sha256_of", locked)
    assert "results.json: The file cannot be read: Permission denied" in cli("verify", result).err


def test_verify_finds_an_edited_file_and_an_edited_figure(cli, result):
    document = read_json(result / "results.json")
    document["headline"]["capital_ratio"] += 1e-6
    write_json(result / "results.json", document)
    assert "results.json: The file has changed" in cli("verify", result).err
    manifest = read_json(result / "manifest.json")
    manifest["outputs"]["results.json"] = sha256_of(result / "results.json")
    write_json(result / "manifest.json", manifest)
    refused = cli("verify", result)
    assert refused.status == 2
    assert "differs in 1 figure(s): headline.capital_ratio" in refused.err


def test_a_newer_result_is_neither_read_nor_overwritten(cli, result):
    write_json(result / "manifest.json", {"format": 2})
    for command in (
        ("verify", result),
        ("compare", result, result),
        ("run", EXAMPLE, "--out", result),
    ):
        refused = cli(*command)
        assert refused.status == 2
        assert "Upgrade jutaek" in refused.err


def test_compare_and_a_review_that_names_its_predecessor(
    cli, example, result, tmp_path, no_reports
):
    changes = ("--set", "recovery.sale_ratio=0.8", "--set", "previous=../result")
    now = cli("run", example, "--out", tmp_path / "now", *changes, "--json").json
    walk = cli("compare", result, tmp_path / "now", "--json").json
    assert walk == now["attribution"]
    changed = {step["name"]: step["change"] for step in walk["steps"] if step["change"]}
    assert changed == {"sale_ratio": pytest.approx(walk["total_change"])}
    assert "own predecessor" in cli("run", example, "--out", result, *changes).err
    shutil.rmtree(result)
    assert cli("verify", tmp_path / "now").status == 0


def test_check_says_how_each_file_was_read(cli, example):
    tape = tape_of(example).rename(columns={"house_value": "주택가격(만원)"})
    tape["주택가격(만원)"] //= 10_000
    tape.to_csv(example.with_name("loans.csv"), index=False, encoding="cp949")
    checked = cli("check", example)
    assert checked.status == 0
    assert "house_value = 주택가격(만원)" in checked.out
    loans, _ = cli("check", example, "--json").json["files"]
    assert loans["control_totals"]["house_value"] == 2.3e9


def test_trace(cli, example):
    write_tape(example, tape_of(example).assign(loan_id=[f"00{n}" for n in range(6)]))
    traced = cli("trace", example, "001", "--json").json
    assert traced["months"][0]["spouse_age"] == 76
    assert traced["npv"] == pytest.approx(run_review(example).loans["npv"][1])
    assert "92,000,000" in cli("trace", example, "001").out
    assert cli("trace", example, "1").status == 2


def test_init_is_seeded_and_never_replaces_an_edited_review(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("jutaek.programmes.khfc.synthetic.sample.HISTORY_LOANS", 50)
    tape = tmp_path / "inputs" / "synthetic_loans.csv"
    assert cli("init", tmp_path, "--loans", 7).status == 0
    first = tape.read_bytes()
    assert cli("check", tmp_path / "review.toml", "--json").json["warnings"] == []
    assert cli("init", tmp_path, "--loans", 7).status == 0
    assert tape.read_bytes() == first
    edit(tmp_path / "review.toml", "sale_ratio = 0.88", "sale_ratio = 0.9")
    assert "has changed since" in cli("init", tmp_path, "--seed", 2).err
    assert tape.read_bytes() == first


@pytest.mark.skipif(os.name == "nt", reason="it relies on POSIX's cache folders")
def test_the_kernel_works_where_its_cache_cannot_be_written(tmp_path):
    """A file in place of each cache folder stops root too, which permissions would not."""
    package = EXAMPLE.parents[2] / "jutaek"
    shutil.copytree(package, tmp_path / "jutaek", ignore=shutil.ignore_patterns("__pycache__"))
    for blocked in (tmp_path / "jutaek/projection/kernel/__pycache__", tmp_path / "home"):
        blocked.touch()
    environment = os.environ | dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "home"))
    environment.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, "-m", "jutaek", "trace", EXAMPLE, "A-001", "--json"]
    ran = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, check=True)
    assert json.loads(ran.stdout)["npv"] == pytest.approx(run_review(EXAMPLE).loans["npv"][0])
    assert not list(tmp_path.rglob("*.nbi"))
