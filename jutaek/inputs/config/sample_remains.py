"""What is left of the sample in a review that was made from it."""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import Any

import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.inputs.config.document import Document, value_at
from jutaek.inputs.config.files import Files
from jutaek.inputs.config.schema import ReviewFile, SourceNote
from jutaek.messages import tr
from jutaek.models.units import three_digits
from jutaek.programmes import programme_named

_SAMPLE_TAPE = "inputs/synthetic_loans.csv"


@dataclass(frozen=True)
class SampleRemains:
    """Today's sample says in its notes which values they are for, and which are invented.

    That of release 0.1.0 did not, so each programme keeps a record of it.
    """

    document: Document
    config: ReviewFile
    files: Files

    def notes(self) -> dict[str, SourceNote]:
        """The review's notes, with the values that those of the first sample were written for."""
        notes = dict(self.config.sources)
        for key, known in self._first_notes.items():
            invented = "value" not in known
            value = self._invented.get(key, nan) if invented else known["value"]
            notes[key] = notes[key].model_copy(update={"value": value, "sample": invented})
        return notes

    def keys(self) -> tuple[str, ...]:
        """Those that hold an invented figure, a synthetic file or the sample's own words."""
        notes = self.notes()
        invented = {key: value for key, value in self._invented.items() if key not in notes}
        invented |= {key: note.value for key, note in notes.items() if note.sample}
        figures = [key for key, value in invented.items() if value_at(self.document, key) == value]
        return tuple(dict.fromkeys((*figures, *self._files(), *self._statements())))

    def _files(self) -> Iterator[str]:
        for key, reading in self.files.readings.items():
            with reading.path.open("rb") as file:
                marked = b",synthetic_" in file.readline(200)  # the header of the sample's series
            if key != "portfolio.loans" and (marked or reading.path.name.startswith("synthetic_")):
                yield key.partition(" (")[0]
        yield from (key.partition(" (")[0] for key, fit in self.files.fits.items() if fit.synthetic)

    def _statements(self) -> Iterator[str]:
        samples = self._text("review.toml") + self._text("first_release.toml")
        for name, text in self.config.disclosures:
            if text and text.en and f'{name} = {{ en = "{text.en}"' in samples:
                yield f"disclosures.{name}"

    def _text(self, name: str) -> str:
        path = programme_named(self.config.programme).folder / "synthetic" / name
        return path.read_text(encoding="utf-8") if path.is_file() else ""

    @cached_property
    def _record(self) -> dict[str, Any]:
        return tomllib.loads(self._text("first_release.toml"))

    @cached_property
    def _first_notes(self) -> dict[str, Mapping[str, Any]]:
        known = self._record.get("sources", {})
        return {
            key: known[key]
            for key, mark in self.config.sources.items()
            if key in known and mark.value is None and dict(mark.note or {}) == known[key]["note"]
        }

    @cached_property
    def _invented(self) -> dict[str, float]:
        """The figures that the sample worked out from its loans."""
        shares, per_loan = (self._record.get(name, {}) for name in ("per_balance", "per_loan"))
        try:
            tape = pd.read_csv(
                self.files.where(_SAMPLE_TAPE), usecols=["balance", "synthetic"], encoding="utf-8"
            )
            balance = float(tape["balance"].sum())
        except (InputError, OSError, ValueError):
            # With those loans gone, a figure beside the first sample's notes is known by its form.
            stated = {key: value_at(self.document, key) for key in (*shares, *per_loan)}
            rounded = {key: v for key, v in stated.items() if v and v == three_digits(v)}
            return rounded if self._first_notes else {}
        figures = {key: share * balance for key, share in shares.items()}
        figures |= {key: each * len(tape) for key, each in per_loan.items()}
        return {key: three_digits(figure) for key, figure in figures.items()}


def left_from_sample(key: str) -> Problem:
    cure: str = tr("Replace or remove it.")
    if key.startswith(("fund.", "new_business.scale")):
        cure += " " + tr("If it is your own, rewrite its note in [sources].")
    return Problem(tr("This is still the sample's, though the tape is real."), cure, key=key)
