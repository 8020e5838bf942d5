"""How near proposed times come to the boundaries that transcribers placed."""

from __future__ import annotations

import numpy as np

from angie.arrays import Array


def found_within(boundaries: Array, proposed: Array, tolerance: float) -> int:
    """How many boundaries have a proposed time within `tolerance` seconds."""
    gaps = np.abs(boundaries[:, None] - proposed).min(axis=1)
    return int((gaps <= tolerance + 1e-9).sum())
