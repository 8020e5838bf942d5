"""ANGIE: one trainable grammar of word structure, for spelling and for speech.

The names in `__all__` are the public interface. Everything else may change between releases.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from angie.errors import AngieError

if TYPE_CHECKING:
    from angie.formats.alignment import Alignment, Interval
    from angie.sublexical.trees import Tree
    from angie.tasks.live.events import Event
    from angie.tasks.live.stream import Stream
    from angie.tasks.model import Model, load
    from angie.tasks.phones.recogniser import Phones
    from angie.tasks.pronounce.g2p import Pronunciation
    from angie.tasks.pronounce.p2g import Spelling
    from angie.tasks.recognize.recogniser import Recognition
    from angie.tasks.spot.spotter import Detection
    from angie.tasks.transcribe.transcription import Transcription
    from angie.tasks.understand.domains import Domain, load_domain
    from angie.tasks.understand.meaning import Meaning

__version__ = "0.1.0"
__all__ = [
    "Alignment",
    "AngieError",
    "Detection",
    "Domain",
    "Event",
    "Interval",
    "Meaning",
    "Model",
    "Phones",
    "Pronunciation",
    "Recognition",
    "Spelling",
    "Stream",
    "Transcription",
    "Tree",
    "load",
    "load_domain",
]

# Imported on first use, so that `angie --help` need not wait for NumPy.
_HOMES = {
    "Event": "tasks.live.events",
    "Stream": "tasks.live.stream",
    "Detection": "tasks.spot.spotter",
    "Phones": "tasks.phones.recogniser",
    "Domain": "tasks.understand.domains",
    "Recognition": "tasks.recognize.recogniser",
    "Meaning": "tasks.understand.meaning",
    "load_domain": "tasks.understand.domains",
    "Alignment": "formats.alignment",
    "Interval": "formats.alignment",
    "Model": "tasks.model",
    "load": "tasks.model",
    "Pronunciation": "tasks.pronounce.g2p",
    "Spelling": "tasks.pronounce.p2g",
    "Transcription": "tasks.transcribe.transcription",
    "Tree": "sublexical.trees",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'angie' has no attribute '{name}'")
    return getattr(import_module(f"angie.{_HOMES[name]}"), name)
