import json
import shutil
from hashlib import sha256

import pytest

from jutaek import InputError, compare_results, run_review, verify_result
from jutaek.archive.corrections import CORRECTIONS
from jutaek.archive.result_folder import open_result
from jutaek.inputs import dated_terms
from jutaek.inputs.built_in import DATA
from jutaek.inputs.config.load import load_review
from jutaek.programmes.hecm.pricing import terms_reader as hecm
from jutaek.programmes.khfc.pricing import terms_reader as khfc

PROGRAMMES = ("khfc", "hecm")
# For each built-in file: the module whose DATA holds it, and a later release's edit.
EDITS = {
    "khfc/terms.toml": (khfc, "annual_fee_rate = 0.0095", "annual_fee_rate = 0.012"),
    "khfc/payment_tables.toml": (khfc, "000, ", "001, "),
    "khfc/book.toml": (khfc, "\ncentre = 7", "\ncentre = 6"),
    "life_table_korea_2024.csv": (dated_terms, ",0.0", ",0.00"),
    "hecm/terms.toml": (hecm, "annual_fee_rate = 0.005", "annual_fee_rate = 0.007"),
    "hecm/book.toml": (hecm, "fixed_share = { 2009", "fixed_share = { 2024 = 0.5, 2009"),
    "hecm/endorsements.csv": (hecm, ",7", ",6"),
    "life_table_us_1979_81.csv": (dated_terms, ",0.0", ",0.00"),
}
# The SHA-256 of each in release 0.1.0.
RELEASED = {
    "khfc/terms.toml": "8b3c928e7e0443b3384d9b8a14ca1a4c0175b82aa67f5a6a842a84bbc18d8667",
    "khfc/payment_tables.toml": "d00aec643f5f7be5ec4e100dcf0e099b3e3417423a9bf8aa0e45d2e810085361",
    "khfc/book.toml": "55f65b9b4dd3c41d4912e8eb11a5d8ac3d88b1f773e51e19c1a42941947bfbf9",
    "life_table_korea_2024.csv": "f16b6bb1a7b739ea7e00a09e467584ff9b7ed63204f9fb15400a43db7f41d278",
    "hecm/terms.toml": "08b6ec927d1b1dbd33e808d45e7ccced8feefc8dea3731d64d6fa9ff26da6835",
    "hecm/book.toml": "b0462fb3af3c01f030de5387939e75411e8b0574ce7983ec5c7cab254f61e6c9",
    "hecm/endorsements.csv": "56cf487d7093e4b89193cd45eedf4612a7f60f61e1c4ea9c52a33956741bce02",
    "life_table_us_1979_81.csv": "d00819e16c80bc9370075780ac28308e0b52b725b48672b59b42ce12d1efb999",
}
READ_BY = {"khfc": list(EDITS)[:4], "hecm": list(EDITS)[4:]}


@pytest.fixture(autouse=True)
def no_reports(monkeypatch):
    monkeypatch.setattr("jutaek.review.write_reports", lambda *arguments: None)


@pytest.fixture
def edit_built_in(monkeypatch, tmp_path):
    """Change an installed file, in a copy of its folder."""

    def edit(name):
        module, old, new = EDITS[name]
        folder = shutil.copytree(module.DATA, tmp_path / "edited" / name)
        monkeypatch.setattr(module, "DATA", folder)
        file = folder / name.rpartition("/")[2]
        text = file.read_text(encoding="utf-8")
        assert old in text
        file.write_text(text.replace(old, new), encoding="utf-8")

    return edit


@pytest.mark.parametrize("programme", PROGRAMMES)
def test_results_outlive_a_change_of_every_built_in_file(release, programme, edit_built_in):
    review, old = release / programme / "review_2024.toml", release.parent / "old"
    (release.parent / f"format-1-{programme}-2024").rename(old)
    new, later = release.parent / "new", release.parent / "later"
    before_edits = run_review(review, new, settings={"previous": str(old)}).attribution.steps
    figures = [json.dumps(run_review(review).to_dict())]
    for name in READ_BY[programme]:
        edit_built_in(name)
        figures.append(json.dumps(run_review(review).to_dict()))
    assert len(set(figures)) == len(figures)  # so each edit does move a figure

    assert {each.name for each in verify_result(old).restated} <= {c.name for c in CORRECTIONS}
    assert verify_result(new).identical
    # Corrections since the release make these steps differ from zero. The edits must not move them.
    assert (compare_results(old, new).steps["change"] - before_edits["change"]).abs().max() < 1e-3

    # The predecessor keeps its own data within a result that was run on the edited files.
    run_review(review, later, settings={"previous": str(old)})
    copies = later / "snapshot"
    for name in READ_BY[programme]:
        kept = (copies / "previous" / "built_in" / name).read_bytes()
        assert sha256(kept).hexdigest() == RELEASED[name]
        assert kept != (copies / "built_in" / name).read_bytes()
    assert verify_result(later).identical


def test_an_altered_copy_of_the_terms_is_refused(example, tmp_path):
    run_review(example, tmp_path / "out")
    with (tmp_path / "out/snapshot/built_in/khfc/terms.toml").open("a", encoding="utf-8") as file:
        file.write("# a note\n")
    with pytest.raises(InputError, match=r"terms\.toml: The file has changed"):
        compare_results(tmp_path / "out", tmp_path / "out")


def test_a_list_of_copies_may_not_lead_out_of_the_snapshot(example, tmp_path):
    out = tmp_path / "out"
    run_review(example, out)
    path, manifest = out / "snapshot" / "review.json", out / "manifest.json"
    index, record = (json.loads(each.read_bytes()) for each in (path, manifest))
    index["built_in"]["khfc/terms.toml"] = "../../terms.toml"
    path.write_text(json.dumps(index), encoding="utf-8")
    record["outputs"]["snapshot/review.json"] = sha256(path.read_bytes()).hexdigest()
    manifest.write_text(json.dumps(record), encoding="utf-8")
    with pytest.raises(InputError, match="list of files is damaged"):
        verify_result(out)


def test_the_snapshot_holds_the_templates_that_were_used_and_no_others(example, tmp_path):
    used = {
        "en/ours.toml": 'report.title = "Ours"',
        "ko/programmes/khfc.toml": 'report.title = "우리"',
        "page.html": '{% extends "jutaek/page.html" %}'
        '{% block footer %}{% include "bits/foot.html" %}{% endblock %}',
        "bits/foot.html": '{% include "./bits/logo.svg" %}',
        "bits/logo.svg": "<svg></svg>",
    }
    unused = {"notes.txt": "Private", "ko/programmes/hecm.toml": 'report.title = "다른"'}
    for name, text in (used | unused).items():
        (example.parent / "ours" / name).parent.mkdir(parents=True, exist_ok=True)
        (example.parent / "ours" / name).write_text(text, encoding="utf-8")
    run_review(example, tmp_path / "out", settings={"reports.templates": "ours"})
    shutil.rmtree(example.parent)
    kept = tmp_path / "out" / "snapshot" / "templates"
    files = (path for path in kept.rglob("*") if path.is_file())
    assert {p.relative_to(kept).as_posix(): p.read_text(encoding="utf-8") for p in files} == used
    assert verify_result(tmp_path / "out").identical
    (kept / "page.html").unlink()
    with pytest.raises(InputError, match=r"page\.html: The file is missing"):
        verify_result(tmp_path / "out")


def test_loading_knows_whether_it_is_within_a_stored_result(release):
    assert not load_review(release / "hecm" / "review_2024.toml").files.in_stored_result
    stored = open_result(release.parent / "format-1-hecm-2025")
    assert stored.review.files.in_stored_result
    assert stored.previous().review.files.in_stored_result


@pytest.mark.parametrize("name", EDITS)
def test_the_first_releases_data_is_never_edited(name):
    folder = DATA if "/" not in name else EDITS[name][0].DATA
    frozen = folder / "0.1.0" / name.rpartition("/")[2]
    assert sha256(frozen.read_bytes()).hexdigest() == RELEASED[name]
