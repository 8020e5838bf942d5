"""Praat's TextGrids, in the long text form.

praatio writes the same text, but took a tenth of the time of aligning a folder.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import pairwise
from pathlib import Path

from angie.errors import AngieError
from angie.formats.alignment import Alignment
from angie.formats.stored import write_text
from angie.formats.writers.tiers import Tier, tiers_of, with_pauses


@lru_cache(maxsize=10_000)  # the tiers share their times
def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _tier(number: int, tier: Tier, duration: float) -> str:
    entries = with_pauses(sorted(tier.entries), duration, "")
    if any(before[1] > after[0] for before, after in pairwise(entries)):
        raise AngieError(f'the tier "{tier.name}" has intervals that overlap')
    header = (
        f"    item [{number}]:\n"
        '        class = "IntervalTier" \n'
        f"        name = {_quoted(tier.name)} \n"
        "        xmin = 0 \n"
        f"        xmax = {_number(duration)} \n"
        f"        intervals: size = {len(entries)} \n"
    )
    return header + "".join(
        f"        intervals [{place}]:\n"
        f"            xmin = {_number(start)} \n"
        f"            xmax = {_number(end)} \n"
        f"            text = {_quoted(label.strip())} \n"
        for place, (start, end, label) in enumerate(entries, 1)
    )


def write_textgrid(alignment: Alignment, path: Path, mfa: bool, pause_label: str) -> None:
    tiers = list(tiers_of(alignment, mfa, pause_label))
    ends = (end for tier in tiers for _, end, _ in tier.entries)
    duration = max(alignment.duration, max(ends, default=0.0))
    header = (
        'File type = "ooTextFile"\n'
        'Object class = "TextGrid"\n\n'
        "xmin = 0 \n"
        f"xmax = {_number(duration)} \n"
        "tiers? <exists> \n"
        f"size = {len(tiers)} \n"
        "item []: \n"
    )
    items = (_tier(number, tier, duration) for number, tier in enumerate(tiers, 1))
    write_text(path, header + "".join(items))
