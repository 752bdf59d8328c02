"""Text from a user's file, made harmless to a terminal or a log."""

import re

# C0 and C1 controls, the line and paragraph separators, and the marks that reorder a line.
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str, keep: str = "") -> str:
    """Each control character not in `keep` is spelt as JSON would spell it, so JSON stays valid."""
    return _CONTROLS.sub(lambda c: c[0] if c[0] in keep else f"\\u{ord(c[0]):04x}", text)
