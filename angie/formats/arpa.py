"""ARPA back-off language models."""

from __future__ import annotations

import math
import re
from pathlib import Path

from angie.errors import InputError
from angie.formats.stored import write_lines
from angie.formats.text import read_lines

# For each order, every n-gram's probability and back-off weight, as natural logarithms.
Arpa = list[dict[tuple[str, ...], tuple[float, float]]]

_LN10 = math.log(10)


def write_arpa(path: Path, model: Arpa) -> None:
    lines = ["\\data\\", *(f"ngram {n}={len(grams)}" for n, grams in enumerate(model, 1))]
    for order, grams in enumerate(model, 1):
        lines += ["", f"\\{order}-grams:"]
        for words, (score, backoff) in grams.items():
            line = f"{max(score / _LN10, -99):.6f}\t{' '.join(words)}"
            lines.append(f"{line}\t{backoff / _LN10:.6f}" if backoff else line)
    write_lines(path, [*lines, "", "\\end\\"])


def read_arpa(path: Path) -> Arpa:
    lines = list(read_lines(path))
    starts = [at for at, (_, line) in enumerate(lines) if line.lower() == "\\data\\"]
    if not starts:
        raise InputError(path, "not an ARPA language model: it has no \\data\\ line")
    model: Arpa = []
    for number, line in lines[starts[-1] + 1 :]:
        order, fields = len(model), line.split()
        if line.lower() == "\\end\\" and model:
            return model
        if re.fullmatch(rf"\\{order + 1}-grams:", line, re.IGNORECASE):
            model.append({})
        elif order:
            try:
                score, backoff = map(float, (fields[0], *(fields[order + 1 :] or ["0"])))
                if len(fields) <= order or math.isnan(score + backoff):
                    raise ValueError
            except ValueError:
                cause = f"expected a log probability, {order} words and maybe a back-off weight"
                raise InputError(path, cause, number) from None
            words = tuple(fields[1 : order + 1])
            if order > 1 and (words[:-1] not in model[-2] or words[-1:] not in model[0]):
                raise InputError(path, "this n-gram's history or last word is not listed", number)
            model[-1][words] = (score * _LN10, backoff * _LN10)
    raise InputError(path, "the file is cut off: it has no \\end\\ line")
