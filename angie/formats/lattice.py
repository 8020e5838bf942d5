"""Word lattices, and HTK's standard lattice format."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from angie.compute.arrays import Array
from angie.formats.stored import stamp, write_lines

LATTICE_SUFFIXES = {"htk": ".slf", "openfst": ".fst"}
# `start` is the frame at which the word begins, after any pause; word 0 is none. `score` is all
# that the arc adds to a path, and `acoustic` the part of that which is still to be scaled.
WORD_ARC = np.dtype(
    [(name, "i4") for name in ("source", "target", "word", "start")]
    + [(name, "f8") for name in ("acoustic", "score")]
)


class Lattice(NamedTuple):
    """Nodes are in topological order up to the one final node, and arcs are sorted by source."""

    arcs: Array
    times: Array  # (nodes,) in frames
    words: Sequence[str]
    scale: float


def joined(lattices: Sequence[Lattice], offsets: Sequence[int]) -> Lattice:
    """The lattices of a recording's pieces, which start at these frames, as one."""
    arcs, times, nodes = [], [lattices[0].times[:1] + offsets[0]], 0
    numbers = {"": 0}
    for lattice, offset in zip(lattices, offsets, strict=True):
        own = lattice.arcs.copy()
        own["word"] = [
            numbers.setdefault(lattice.words[word] if word else "", len(numbers))
            for word in own["word"].tolist()
        ]
        for name, shift in (("source", nodes), ("target", nodes), ("start", offset)):
            own[name] += shift
        arcs.append(own)
        times.append(lattice.times[1:] + offset)
        nodes += len(lattice.times) - 1
    return Lattice(np.concatenate(arcs), np.concatenate(times), list(numbers), lattices[0].scale)


def write_htk(path: Path, lattice: Lattice, frame: float) -> None:
    """A pause before a word becomes a link of its own. `frame` is a frame's length in seconds."""
    times, links = lattice.times.tolist(), []
    pauses: dict[tuple[int, int], int] = {}
    for source, target, word, start, acoustic, score in lattice.arcs.tolist():
        if word and start > times[source]:
            if (source, start) not in pauses:
                pauses[source, start] = len(times)
                links.append(f"S={source} E={len(times)} W=!NULL a=0 l=0")
                times.append(start)
            source = pauses[source, start]
        label = re.sub(r"""^['"]|[\\\s]""", r"\\\g<0>", lattice.words[word]) if word else "!NULL"
        language = score - lattice.scale * acoustic
        links.append(f"S={source} E={target} W={label} a={acoustic:.3f} l={language:.3f}")
    head = [f"# {stamp('lattice')}", "VERSION=1.0", f"acscale={lattice.scale}", "lmscale=1.0"]
    head += [f"start=0 end={len(lattice.times) - 1}", f"N={len(times)} L={len(links)}"]
    nodes = (f"I={number} t={frame * time:.3f}" for number, time in enumerate(times))
    write_lines(path, [*head, *nodes, *(f"J={n} {link}" for n, link in enumerate(links))])
