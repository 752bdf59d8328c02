"""What a header or a label says of its values: their sex, year, ages and quantity, each apart."""

import math
import re
from dataclasses import dataclass

from jutaek.inputs.tabular.headers import key, split_unit

SEX_WORDS = {
    "male": r"남자|남성|(?<![가-힣])남(?![가-힣])|\b(males?|men|m)\b",
    "female": r"여자|여성|(?<![가-힣])여(?![가-힣])|\b(females?|women|f)\b",
    "all": r"전체|남녀\S*|합계|(?<![가-힣])계(?![가-힣])|\b(total|all|both( sexes)?)\b",
}
YEAR = r"(?<![\d.])((?:19|20|21)\d\d)(?:\.0)?(?!\d) ?(?:년도?(?: ?\d\d?월)?)?"
# A function of age, as q(x), m_x, M[x], 5mx, nqx or m(x,n). Its letter is never a sex.
ACTUARIAL_SYMBOL = re.compile(
    r"(?<![a-z0-9])[n15]?([a-z])(?: ?[(\[{] ?x(?: ?, ?[a-z1])? ?[)\]}]|[ _.]?x(?![a-z]))"
)
AGES = re.compile(
    r"(?:ages? ?|만 ?)?(\d{1,3})(?:\.0)? ?세? ?"
    r"(?:(\+|이상|plus|[-~–]$|(?:years )?(?:and|or|&) (?:over|older|above|more|up))"
    r"|(?:[-~–]|to) ?(\d{1,3}) ?세?)?"
    r"(?: years?)?"
)
OLDEST_AGE = 130


@dataclass(frozen=True)
class Dimensions:
    """As in "2024 male qx"."""

    sex: str  # "": not stated
    year: int  # 0: not stated
    text: str  # what is left, which may name a quantity or ages

    @property
    def rest(self) -> str:
        return key(self.text)


def plain_symbols(text: str) -> str:
    """Lower case, with each actuarial symbol written as qx or mx."""
    return ACTUARIAL_SYMBOL.sub(r"\1x", text.casefold())


def parse_dimensions(text: str) -> Dimensions:
    if re.search(r"(?i)\b((fe)?males?|(wo)?men)\b|[남여][자성]", text.replace("_", " ")):
        text = re.sub(r"(?<![^\s_])m(?![^\s_])", "mx", text)  # the sex is said, so m is the rate
    text = split_unit(plain_symbols(text))[0].replace("_", " ")
    sexes = [sex for sex, words in SEX_WORDS.items() if re.search(words, text)]
    if len(sexes) > 1:  # "Total females" names one sex; "males and females" does not
        sexes = [sex for sex in sexes if sex != "all"]
    years = re.findall(YEAR, text)
    rest = re.sub("|".join([YEAR, *SEX_WORDS.values()]), "", text).strip(" ()[]/,:")
    return Dimensions(sexes[0] if len(sexes) == 1 else "", int(years[0]) if years else 0, rest)


def age_range(label: str) -> tuple[float, float] | None:
    """The first and last age of 65, 65세 or 65-69. The last is NaN for 100+."""
    found = AGES.fullmatch(label.casefold())
    if not found:
        return None
    first, last = int(found[1]), math.nan if found[2] else int(found[3] or found[1])
    return None if first > OLDEST_AGE or last < first or last > OLDEST_AGE else (first, last)
