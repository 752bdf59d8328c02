"""A fit's cautions. Its file keeps each in both languages, so any later report can show it."""

from jutaek.messages import translated
from jutaek.models.assumptions.fits import Note


def caution(message: str) -> Note:
    return Note(message, translated(message, "ko"))
