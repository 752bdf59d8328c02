"""HUD's principal limit factors, by age and expected rate."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from jutaek.errors import InputError, Problem
from jutaek.inputs.tabular.columns import map_columns, names_of
from jutaek.inputs.tabular.frames import typed_frame
from jutaek.inputs.tabular.headers import Header, key
from jutaek.inputs.tabular.layout import open_table
from jutaek.inputs.tabular.numbers import parse_numbers
from jutaek.inputs.tabular.reading import Reading
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.table import RawTable
from jutaek.messages import tr
from jutaek.models.columns import Column
from jutaek.models.units import Floats, Ints

AGE = Column("age", "integer", ("연령", "나이"), minimum=0, maximum=120)
RATE = Column("expected_rate", "rate", ("rate", "interest_rate"), positive=True, maximum=0.5)
FACTOR = Column("factor", "rate", ("plf", "principal_limit_factor"), minimum=0, maximum=1)


@dataclass(frozen=True)
class LimitFactors:
    ages: Ints  # consecutive
    rates: Floats  # rising yearly fractions
    factors: Floats  # [age, rate]


def read_limit_factors(source: Source) -> tuple[LimitFactors, Reading]:
    """Ages down and rates across, or one row for each age, expected_rate and factor."""
    columns = [AGE, RATE, FACTOR]
    with open_table(source, [*names_of(columns), "age/rate"], subheadings=True) as table:
        map_columns(table, columns)
        if FACTOR.name in table.mapping:
            cells = _from_columns(table)
        else:
            cells = _from_pairs(table) if _numbered(table, "plf") else _from_grid(table)
        table.problems.raise_any()
        grid = _whole_grid(cells)
        factors = LimitFactors(grid.index.to_numpy(), grid.columns.to_numpy(), grid.to_numpy())
        return factors, table.finish({"ages": len(grid), "rates": grid.shape[1]}, cells["row"])


def _from_columns(table: RawTable) -> pd.DataFrame:
    if RATE.name in table.mapping:
        position = table.mapping[RATE.name]
        header, rates = table.headers[position], table.cells[position]
        in_percent = np.all(parse_numbers(rates, "rate", table.decimal).values >= 1)
        if in_percent and not table.unit(RATE.name, "rate", header.unit):
            table.headers[position] = Header((*header.parts, "(%)"))  # no expected rate is 100%
    return typed_frame(table, [AGE, RATE, FACTOR], tr("A table of factors"))


def _numbered(table: RawTable, name: str) -> dict[str, int]:
    """The positions of columns such as PLF0 and PLF1, by their numbers."""
    found = (re.fullmatch(rf"(?:{name})(\d+)", key(header.text)) for header in table.headers)
    return {match[1]: position for position, match in enumerate(found) if match}


def _from_pairs(table: RawTable) -> pd.DataFrame:
    """Several rates to a row, each beside its factor: Age, R0, PLF0, R1, PLF1 and so on."""
    rates, frames = _numbered(table, "r|rate"), []
    for number, position in _numbered(table, "plf").items():
        table.mapping.pop(RATE.name, None)
        table.mapping |= {RATE.name: rates[number]} if number in rates else {}
        table.mapping[FACTOR.name] = position
        frames.append(_from_columns(table))
    table.reading = replace(table.reading, unused_columns=())
    return pd.concat(frames, ignore_index=True)


def _from_grid(table: RawTable) -> pd.DataFrame:
    age = table.mapping.setdefault("age", 0)
    across = [i for i, header in enumerate(table.headers) if header.parts and i != age]
    names = [table.headers[i].parts[-1] for i in across]
    parsed = parse_numbers(pa.array(names, pa.string()), "rate", table.decimal)
    if not names or not np.all(parsed.values > 0) or len(set(names)) < len(names):
        message = tr("Each header but age must be a different expected rate, such as 5.125%.")
        cure = tr(
            "Lay out ages down and rates across. If each row is one age and rate, set columns = "
            '{{ expected_rate = "…", factor = "…" }}.'
        )
        raise InputError(Problem(message, cure, row=table.reading.header_row))
    rates = parsed.scaled(0.01 if parsed.values.max() >= 1 else 1)  # no expected rate is 100%
    table.mapping |= dict(zip(names, across, strict=True))
    wide = typed_frame(table, [AGE, *(Column(n, "rate", minimum=0, maximum=1) for n in names)])
    table.mapping, table.units = {"age": age}, {}
    long = wide.melt(["row", "age"], var_name="expected_rate", value_name="factor")
    return long.assign(expected_rate=np.repeat(rates, len(wide)))


def _whole_grid(cells: pd.DataFrame) -> pd.DataFrame:
    repeated = cells[cells.duplicated(["age", "expected_rate"])]
    if len(repeated):
        row = int(repeated["row"].iloc[0])
        raise InputError(Problem(tr("An age and rate appear twice."), tr("Remove one."), row=row))
    grid = cells.pivot(index="age", columns="expected_rate", values="factor")
    grid = grid.reindex(np.arange(grid.index[0], grid.index[-1] + 1))
    if len(holes := np.argwhere(grid.isna().to_numpy())):
        age, rate = grid.index[holes[0, 0]], grid.columns[holes[0, 1]]
        message = tr(
            "{count:,} factors are missing, the first for age {age} at {rate:.3%}.",
            count=len(holes),
            age=age,
            rate=rate,
        )
        raise InputError(Problem(message, tr("Give a factor for every age and rate.")))
    if grid.max(axis=None) < 0.05:
        message = tr("Every factor is below 0.05, as if fractions had been read as percent.")
        raise InputError(Problem(message, tr('Set units = "fraction".')))
    return grid
