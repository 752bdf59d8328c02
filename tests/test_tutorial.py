"""docs/tutorial.md, followed as it is written."""

import json
import re
import shlex
import shutil

import pandas as pd
import pytest

from tests.conftest import ROOT

TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
KOREAN = (ROOT / "docs" / "ko" / "tutorial.md").read_text(encoding="utf-8")
BLOCK = re.compile(r"(?s)```(console|toml)\n(.*?)```")


def type_in(block, folder):
    """Each line takes the place of its key's, or else goes at the top of its section."""
    name, *lines = filter(None, block.splitlines())
    path = folder / name.removeprefix("# ")
    text = path.read_text(encoding="utf-8")
    for line in lines:
        if line.startswith("["):
            section = f"\n{line}\n"
        elif re.search(stated := rf"(?m)^{line.split()[0]} = .*$", text):
            text = re.sub(stated, line, text)
        else:
            text = text.replace(section, f"{section}{line}\n")
    path.write_text(text, encoding="utf-8")


def test_the_korean_tutorial_has_the_same_commands_and_settings():
    assert BLOCK.findall(KOREAN) == BLOCK.findall(TUTORIAL)


def test_the_tutorial_takes_an_extract_through_both_years(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "docs" / "tutorial", folder := tmp_path / "work"))
    for kind, block in BLOCK.findall(TUTORIAL):
        if kind == "toml":
            type_in(block, folder)
            continue
        for command in block.splitlines():
            outcome = cli(*shlex.split(command.removeprefix("$ jutaek ")))
            assert outcome.status == 0, f"{command}: {outcome.err}"

    # The control totals that came with the two extracts.
    for year, loans, balance in ((2025, 261, 30_778_075_994), (2026, 283, 35_210_481_828)):
        results = json.loads((folder / f"{year}/results/results.json").read_text(encoding="utf-8"))
        assert results["loans_in_force"] == loans and results["synthetic"]
        assert results["headline"]["guarantee_balance"] == balance
        assert f"{loans} loans are in force" in TUTORIAL and f"{balance:,} won" in TUTORIAL
        assert f"{loans}건" in KOREAN and f"{balance:,}원" in KOREAN

    steps = {step["name"]: step for step in results["attribution"]["steps"]}
    houses = steps["experience"]["parts"][0]
    assert (houses["actual"], houses["expected"]) == pytest.approx((-0.01, 0.02), abs=1e-4)
    assert houses["change"] < 0 and steps["short_rate"]["change"] < 0
    fates = pd.read_csv(folder / "fates.csv", encoding="utf-8-sig")
    counts = fates["fate"].str.partition("_")[0].value_counts().to_dict()
    assert counts == {"continued": 253, "closed": 8, "new": 30}
    assert fates["changed_payment"].sum() == 14
    for language in ("en", "ko"):
        page = (folder / f"2026/results/review.{language}.html").read_text(encoding="utf-8")
        # One loan closed by death, so a balance on that line would be a borrower's own.
        line = re.search(r"(?:Closed: death|해지: 사망)</th>(.*?)</tr>", page)[1]
        assert re.findall(r">([^<]+)</td>", line) == ["1", "0"]
        assert not any(loan_id in page for loan_id in fates["loan_id"])
