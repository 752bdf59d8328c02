"""Store what release 0.1.0 wrote and offered. It is kept to show how those files were made.

They are never made again with later code. From the checkout's root, with 0.1.0 installed:

    python -P tests/compatibility/record_release.py
"""

import json
import shutil
import sys
import tempfile
import typing
from contextlib import chdir
from pathlib import Path

from pydantic import BaseModel

import jutaek

sys.path.append(
    str(Path(__file__).parents[2])
)  # last, so that the installed jutaek is the one used

from tests.compatibility import interface
from tests.compatibility.interface import PROGRAMMES, STORED, printed, read_json
from tests.compatibility.invented import FITS, write_data

RELEASE = STORED / interface.RELEASE


def write_json(path, document):
    text = json.dumps(document, indent=1, ensure_ascii=False) + "\n"
    path.write_text(text, encoding="utf-8", newline="\n")


def store_fits(scratch):
    for name, arguments in FITS.items():
        out = RELEASE / "fits" / f"{name}.json"
        found = printed(scratch, "fit", *arguments.split(), "--source", "Invented", "--out", out)
        assert found.get("synthetic"), found


def store_result(programme, year):
    """The reports are bulky, so they are left out of the folder and of its manifest."""
    out = STORED / f"format-1-{programme}-{year}"
    shutil.rmtree(out, ignore_errors=True)
    with chdir(RELEASE / programme):
        jutaek.run_review(f"review_{year}.toml", out)
    manifest = read_json(out / "manifest.json")
    for report in out.glob("review.*"):
        report.unlink()
        del manifest["outputs"][report.name]
    write_json(out / "manifest.json", manifest)
    shutil.rmtree(out / ".jutaek")


def store_wording():
    """All the release's wording, as a user who copied it to edit would have it."""
    package = Path(jutaek.__file__).parent
    for language in ("en", "ko"):
        for source in ("templates/report", "markets/wording"):
            target = RELEASE / "wording" / language
            shutil.copytree(package / source / language, target, dirs_exist_ok=True)


def review_keys():
    from jutaek.inputs.review.schema import ReviewFile
    from jutaek.markets.inputs.transfer import TransferSection

    def keys(annotation, place):
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            for name, field in annotation.model_fields.items():
                yield f"{place}.{name}".lstrip(".")
                yield from keys(field.annotation, f"{place}.{name}".lstrip("."))
        else:
            step = {dict: ".NAME", list: "[]"}.get(typing.get_origin(annotation), "")
            for argument in typing.get_args(annotation):
                yield from keys(argument, place + step)

    return sorted({*keys(ReviewFile, ""), *keys(TransferSection, "risk_transfer")})


def record(scratch):
    from jutaek.reports.context import NAMES

    release = interface.working_copy(scratch)
    commands = {name: printed(scratch, *each.split()) for name, each in interface.COMMANDS.items()}
    assert [name for name, output in commands.items() if "problems" in output] == ["bad input"]
    return {
        "names": sorted(jutaek.__all__),
        "signatures": interface.signatures(),
        "attributes": interface.returned_attributes(),
        "flags": interface.flags(),
        "commands": {name: interface.key_paths(output) for name, output in commands.items()},
        "run": interface.run_output(release, scratch / "run"),
        "reviews": {p: interface.review_outputs(release, p, scratch / p) for p in PROGRAMMES},
        "values_on_fits": {name: interface.values_on_fit(release, name) for name in FITS},
        "review_keys": review_keys(),
        "template_names": sorted(NAMES),
    }


if __name__ == "__main__":
    assert jutaek.__version__ == "0.1.0" and "site-packages" in jutaek.__file__
    with tempfile.TemporaryDirectory() as temporary:
        write_data(Path(temporary))
        store_fits(Path(temporary))
        for programme in PROGRAMMES:
            for year in (2024, 2025):
                store_result(programme, year)
        store_wording()
        write_json(RELEASE / "interface.json", record(Path(temporary)))
