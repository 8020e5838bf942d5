"""A module for each topic. A function's name is that of its table's marker in a page."""

from pages.registry import TABLES
from pages.tables import (
    alignment,
    letters,
    phones,
    pronunciations,
    recognition,
    speed,
    spotting,
    systems,
    transcription,
    understanding,
    variation,
)

__all__ = [
    "TABLES",
    "alignment",
    "letters",
    "phones",
    "pronunciations",
    "recognition",
    "speed",
    "spotting",
    "systems",
    "transcription",
    "understanding",
    "variation",
]
