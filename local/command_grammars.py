"""Random small grammars, commands to them, and near misses that they lack.

The wordings and the lists are model-written. The tuning and the test set share no theme or item.
"""

from __future__ import annotations

import random
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from angie.text.numbers import say

# Each theme's sentences. Of the twins in braces, a grammar has only some. N is a number.
_THEMES = {
    "dev": {
        "chess": [
            "{knight|rook|king|queen|bishop|pawn} to {b|d|g|e} {two|three|five|eight}",
            "castle {kingside|queenside}",
        ],
        "robot": [
            "{go|turn} {left|right|back|around}",
            "move {forward|backward} N {steps|meters}",
            "{raise|lower} the {arm|head|hand}",
        ],
        "car": [
            "{open|close} the {trunk|window|sunroof}",
            "{lock|unlock} the {car|doors}",
            "set the {heat|seat|speed} to N",
            "switch the {wipers|radio} {on|off}",
        ],
        "phone": [
            "{call|text} {mary|harry|larry|john|joan|dan|ann}",
            "{mute|unmute} the call",
            "{enable|disable} {wifi|bluetooth}",
            "snooze for N {minutes|hours}",
        ],
    },
    "test": {
        "house": [
            "turn {on|off} the {bedroom|bathroom|kitchen|hall} {light|fan}",
            "{lock|unlock} the {front|back} door",
            "dim the lights to N percent",
        ],
        "television": [
            "set the {volume|channel} to N",
            "turn the {sound|brightness} {up|down}",
            "play the {next|last} {song|show}",
        ],
        "oven": [
            "{start|stop} the {oven|timer|mixer}",
            "cook for N {minutes|seconds}",
            "{increase|decrease} the {heat|time}",
        ],
        "lift": ["take me to floor N", "{open|hold|close} the {door|gate}", "go {up|down}"],
    },
}
_HIGHEST = (20, 25, 60, 100)  # of a grammar's numbers
_LAST_WORDS = {
    "dev": ("later", "twice", "tonight", "slowly", "upstairs", "at six"),
    "test": ("tomorrow", "outside", "in an hour", "halfway", "on friday", "again"),
}
_TWINS = [
    ("on", "off"),
    ("lock", "unlock"),
    ("open", "close"),
    ("up", "down"),
    ("start", "stop"),
    ("minutes", "months"),
    ("bedroom", "ballroom", "boardroom"),
    ("bathroom", "back room", "classroom"),
    ("kitchen", "chicken", "cabin"),
    ("lamp", "lock", "pump"),
    ("light", "line", "night"),
    ("garden", "garbage"),
    ("office", "orchard"),
    ("door", "drawer", "floor"),
    ("fan", "van", "pan"),
]
# Those that the package lists as everyday things, and those that it does not.
ITEMS = {
    "dev": """bananas, butter, rice, shampoo, onions, orange juice, light bulbs, pasta, lemons,
    dog food, honey, garlic, trash bags, peanut butter, lettuce, napkins, salmon, grapes, flour,
    ice cream, stamps, pepper, soup, mushrooms, green beans, bacon, cookies, vinegar, tissues,
    jam""",
    "test": """apples, milk, eggs, bread, toothpaste, paper towels, cheese, tomatoes, chicken,
    olive oil, batteries, yogurt, potatoes, cereal, dish soap, carrots, sugar, coffee, toilet paper,
    strawberries, cat litter, salt, spinach, black tea, ketchup, candles, sausages, oranges,
    laundry detergent, chocolate""",
}
OTHER_ITEMS = {
    "dev": """a hammer, curtains, rubber bands, marshmallows, pillows, lobster, slippers,
    brandy, plant pots, perfume, string, a ladder, crayons, custard, hangers""",
    "test": """blankets, printer paper, a kettle, oysters, shoe polish, balloons, champagne,
    buttons, firewood, a calendar, barley, sandals, mouse traps, ribbon, lipstick""",
}
ITEM_SENTENCES = ("add {} to my shopping list", "put {} on my list")
_BRACES = re.compile(r"\{([^}]*)\}|\bN\b")


class Grammar(NamedTuple):
    """A domain's files, and sentences to say to it."""

    theme: str
    rules: list[str]
    settings: list[str]
    commands: list[str]
    near_misses: list[str]


def _number(value: int) -> str:
    return " ".join(say(str(value)))


def _beyond(highest: int, dice: random.Random) -> int:
    """Often one that sounds like a number of the range, or begins with one."""
    likely = [n for n in (30, 40, 50, 70, 90, 120, 150, 200, 300, 1000) if n > highest]
    return dice.choice([*likely, dice.randint(highest + 1, 2 * highest)])


def _filled(pattern: str, words: Sequence[str]) -> str:
    remaining = iter(words)
    return _BRACES.sub(lambda _: next(remaining), pattern)


def _grammar(theme: str, part: str, dice: random.Random, is_strict: bool) -> Grammar:
    patterns, highest = _THEMES[part][theme], dice.choice(_HIGHEST)
    intents = [f"INTENT_{number}" for number in range(len(patterns))]
    rules, slots = [f"SENTENCE -> {' | '.join(intents)}"], list[str]()
    commands, misses = [], []
    for intent, pattern in zip(intents, patterns, strict=True):
        names, known, lacking = list[str](), [], []
        for match in _BRACES.finditer(pattern):
            names.append(f"SLOT_{len(slots) + len(names)}")
            if match[1]:
                twins = dice.sample(match[1].split("|"), match[1].count("|") + 1)
                kept = dice.randint(max(len(twins) - 2, 1), len(twins))
                known.append(twins[:kept])
                lacking.append(twins[kept:])
                rules.append(f"{names[-1]} -> {' | '.join(twins[:kept])}")
            else:
                known.append([_number(number) for number in range(1, highest + 1)])
                lacking.append([_number(_beyond(highest, dice))])
                rules.append(f"{names[-1]} -> <1..{highest}>")
        rules.append(f"{intent} -> {_filled(pattern, names)}")
        slots += names
        commands.append(_filled(pattern, [dice.choice(words) for words in known]))
        for place in (place for place, words in enumerate(lacking) if words):
            said = [dice.choice(words) for words in known]
            said[place] = dice.choice(lacking[place])
            misses.append(_filled(pattern, said))
    misses = dice.sample(misses, min(len(misses), 2))
    if is_strict:
        misses.append(f"{dice.choice(commands)} {dice.choice(_LAST_WORDS[part])}")
    settings = [f"intents: [{', '.join(intents)}]", f"slots: [{', '.join(slots)}]"]
    return Grammar(theme, rules, [*settings, *["strict: true"] * is_strict], commands, misses)


def grammars(part: str, count: int) -> Iterator[Grammar]:
    """Two in three are strict."""
    dice, themes = random.Random(part), list(_THEMES[part])
    for number in range(count):
        yield _grammar(themes[number % len(themes)], part, dice, is_strict=number % 3 > 0)


def near_miss(command: str, part: str, dice: random.Random) -> str:
    """A command to a home with a twin word, another number or a word more. It may still be one."""
    words = command.split()
    changed = [
        [*words[:at], twin, *words[at + 1 :]]
        for at, word in enumerate(words)
        for twins in _TWINS
        for twin in twins
        if word in twins and twin != word
    ]
    beyond = [
        [*words[:at], str(_beyond(100, dice)), *words[at + 1 :]]
        for at, word in enumerate(words)
        if word.isdigit()
    ]
    longer = [[*words, dice.choice(_LAST_WORDS[part])]]
    return " ".join(dice.choice(dice.choice([kind for kind in (changed, beyond, longer) if kind])))
