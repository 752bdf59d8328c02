"""Each kind of fault that fuzzing has found, or that reading the code beside one has."""

import json
import shutil

import pytest

from jutaek.errors import InputError
from jutaek.inputs.config.load import load_review
from jutaek.inputs.tabular.documents import read_json
from tests.fuzz.readers import TESTS, verify_rehashed
from tests.support import EXAMPLE


def test_a_whole_number_too_large_for_a_float():
    with pytest.raises(InputError, match=r"mortality\.limiting_age: .* too many digits"):
        load_review(EXAMPLE, {"mortality.limiting_age": 10**400})


def test_half_a_surrogate_pair_in_json():
    with pytest.raises(InputError, match=r"ud800', which is only half a character"):
        read_json(rb'[{"date": "\ud800"}]', "utf-8")


@pytest.mark.parametrize(
    ("name", "key", "value", "message"),
    [
        ("snapshot/review.json", "review", [], r"review\.json: The file is damaged"),
        ("snapshot/review.json", "settings", None, r"review\.json: The file is damaged"),
        ("snapshot/review.json", "economic_value", "x", r"review\.json: The file is damaged"),
        ("results.json", "checks", [None], "A rerun differs .* checks was"),
    ],
)
def test_a_stored_value_of_the_wrong_type(tmp_path, name, key, value, message):
    folder = shutil.copytree(TESTS / "stored" / "format-1", tmp_path / "format-1")
    document = json.loads((folder / name).read_bytes()) | {key: value}
    (folder / name).write_text(json.dumps(document), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        verify_rehashed(folder, folder / name)
