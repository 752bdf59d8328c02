"""The language in which a command speaks: by --lang, or JUTAEK_LANG, or else the locale."""

import re
import sys
from collections.abc import Mapping, Sequence
from itertools import takewhile

from jutaek.errors import InputError, Problem
from jutaek.messages import LANGUAGES, tr

FLAG, VARIABLE = "--lang", "JUTAEK_LANG"


def chosen_language(arguments: Sequence[str], environment: Mapping[str, str]) -> str:
    """It is needed before the arguments are parsed, since parsing them may print help."""
    name, key = _flag_value(arguments), FLAG
    if name is None:
        name, key = environment.get(VARIABLE) or None, VARIABLE
    if name is None:
        return locale_language(environment)
    if _language_of(name) not in LANGUAGES:
        message = tr('There are no messages in the language "{name}".', name=name)
        raise InputError(Problem(message, tr("Give ko for Korean, or en for English."), key=key))
    return _language_of(name)


def locale_language(environment: Mapping[str, str]) -> str:
    """As GNU gettext chooses: LANGUAGE lists preferences, but the C locale is always English."""
    named = (environment.get(each) for each in ("LC_ALL", "LC_MESSAGES", "LANG"))
    locale = next(filter(None, named), None) or _windows_locale()
    if locale in ("C", "POSIX"):
        return "en"
    preferred = map(_language_of, (*environment.get("LANGUAGE", "").split(":"), locale))
    return next((each for each in preferred if each in LANGUAGES), "en")


def _flag_value(arguments: Sequence[str]) -> str | None:
    """The last one before the command. Typer reports a flag that has no value."""
    rest, value = iter(arguments), None
    for argument in takewhile(lambda each: each.startswith("-"), rest):
        flag, equals, attached = argument.partition("=")
        if flag == FLAG:
            value = attached if equals else next(rest, None)
    return value


def _language_of(locale: str) -> str:
    """ko_KR.UTF-8 → ko"""
    return re.split(r"[-_.@]", locale.strip().lower())[0]


def _windows_locale() -> str:
    """Windows' display language, which it puts in no variable."""
    name = ""
    if sys.platform == "win32":
        from ctypes import windll
        from locale import windows_locale

        name = windows_locale.get(windll.kernel32.GetUserDefaultUILanguage(), "")
    return name
