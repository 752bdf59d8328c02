import json
import re
from dataclasses import replace
from hashlib import sha256

import pytest

import jutaek
from jutaek.archive import corrections
from jutaek.archive.differences import differences
from jutaek.archive.restatement import Correction
from tests.conftest import ROOT

LISTED = corrections.CORRECTIONS
INVENTED = Correction(
    name="invented_provisions",
    version="0.2.0",
    applies=lambda stored: stored.review.config.fund.provisions > 0,
    figures=("cutoff.left_out", "attribution.steps[interest].change"),
    direction="Both fall by 1,000.",
)


def rewrite(folder, name, change):
    """Change a stored JSON file, as if its run had written it so."""
    manifest = json.loads((folder / "manifest.json").read_bytes())
    document = manifest if name == "manifest.json" else json.loads((folder / name).read_bytes())
    change(document)
    if document is not manifest:
        (folder / name).write_text(json.dumps(document), encoding="utf-8")
        manifest["outputs"][name] = sha256((folder / name).read_bytes()).hexdigest()
    (folder / "manifest.json").write_text(json.dumps(manifest), encoding="utf-8")


@pytest.fixture
def mistaken(release):
    """A result of 0.1.0, with a predecessor, in which two figures were 1,000 too high."""

    def overstate(figures):
        figures["cutoff"]["left_out"] += 1000
        (interest,) = (s for s in figures["attribution"]["steps"] if s["name"] == "interest")
        interest["change"] += 1000

    folder = release.parent / "format-1-hecm-2025"
    rewrite(folder, "results.json", overstate)
    return folder


@pytest.fixture
def listing(monkeypatch):
    return lambda *added: monkeypatch.setattr(corrections, "CORRECTIONS", (*LISTED, *added))


def test_a_corrected_figure_is_restated_by_name(cli, mistaken, listing):
    listing(INVENTED, replace(INVENTED, name="invented_idle", figures=("base.npv",)))
    before = {path: path.read_bytes() for path in mistaken.rglob("*") if path.is_file()}
    found = cli("verify", mistaken, "--json").json
    (restated,) = (each for each in found["restated"] if each["name"].startswith("invented"))
    assert (found["ok"], found["identical"]) == (True, False)
    assert (restated["name"], restated["version"]) == ("invented_provisions", "0.2.0")
    assert restated["direction"] == "Both fall by 1,000."
    moved = {each["path"]: each["rerun"] - each["stored"] for each in restated["figures"]}
    assert moved == pytest.approx(dict.fromkeys(INVENTED.figures, -1000))

    said = cli("verify", mistaken)
    assert said.status == 0
    assert "Restated by invented_provisions (jutaek 0.2.0). Both fall by 1,000." in said.out
    assert jutaek.verify_result(mistaken).restated[-1].name == "invented_provisions"
    assert {path: path.read_bytes() for path in before} == before


def test_a_correction_can_turn_on_the_predecessors_inputs(mistaken, listing):
    def applies(stored):
        provisions = [each.config.fund.provisions for each in (stored.previous, stored.review)]
        return provisions == [40_000, 50_000] and stored.figures["programme"] == "hecm"

    listing(replace(INVENTED, applies=applies))
    assert len(jutaek.verify_result(mistaken).restated[-1].figures) == 2


@pytest.mark.parametrize(
    ("change", "count"),
    [
        ({"applies": lambda stored: False}, 2),
        ({"version": "0.1.0"}, 2),  # the version that wrote the result already had it
        ({"figures": ("attribution",)}, 1),
    ],
)
def test_any_other_difference_still_fails(cli, mistaken, listing, change, count):
    listing(replace(INVENTED, **change))
    refused = cli("verify", mistaken)
    assert refused.status == 2
    assert f"differs in {count} figure(s): cutoff.left_out was" in refused.err


def test_a_manifest_must_say_which_version_wrote_it(cli, mistaken):
    rewrite(mistaken, "manifest.json", lambda manifest: manifest.update(versions={}))
    assert "does not say which jutaek" in cli("verify", mistaken).err


@pytest.mark.parametrize(
    ("written_by", "restates"), [("0.1.0", True), ("0.9.3", True), ("0.10.0", False)]
)
def test_versions_are_compared_as_numbers(written_by, restates):
    correction = replace(INVENTED, version="0.10.0", applies=lambda stored: True)
    assert correction.restates(corrections.StoredResult(written_by, {}, None, None)) is restates


@pytest.mark.parametrize(
    ("pattern", "path", "covered"),
    [
        ("base.npv", "base.npv", True),
        ("base.npv", "base.npv_later", False),
        ("fiscal_years", "fiscal_years[3].cash", True),
        ("fiscal_years[].cash", "closed_fiscal_years[3].cash", False),
        ("*fiscal_years[].*_multiple", "closed_fiscal_years[3].strict_multiple", True),
        ("*.npv", "stochastic.fans.npv", False),
        ("capital_standards[bis].required", "capital_standards[bis#2].required", True),
        ("capital_standards[lifetime_*]", "capital_standards[lifetime_var].required", True),
        ("capital_standards[lifetime_*]", "capital_standards[law].required", False),
        ("attribution.steps[].change", "attribution.steps[interest]", False),  # the row has gone
    ],
)
def test_what_a_pattern_covers(pattern, path, covered):
    assert replace(INVENTED, figures=(pattern,)).may_move(path) is covered


def paths(stored, rerun):
    base = {"base": {"pv_fees": 1e9, "capital_resources": 0.0}}  # amounts may differ by 0.001
    return [each.path for each in differences(base | stored, base | rerun)]


def steps(*rows):
    return {"steps": [{"name": name, "change": change} for name, change in rows]}


def test_rows_are_matched_by_name():
    stored = steps(("a", 1.0), ("b", 2.0), ("b", 3.0))
    assert paths(stored, steps(("new", 9.0), ("b", 2.0), ("a", 1.0), ("b", 3.0))) == []
    assert paths(stored, steps(("b", 2.0), ("b", 4.0))) == ["steps[a]", "steps[b#2].change"]
    assert paths(stored, steps()) == ["steps[a]", "steps[b]", "steps[b#2]"]
    assert paths(steps(), stored) == []


def test_a_list_by_year_keeps_its_length():
    one, two = {"years": [{"year": 1}]}, {"years": [{"year": 1}, {"year": 2}]}
    assert paths(one, two) == paths(two, one) == paths({"years": []}, one) == ["years"]


def test_a_rows_name_does_not_make_its_amount_a_ratio():
    assert paths(steps(("sale_ratio", 0.0)), steps(("sale_ratio", 1e-5))) == []
    assert paths({"sale_ratio": 0.0}, {"sale_ratio": 1e-5}) == ["sale_ratio"]


def test_a_self_check_may_be_added_but_not_dropped():
    def checks(*names, gap):
        return {"checks": [{"name": name, "passed": True, "gap": gap} for name in names]}

    assert paths(checks("a", gap=0.0), checks("b", "a", gap=0.5)) == []
    assert paths(checks("a", "b", gap=0.0), checks("b", gap=0.0)) == ["checks[a]"]


def test_the_changelog_lists_this_version_and_exactly_the_corrections_in_the_package():
    """Each is an item under its version's Corrections, and begins with its name in backticks."""
    _, *sections = re.split(r"(?m)^## ", (ROOT / "CHANGELOG.md").read_text(encoding="utf-8"))
    assert sections[0].split()[0] == jutaek.__version__
    described = [
        (section.split()[0], name)
        for section in sections
        for name in re.findall(
            r"(?m)^- \W*`(\w+)`", section.partition("### Corrections")[2].partition("###")[0]
        )
    ]
    assert sorted(described) == sorted({(each.version, each.name) for each in LISTED})
