"""Amounts of money in words, such as "500억" and "1조 3,410억원", in a review file's money keys."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from jutaek.errors import InputError, Problem, Problems
from jutaek.inputs.config.document import Document
from jutaek.inputs.config.keys import Place, dotted, scalar_at, with_texts
from jutaek.inputs.tabular import limits
from jutaek.inputs.tabular.grid import clean
from jutaek.inputs.tabular.numbers import parse_number
from jutaek.messages import tr
from jutaek.programmes import programme_named, programme_names

_SIZE = re.compile("[조억만천백]")
_CURRENCY_SIGNS = {
    "KRW": re.compile(r"원|₩|\\|KRW|won", re.IGNORECASE),
    "USD": re.compile(r"\$|USD|달러", re.IGNORECASE),
}


def is_amount_in_words(text: str) -> bool:
    """Whether it has a digit, and names a size or a currency."""
    text = clean(text)
    signs = (_SIZE, *_CURRENCY_SIGNS.values())
    return bool(re.search(r"\d", text)) and any(sign.search(text) for sign in signs)


def with_amounts_read(
    document: Document, settings: Mapping[str, Any], problems: Problems
) -> tuple[Document, dict[str, Any]]:
    """Both, with numbers for their amounts in words. One that is refused stays as it is."""
    limits.check_depth({**document, **settings})
    name = settings.get("programme", document.get("programme"))
    currency = programme_named(name).currency if name in programme_names() else None

    def read(place: Place, text: str) -> Any:
        if scalar_at(place).unit == "money" and is_amount_in_words(text):
            try:
                return _amount(text, currency)
            except InputError as error:
                problems.add(*(replace(each, key=dotted(place)) for each in error.problems))
        return text

    return with_texts(document, read), {
        key: with_texts(value, read, tuple(key.split("."))) for key, value in settings.items()
    }


def _amount(written: str, currency: str | None) -> int | float:
    text = clean(written)
    named = {code for code, sign in _CURRENCY_SIGNS.items() if sign.search(text)} or {"KRW"}
    if currency and named != {currency}:  # 억 by itself means won
        message = tr(
            "{text} is not an amount in {currency}, which is this review's currency.",
            text=written,
            currency=currency,
        )
        cure = tr("Write the amount in {currency} as a plain number.", currency=currency)
        raise InputError(Problem(message, cure))
    # Some accounts mark a loss with ▲, and others a rise.
    amount = math.nan if "▲" in text else parse_number(text, "money")[0]
    if not math.isfinite(amount):
        message = tr("{text} cannot be read as one certain amount.", text=written)
        cure = tr("Give every part its unit, as in 3억 5천만 or △1조 3,410억원, or write a number.")
        raise InputError(Problem(message, cure))
    amount = float(f"{amount:.15g}")  # 1.1 × 10¹² is not quite whole in floating point
    return int(amount) if amount.is_integer() else amount
