"""The comments of the review files that jutaek writes, as messages in its catalogues."""

import re

from jutaek.messages import Message, literal, translated

_KEY_OR_SECTION = r"[\w.]+ = |\[[\w.]+\]$"  # commented out, for the user to switch on
_LINE = rf"# (?!{_KEY_OR_SECTION}).*"
# Either a run of whole lines, or the end of a line.
_COMMENT = re.compile(rf"^{_LINE}(?:\n{_LINE})*|(?<=  )# .*", re.MULTILINE)


def comments_in(toml: str) -> list[Message]:
    """Those that hold any English."""
    return [_message(each) for each in _COMMENT.findall(toml) if re.search("[A-Za-z]", each)]


def with_translated_comments(toml: str, language: str) -> str:
    def comment(found: re.Match[str]) -> str:
        lines = translated(_message(found[0]), language).split("\n")
        return "\n".join(f"# {line}" for line in lines)

    return _COMMENT.sub(comment, toml)


def _message(comment: str) -> Message:
    return literal(comment.removeprefix("# ").replace("\n# ", "\n"))
