"""Which of a publisher's series is that of a region, as a tape spells it."""

import re
from collections.abc import Iterable
from unicodedata import normalize

NATIONWIDE = "전국"


def matching_series(region: str, names: Iterable[str]) -> str | None:
    """The one name that fits. A series may have several, as in "서울 / Seoul".

    A loan with no region takes the national series.
    """
    names = list(names)
    if region in names:
        return region
    for spelling in (_letters, _former_name, _province):
        wanted = spelling(region or NATIONWIDE)
        found = [name for name in names if wanted in map(spelling, name.split(" / "))]
        if len(found) == 1:
            return found[0]
    return None


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", normalize("NFKC", name).casefold())


def _former_name(name: str) -> str:
    """제주특별자치도 → 제주도, for a file that also has a city of 제주."""
    return _letters(name).replace("특별자치", "")


def _province(name: str) -> str:
    """서울특별시 → 서울, 경기도 → 경기, 충청북도 → 충북."""
    short = re.sub(r"(?<=..)(특별자치[시도]|특별시|광역시|도)$", "", _letters(name))
    return re.sub(r"^(충|전|경)[청라상]([남북])$", r"\1\2", short)
