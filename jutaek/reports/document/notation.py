"""How figures are written: △1조 3,410억원 in Korean, −₩1.34 trillion in English."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from jutaek.reports.document.elements import Figure, Kind, Table, number

NO_VALUE = "–"
MINUS = "−"
_DECIMALS = {
    Kind.PERCENT: 1,
    Kind.RATE: 2,
    Kind.MULTIPLE: 1,
    Kind.TENTHS: 1,
    Kind.FINE_MULTIPLE: 3,
    Kind.FACTOR: 6,
}
_IN_FULL_BELOW = 1e6
_TABLE_FROM = {1e3: 1e5, 1e4: 1e6, 1e6: 1e7, 1e8: 2e8, 1e9: 2e10, 1e12: 1e15}  # keeps digits


@dataclass(frozen=True)
class Unit:
    size: float
    prefix: str
    suffix: str
    decimals: int = 0
    minus: str = MINUS

    @property
    def name(self) -> str:
        return (self.prefix + self.suffix).strip()

    def bare(self, amount: float) -> str:
        return digits(amount / self.size, self.decimals, self.minus)

    def whole(self, amount: float) -> str:
        sign = self.minus if self.bare(amount).startswith(self.minus) else ""
        return f"{sign}{self.prefix}{self.bare(abs(amount))}{self.suffix}"


def digits(value: float, decimals: int = 0, minus: str = MINUS) -> str:
    """With commas and a true minus sign, and never −0."""
    return f"{value:z,.{decimals}f}".replace("-", minus)


def significant_decimals(value: float, wanted: int) -> int:
    return max(wanted - 1 - math.floor(math.log10(abs(value))), 0) if value else 0


@dataclass(frozen=True)
class Notation:
    """One language's way of writing one currency."""

    units: tuple[Unit, ...]  # smallest first
    times: str  # follows a multiple
    minus: str = MINUS
    between_units: str = ""  # as in 1조 3,410억원. If blank, an amount has one unit and decimals

    def digits(self, value: float, decimals: int = 0) -> str:
        return digits(value, decimals, self.minus)

    def percent(self, fraction: float | None, decimals: int = 1) -> str:
        return NO_VALUE if fraction is None else self.digits(100 * fraction, decimals) + "%"

    def level(self, fraction: float) -> str:
        """A percentage that somebody chose, with just the digits that it has: 2%, 99.5%."""
        return self._signed(f"{100 * fraction:z.6g}%")

    def plain(self, value: float) -> str:
        """A number as it was given. One that may be a year takes no comma."""
        return self._signed(f"{value:,.10g}" if abs(value) >= 1e4 else f"{value:z.10g}")

    def _signed(self, text: str) -> str:
        """An exponent keeps the mathematician's sign."""
        return self.minus * text.startswith("-") + text.removeprefix("-").replace("-", MINUS)

    def money(self, amount: float | None) -> str:
        """For a sentence: three digits or more, in the largest unit that fits."""
        if amount is None:
            return NO_VALUE
        unit = self.unit_near(amount)
        smaller = [each for each in self.units if each.size < unit.size]
        if not (self.between_units and smaller):
            return unit.whole(amount)
        # Rounded first, since 9,999.7억원 is 1조원.
        step = smaller[-1].size if unit.decimals else unit.size
        sign = self.minus if amount < 0 else ""
        return sign + self._in_two_units(round(abs(amount) / step) * step)

    def _in_two_units(self, amount: float) -> str:
        smaller, larger = [unit for unit in self.units if unit.size <= amount][-2:]
        count, rest = divmod(amount, larger.size)
        if not rest:
            return larger.whole(amount)
        endings = (larger.suffix[at:] for at in range(len(larger.suffix) + 1))
        currency = next(filter(smaller.suffix.endswith, endings))  # said once, at the end
        first = larger.prefix + digits(count) + larger.suffix.removesuffix(currency)
        return first + self.between_units + smaller.bare(rest) + smaller.suffix

    def unit_near(self, amount: float) -> Unit:
        fitting = [unit for unit in self.units if max(unit.size, _IN_FULL_BELOW) <= abs(amount)]
        unit = fitting[-1] if fitting else self.units[0]
        decimals = significant_decimals(amount / unit.size, 3) if unit.size > 1 else 0
        return replace(unit, decimals=decimals)

    def unit_for(self, amounts: Iterable[float]) -> Unit:
        largest = max(map(abs, amounts), default=0.0)
        unit = [unit for unit in self.units if _TABLE_FROM.get(unit.size, 0) <= largest][-1]
        scaled = largest / unit.size
        decimals = 0 if unit.size == 1 or scaled >= 1e4 else 1 if scaled >= 100 else 2
        return replace(unit, decimals=decimals)

    def unit_of(self, table: Table) -> Unit:
        amounts = (
            number(cell)
            for row in (*table.rows, *([table.total] if table.total else []))
            for column, cell in zip(table.columns, row, strict=True)
            if (cell.kind if isinstance(cell, Figure) else column.kind) is Kind.MONEY
        )
        return self.unit_for(amount for amount in amounts if amount)

    def written(self, value: float | None, kind: Kind) -> str:
        """A figure with its unit."""
        if value is None:
            return NO_VALUE
        match kind:
            case Kind.MONEY:
                return self.money(value)
            case Kind.AMOUNT:
                return self.units[0].whole(value)
            case Kind.WHOLE:
                return f"{value:.0f}"
            case Kind.PERCENT | Kind.RATE:
                return self.percent(value, _DECIMALS[kind])
            case Kind.MULTIPLE | Kind.FINE_MULTIPLE:
                return self.digits(value, _DECIMALS[kind]) + self.times
            case Kind.NUMBER | Kind.TEXT if 0 < abs(value) < 1e-5:
                return self._signed(f"{value:.1e}")
        return self.digits(value, _decimals(value, kind))

    def excel_format(self, value: float | None, kind: Kind, unit: Unit, with_unit: bool) -> str:
        """The number format that shows what `written` does. Money is stored in `unit`s."""
        return self.excel_signed(self._excel_unsigned(value, kind, unit, with_unit))

    def excel_signed(self, pattern: str) -> str:
        """A number format with this language's sign. Excel supplies a minus by itself."""
        return pattern if self.minus == MINUS else f'{pattern};"{self.minus}"{pattern}'

    def _excel_unsigned(self, value: float | None, kind: Kind, unit: Unit, with_unit: bool) -> str:
        if kind in (Kind.MONEY, Kind.AMOUNT):
            unit = unit if kind is Kind.MONEY else self.units[0]
            pattern = _pattern(unit.decimals)
            return (
                f'"{unit.prefix}"{pattern}"{unit.suffix}"'.replace('""', "")
                if with_unit
                else pattern
            )
        if kind is Kind.WHOLE:
            return "0"
        if kind in (Kind.NUMBER, Kind.TEXT) and 0 < abs(value or 0) < 1e-5:
            return "0.0E+00"
        ending = dict.fromkeys((Kind.MULTIPLE, Kind.FINE_MULTIPLE), f'"{self.times}"')
        ending |= dict.fromkeys((Kind.PERCENT, Kind.RATE), "%")
        return _pattern(_decimals(value or 0.0, kind)) + ending.get(kind, "")


def _decimals(value: float, kind: Kind) -> int:
    if kind in (Kind.NUMBER, Kind.TEXT):
        return 0 if value == round(value) else significant_decimals(value, 4)
    return _DECIMALS.get(kind, 0)


def _pattern(decimals: int) -> str:
    return "#,##0" + ("." + "0" * decimals if decimals else "")


def ticks(low: float, high: float, most: int) -> list[float]:
    """Round numbers that reach from `low` to `high`, in `most` steps or so."""
    rough = ((high - low) or abs(high) or 1.0) / most
    power = 10.0 ** math.floor(math.log10(rough))
    step = power * next(each for each in (1, 2, 5, 10) if each * power >= rough * (1 - 1e-9))
    first = math.floor(low / step + 1e-9)
    return [n * step for n in range(first, max(math.ceil(high / step - 1e-9), first + 1) + 1)]
