"""Result folders and fitted files that release 0.1.0 wrote open whole in every later release."""

import pytest

import jutaek
from jutaek.inputs.config.files import Files, SnapshotCopies
from tests.compatibility.interface import PROGRAMMES, STORED, printed, read_json, values_on_fit
from tests.compatibility.invented import FITS


@pytest.mark.parametrize("name", sorted(path.name for path in STORED.glob("format-*")))
def test_a_stored_result_verifies(release, name):
    assert printed(release.parent, "verify", name)["ok"]


@pytest.mark.parametrize("programme", PROGRAMMES)
def test_stored_results_are_compared_between_the_values_that_they_reported(release, programme):
    old, new = (release.parent / f"format-1-{programme}-{year}" for year in (2024, 2025))
    reported = [
        read_json(each / "results.json")["headline"]["economic_value"] for each in (old, new)
    ]
    walk = jutaek.compare_results(old, new, workers=1)
    assert [walk.opening_value, walk.closing_value] == pytest.approx(reported, rel=1e-9)
    assert walk.steps["change"].sum() == pytest.approx(reported[1] - reported[0], rel=1e-9)
    steps = walk.steps.set_index("name")["change"]
    corrected = programme == "khfc"  # only its reviews have a region_correlation
    assert (steps[["restatement", "closing_restatement"]].abs() > 1).tolist() == [corrected] * 2
    assert steps["residual"] == pytest.approx(0, abs=1e-9 * abs(reported[1]))


@pytest.mark.parametrize("name", FITS)
def test_a_review_on_a_stored_fit_gives_the_releases_values(release, name, monkeypatch):
    """On the release's own dated terms, since some of today's are corrections."""
    as_released = SnapshotCopies({}, None).of_built_in
    monkeypatch.setattr(Files, "built_in", lambda files, file: as_released(file))
    expected = read_json(release / "interface.json")["values_on_fits"][name]
    assert values_on_fit(release, name) == pytest.approx(expected, rel=1e-9)
