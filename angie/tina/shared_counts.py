"""The counts that the shared categories bring with them, such as DURATION's."""

from __future__ import annotations

import copy
from pathlib import Path

from angie.formats.text import read_lines
from angie.tina.grammar import ROOT, Grammar
from angie.tina.probabilities import Counts
from angie.tina.rules import Network
from angie.tina.training import Example, train


def shared_counts(grammar: Grammar, examples: Path) -> Counts:
    """From lines such as `DURATION: an hour | ten minutes`, for the categories that it includes."""
    total = Counts()
    for _, line in read_lines(examples):
        category, _, phrases = line.partition(":")
        network = grammar.networks.get(category)
        if network is None or network.place.path not in grammar.included:
            continue
        alone, root = copy.copy(grammar), Network(network.place)
        root.add_row([category], network.place)
        alone.networks = {name: grammar.networks[name] for name in grammar.below([category])}
        alone.networks[ROOT] = root
        counts, _ = train(alone, list(map(Example, phrases.split("|"))), Counts(), passes=1)
        for context in (f"{ROOT} ", f"{ROOT} {category}"):
            counts.tables["siblings"].pop(context, None)
        total += counts
    return total
