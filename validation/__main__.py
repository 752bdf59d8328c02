"""Write docs/method/validation.md from every module here that defines `section`."""

import pkgutil
import re
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from inspect import signature
from pathlib import Path

import validation

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"
PAGE = ROOT / "docs" / "method" / "validation.md"
FIRST = ("payment_tables", "pricing", "options", "capital")  # the others follow alphabetically

INTRODUCTION = """# Validation

Published figures beside jutaek's own. `python -m validation` computes every table and writes this
page, so do not edit it. The tests run the same calculations. The sources are credited in
[validation/published](../../validation/published/README.md)."""

Section = Callable[..., str]


def sections() -> list[Section]:
    names = {found.name for found in pkgutil.iter_modules(validation.__path__)} - {"__main__"}
    ordered = [name for name in FIRST if name in names] + sorted(names - set(FIRST))
    modules = [import_module(f"validation.{name}") for name in ordered]
    return [module.section for module in modules if hasattr(module, "section")]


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
    print(f"Wrote {PAGE.relative_to(ROOT)}")
