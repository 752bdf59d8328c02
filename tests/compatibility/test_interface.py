"""A program written against release 0.1.0 keeps working: anything may be added, nothing removed."""

from collections import defaultdict
from contextlib import chdir

import pytest

import jutaek
from tests.compatibility import interface
from tests.compatibility.interface import PROGRAMMES, REQUIRED, printed, read_json
from tests.compatibility.invented import write_data

RECORD = read_json(interface.STORED / interface.RELEASE / "interface.json")


def lost(recorded, current):
    """For each heading of a record, the entries that are no longer there."""
    missing = {key: sorted(set(then) - set(current.get(key, ()))) for key, then in recorded.items()}
    return {key: entries for key, entries in missing.items() if entries}


def test_every_public_name_is_still_exported():
    assert set(RECORD["names"]) <= set(jutaek.__all__)


@pytest.mark.parametrize("name", RECORD["signatures"])
def test_an_old_call_means_the_same(name):
    then, now = RECORD["signatures"][name], interface.signatures()[name]
    positional = [each for each in then if each["kind"].startswith("POSITIONAL")]
    assert now[: len(positional)] == positional
    by_name = {each["name"]: each for each in now}
    for parameter in then:
        assert by_name.pop(parameter["name"])["default"] == parameter["default"]
    assert [each for each in by_name.values() if each["default"] == REQUIRED] == []


def test_returned_objects_keep_their_attributes():
    assert lost(RECORD["attributes"], interface.returned_attributes()) == {}


def test_commands_keep_their_flags_and_defaults():
    current = interface.flags()
    assert lost(RECORD["flags"], current) == {}
    for command, then in RECORD["flags"].items():
        for flag, now in current[command].items():
            if flag not in then:
                assert now["default"] != REQUIRED, (command, flag)
            elif then[flag]["default"] == REQUIRED:  # it may become optional
                assert now | {"default": REQUIRED} == then[flag], (command, flag)
            else:
                assert now == then[flag], (command, flag)


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("invented")
    write_data(folder)
    return folder


@pytest.mark.parametrize("name", RECORD["commands"])
def test_a_command_keeps_its_json_keys(name, data):
    current = interface.key_paths(printed(data, *interface.COMMANDS[name].split()))
    assert set(RECORD["commands"][name]) - set(current) == set()


def test_run_keeps_its_json_keys(release, tmp_path):
    assert set(RECORD["run"]) - set(interface.run_output(release, tmp_path)) == set()


@pytest.fixture(scope="module", params=PROGRAMMES)
def rerun(request, release, tmp_path_factory):
    """A stored review file, run today with the release's own result as its predecessor."""
    out = tmp_path_factory.mktemp(request.param)
    return request.param, out, interface.review_outputs(release, request.param, out)


def test_a_review_keeps_its_files_keys_columns_and_attributes(rerun):
    programme, _, outputs = rerun
    assert lost(RECORD["reviews"][programme], outputs) == {}


def test_review_keys_keep_their_defaults(rerun, release):
    """The manifest gives every key's value, whether it was stated or not."""

    def changed(then, now, place):
        if isinstance(then, dict) and isinstance(now, dict):
            for key, value in then.items():
                yield from changed(value, now.get(key, "(gone)"), f"{place}.{key}")
        elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
            for pair in zip(then, now, strict=True):
                yield from changed(*pair, f"{place}[]")
        elif then != now and not place.endswith(".path"):  # Windows writes a path its own way
            yield place, then, now

    programme, out, _ = rerun
    stored = release.parent / f"format-1-{programme}-2025"
    then, now = (read_json(each / "manifest.json")["assumptions"] for each in (stored, out))
    assert list(changed(then, now, "")) == []


@pytest.mark.parametrize("rerun", ["khfc"], indirect=True)
def test_a_users_wording_and_layout_are_still_used(rerun):
    _, out, _ = rerun
    english, korean = ((out / f"review.{each}.html").read_text("utf-8") for each in ("en", "ko"))
    for text in ("Annual review of our fund", "Our value is", "Our own header", "Our own footer"):
        assert text in english
    assert "h1 { color: #005a3c; }" in english
    assert "우리 계정의 연간 계리평가" in korean


@pytest.mark.parametrize("programme", PROGRAMMES)
def test_a_copy_of_all_the_releases_wording_still_makes_reports(release, programme, tmp_path):
    """So every key is still known, and every name and filter that those texts use."""
    names = ", ".join(RECORD["template_names"])
    title = f'report.title = "Sees {{{{ [{names}]|select("undefined")|list|length }}}} unknown"'
    own = release / "wording" / "en" / "zz.toml"  # read last, so it overrides the others
    own.write_text(title.replace('"undefined"', "'undefined'"), encoding="utf-8")
    with chdir(release / programme):
        settings = {"reports.templates": "../wording"}
        jutaek.run_review("review_2025.toml", tmp_path, settings=settings, workers=1)
    assert "Sees 0 unknown" in (tmp_path / "review.en.html").read_text(encoding="utf-8")


def _keys_by_table():
    tables = defaultdict(list)
    for key in RECORD["review_keys"]:
        table, _, name = key.rpartition(".")
        tables[table].append(name)
    tables["economy.house_growth"].remove("fit")  # it is given instead of a file's settings
    return [*tables.items(), ("economy.house_growth", ["fit"])]


@pytest.mark.parametrize(("table", "names"), _keys_by_table())
def test_no_review_key_has_become_unknown(release, table, names):
    """Each key gets an impossible value. Only an invented key may be refused as unknown."""
    settings = {name: [[[]]] for name in (*names, "invented")}
    if table:
        place, is_list, inner = table.partition("[]")
        assert not inner
        settings = {place: [settings] if is_list else settings}
    programme = "hecm" if table.startswith("new_business.limit_factors") else "khfc"
    review = release / programme / "review_2025.toml"
    if table == "stresses.NAME":  # its other keys are checked only once the label is sound
        settings[table]["label"] = "A label"
    with pytest.raises(jutaek.InputError) as refusal:
        jutaek.run_review(review, settings=settings)
    problems = refusal.value.problems
    (unknown,) = (each for each in problems if each.key.endswith("invented"))
    assert [each.key for each in problems if each.message == unknown.message] == [unknown.key]
