"""Korean particles, whose form follows the sound that ends the word before them."""

import re

# As a translator writes it: (after a consonant, after a vowel).
_FORMS = {
    "은(는)": ("은", "는"),
    "이(가)": ("이", "가"),
    "을(를)": ("을", "를"),
    "과(와)": ("과", "와"),
    "(으)로": ("으로", "로"),
}
_UNDECIDED = re.compile(rf"""([가-힣0-9%])(["'”’)\]]*)({"|".join(map(re.escape, _FORMS))})""")
# A number that ends in 0 is read as 영, 십, 백, 천 or 만, which all end in a consonant.
_READINGS = dict(zip("0123456789%", "영일이삼사오육칠팔구트", strict=True))
_FINALS = 28  # Unicode orders syllables by their final consonant: none, and then 27
_RIEUL = 8


def with_particles(text: str) -> str:
    """0.58은(는) → 0.58은. After a Latin word, whose sound is unknown, both forms stay."""
    return _UNDECIDED.sub(_decided, text)


def _decided(found: re.Match[str]) -> str:
    last, closing, written = found.groups()
    final = (ord(_READINGS.get(last, last)) - ord("가")) % _FINALS
    as_vowel = final == 0 or (final == _RIEUL and written == "(으)로")
    return last + closing + _FORMS[written][as_vowel]
