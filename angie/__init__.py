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
    from angie.tasks.domains import Domain, load_domain
    from angie.tasks.g2p import Pronunciation
    from angie.tasks.model import Model, load
    from angie.tasks.p2g import Spelling
    from angie.tasks.phones import Phones
    from angie.tasks.recognize import Recognition
    from angie.tasks.spot.spotter import Detection
    from angie.tasks.understand import Meaning

__version__ = "0.1.0"
__all__ = [
    "Alignment",
    "AngieError",
    "Detection",
    "Domain",
    "Interval",
    "Meaning",
    "Model",
    "Phones",
    "Pronunciation",
    "Recognition",
    "Spelling",
    "Tree",
    "load",
    "load_domain",
]

# Imported on first use, so that `angie --help` need not wait for NumPy.
_HOMES = {
    "Detection": "tasks.spot.spotter",
    "Phones": "tasks.phones",
    "Domain": "tasks.domains",
    "Recognition": "tasks.recognize",
    "Meaning": "tasks.understand",
    "load_domain": "tasks.domains",
    "Alignment": "formats.alignment",
    "Interval": "formats.alignment",
    "Model": "tasks.model",
    "load": "tasks.model",
    "Pronunciation": "tasks.g2p",
    "Spelling": "tasks.p2g",
    "Tree": "sublexical.trees",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'angie' has no attribute '{name}'")
    return getattr(import_module(f"angie.{_HOMES[name]}"), name)
