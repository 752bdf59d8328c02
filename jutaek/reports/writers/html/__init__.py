"""The HTML report: one file that asks for nothing else and runs no script."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from jinja2 import ChoiceLoader, Environment, FileSystemLoader, PrefixLoader, StrictUndefined
from jinja2.sandbox import ImmutableSandboxedEnvironment

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.reports.document.elements import Document
from jutaek.reports.document.outline import outline
from jutaek.reports.document.wording import BUILT_IN, Wording
from jutaek.reports.writers.html.charts import draw
from jutaek.reports.writers.html.font import font_face
from jutaek.reports.writers.html.tables import lay_out

LAYOUT_FILES = ("page.html", "parts.html", "style.css")
# A negative figure, or an amount in two units: in text, but not in a tag or a chart's SVG.
_UNBROKEN = re.compile(
    r"(?:△?[\d,]+[조억] [\d,]+[억만]원?|(?:−[₩$]|△)[\d,.]*\d)(?![^<]*(?:>|</text>))"
)


def page_environment(own: Path | None) -> Environment:
    """A user's file replaces the built-in one, which it can still reach as jutaek/NAME."""
    folders = [own, BUILT_IN] if own else [BUILT_IN]
    loaders = [
        PrefixLoader({"jutaek": FileSystemLoader(BUILT_IN)}),
        FileSystemLoader(folders, encoding="utf-8-sig"),
    ]
    return ImmutableSandboxedEnvironment(
        loader=ChoiceLoader(loaders),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def write_pages(
    document: Document, wordings: Sequence[Wording], folder: Path, own: Path | None
) -> None:
    environment = page_environment(own)
    pages = {
        translate.language: _render(environment, document, translate, own) for translate in wordings
    }
    font = font_face("".join(pages.values()))  # one subset serves both: making it is slow
    for language, page in pages.items():
        with_font = _with_signs_held(page).replace("<style>", f"<style>\n{font}", 1)
        (folder / f"review.{language}.html").write_text(with_font, encoding="utf-8", newline="\n")


def _with_signs_held(page: str) -> str:
    """Browsers break a line between − and ₩ or $, which leaves a deficit looking like a surplus."""
    head, end, body = page.partition("</head>")
    return head + end + _UNBROKEN.sub(r'<span style="white-space:nowrap">\g<0></span>', body)


def _render(
    environment: Environment, document: Document, translate: Wording, own: Path | None
) -> str:
    try:
        return environment.get_template("page.html").render(
            document=document,
            parts=outline(document.sections),
            say=translate,  # the name by which users' templates know it
            lay_out=partial(lay_out, translate),
            draw=partial(draw, translate),
        )
    except InputError:
        raise
    except Exception as error:  # a template can raise anything
        if not own or not any((own / name).is_file() for name in LAYOUT_FILES):
            raise
        problem = Problem(
            tr("The page's template failed: {error}.", error=str(error)),
            tr("Mend it."),
            file=str(own),
        )
        raise InputError(problem) from None
