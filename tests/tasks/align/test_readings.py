"""The audio chooses among a word's pronunciations, and among a fragment's."""

import numpy as np
import pytest
from builders import spoken, tone

from angie.formats.writers.tiers import by_word
from angie.graphs.automaton import phone_set
from angie.tasks.align.forced import align
from angie.tasks.align.script import Script
from angie.tasks.align.stress import with_heard_stress
from angie.tasks.align.tiers import sounds_in
from angie.text.tokens import tokens

RATE = 16000


def sounds_of(alignment):
    words = zip(alignment.tiers["words"], by_word(alignment, "phonemes"), strict=True)
    return [(word.label, " ".join(p.label for p in phonemes)) for word, phonemes in words]


@pytest.mark.parametrize(("said", "vowel"), [("red", "EH1"), ("reed", "IY1")])
def test_reread_is_heard_in_either_tense(english, voice, said, vowel):
    speech = voice.say_clearly(f"they re {said} the letter")
    found = english.align(speech, text="they reread the letter", rate=RATE)
    assert sounds_of(found)[1] == ("reread", f"R IY1 R {vowel} D")


def test_a_stutter_is_heard_as_the_start_of_its_word(english, voice):
    speech = voice.say_clearly("buh buh but nobody came")
    found = english.align(speech, text="B-b-but nobody³ came (x2)", rate=RATE)
    assert [word for word, _ in sounds_of(found)] == ["b-", "b-", "but", "nobody", "came"]
    assert (sounds_of(found)[0][1], found.unaligned) == ("B AH0", [])


@pytest.mark.parametrize(
    ("typed", "start"),
    [("B-b-but", "B AH0 B AH0 B AH1 T"), ("th-the", "DH AH0 DH AH0"), ("z-z-zorblat", "Z AH0 Z")],
)
def test_g2p_says_no_letters_names_for_a_stutter(english, typed, start):
    (answer,) = english.g2p(typed)
    assert answer.text().startswith(start)
    assert answer.guessed
    assert sum(answer.syllables, ()) == answer.sounds


@pytest.mark.parametrize(
    ("word", "others"),
    [
        ("proofread", ["P R UW1 F R EH2 D"]),
        ("export", ["EH2 K S P AO1 R T"]),
        ("escorts", ["EH0 S K AO1 R T S"]),
        ("initiates", ["IH2 N IH1 SH IY0 EY2 T S"]),
        ("bread", []),
        ("goods", []),
    ],
)
def test_only_a_heteronym_gains_a_pronunciation(english, parts, word, others):
    listed = [" ".join(entry.sounds) for entry in parts.lexicon[word]]
    offered = Script(parts, tokens(word), {}).words[0].entries
    assert [" ".join(entry.sounds) for entry in offered] == listed + others
    assert [answer.text() for answer in english.g2p(word, nbest=9)] == listed + others


def test_a_users_pronunciation_stays_the_only_one(parts):
    sounds = ("R", "IY1", "R", "IY1", "D")
    (entry,) = Script(parts, tokens("reread"), {"reread": [sounds]}).words[0].entries
    assert entry.sounds == sounds


def heard_as(parts, text, phones, loud, gain):
    """The text's last word, said as a hum in which one phone is `gain` times as loud."""
    columns, script = parts.language.phones, Script(parts, tokens(text), {})
    ((number, uppers),) = script.readings(len(script.tokens) - 1)[0]
    graph = spoken(phone_set(columns), phones.split())
    rows = align(graph, parts.phones.grammar, [uppers], 1.0, 30.0).rows
    samples = np.concatenate([tone(0.05, hertz=120) / (1, gain)[p != loud] for p in phones.split()])
    heard = with_heard_stress(parts, script, number, rows, samples, RATE)
    assert heard[["start", "end"]].tolist() == rows[["start", "end"]].tolist()
    sounds = sounds_in(columns, script.words[number].entries[heard["entry"][0]], heard)
    return " ".join(sound.label for sound in sounds)


@pytest.mark.parametrize(
    ("text", "phones", "loud", "expected"),
    [
        ("to insert", "ih n s er tcl", "ih", "IH1 N S ER2 T"),
        ("the insert", "ih n s er tcl", "er", "IH2 N S ER1 T"),
        ("import", "ih m pcl p ao r tcl", "ih", "IH1 M P AO2 R T"),
        ("import", "ih m pcl p ao r tcl", "ao", "IH2 M P AO1 R T"),
        ("discount", "dcl d ix s kcl k aw n tcl", "ix", "D IH0 S K AW1 N T"),
    ],
)
def test_the_stronger_vowel_has_the_stress_unless_it_is_a_schwa(
    parts, text, phones, loud, expected
):
    assert heard_as(parts, text, phones, loud, 8) == expected


@pytest.mark.parametrize(
    ("text", "expected"), [("the insert", "IH1 N S ER2 T"), ("to insert", "IH2 N S ER1 T")]
)
def test_between_vowels_that_are_alike_the_word_before_decides(parts, text, expected):
    assert heard_as(parts, text, "ih n s er tcl", "er", 1) == expected


@pytest.mark.parametrize(
    ("word", "phones", "vowels"),
    [
        ("increased", "ih n kcl k r iy s tcl", "ih iy"),
        ("umbrella", "ah m bcl b r eh l ax", "ah eh"),
    ],
)
def test_the_stress_of_what_is_no_noun_or_verb_by_turns_is_left(parts, word, phones, vowels):
    assert len({heard_as(parts, word, phones, loud, 8) for loud in vowels.split()}) == 1


@pytest.mark.parametrize(
    ("text", "stresses"), [("it is an import duty", "12"), ("we want to import tea", "21")]
)
def test_an_alignment_tells_a_noun_from_its_verb(english, voice, text, stresses):
    found = english.align(voice.say_clearly(text), text=text, rate=RATE)
    assert "".join(filter(str.isdigit, dict(sounds_of(found))["import"])) == stresses
