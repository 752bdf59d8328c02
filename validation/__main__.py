"""Write docs/method/validation.md and its CSV files from the modules here."""

import pkgutil
import re
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from inspect import signature
from pathlib import Path
from types import ModuleType

import validation
from validation.cells import FOLDER, Cells

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"
PAGE = ROOT / "docs" / "method" / "validation.md"
# The others follow alphabetically. pricing_2012 is a subsection of pricing.
FIRST = ("payment_tables", "pricing", "pricing_2012", "options", "capital")

INTRODUCTION = """# Validation

Published figures beside jutaek's own. `python -m validation` writes this page and its CSV files, so
do not edit them. The tests run the same calculations. The sources are credited in
[validation/published](../../validation/published/README.md).

A long comparison is summed up here, and given cell by cell in a CSV file. A gap is computed less
published; in percent, it is a share of the published figure. A miss is a gap beyond the tolerance.
Tolerances are the project's own."""

Section = Callable[..., str]


def _modules() -> list[ModuleType]:
    names = {found.name for found in pkgutil.iter_modules(validation.__path__)} - {"__main__"}
    ordered = [name for name in FIRST if name in names] + sorted(names - set(FIRST))
    return [import_module(f"validation.{name}") for name in ordered]


def sections() -> list[Section]:
    return [module.section for module in _modules() if hasattr(module, "section")]


def all_cells() -> list[Cells]:
    return [module.cells() for module in _modules() if hasattr(module, "cells")]


def write_page(makers: Sequence[Section], data: Path, page: Path) -> None:
    """Write the whole page or nothing: a shorter one would pass for complete."""
    need_data = [make for make in makers if signature(make).parameters]
    if need_data and not data.is_dir():
        names = ", ".join(make.__module__ for make in need_data)
        sys.exit(
            f"error: {names} cannot run without the public data files. Put them in {data} and "
            f"run this again. {page.name} is unchanged."
        )
    texts = [(make(data) if make in need_data else make()).strip() for make in makers]
    text = "\n\n".join([INTRODUCTION, _contents(texts), *texts]) + "\n"
    page.parent.mkdir(exist_ok=True)
    page.write_text(text, encoding="utf-8", newline="\n")


def _contents(texts: Sequence[str]) -> str:
    titles = re.findall(r"^## (.+)$", "\n".join(texts), flags=re.MULTILINE)
    anchors = [re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles]
    return "\n".join(f"- [{t}](#{a})" for t, a in zip(titles, anchors, strict=True))


if __name__ == "__main__":
    write_page(sections(), DATA, PAGE)
    for cells in all_cells():
        cells.write(PAGE.with_name(FOLDER))
    print(f"Wrote {PAGE.relative_to(ROOT)} and its CSV files")
