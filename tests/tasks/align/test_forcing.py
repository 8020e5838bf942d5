"""Words that are known to have been said get intervals: in exact turns, alone, or by request."""

import csv
import itertools
import json

import numpy as np
import pytest
import soundfile
from builders import command
from jupiter_speech import WIDE_RATE as RATE
from praatio import textgrid

import angie
from angie.formats.alignment import SUFFIXES

LINES = [
    "please tell me whether it will rain in boston tomorrow",
    "my sister wanted a little butter for the morning",
    "several children were playing near the river",
]
UNSAID = "purple elephants juggle enormous xylophones"


@pytest.fixture(scope="module")
def speech(voice):
    return [voice.say_clearly(line) for line in LINES]


def labels(alignment, speaker=None):
    words = alignment.tiers["words"]
    return " ".join(w.label for w in words if speaker in (None, w.details.get("speaker")))


def table(*turns):
    return "".join(f"{name}\t{name}\t{start}\t{end}\t{text}\n" for name, start, end, text in turns)


def assert_in_order(words, duration):
    assert all(0 <= word.start < word.end <= duration for word in words)
    assert all(before.end <= after.start for before, after in itertools.pairwise(words))


def test_a_turn_under_a_louder_voice_gets_intervals_and_low_confidences(english, speech):
    samples, end = speech[0].copy(), len(speech[2]) / RATE
    samples[: len(speech[2])] += speech[2] / 10
    text = table(("A", 0, len(samples) / RATE, LINES[0]), ("B", 0, end, LINES[2]))
    found = english.align(samples, text=text, rate=RATE)
    assert (labels(found, "A"), labels(found, "B"), found.unaligned) == (LINES[0], LINES[2], [])
    drowned = [word for word in found.tiers["words"] if word.details["speaker"] == "B"]
    assert_in_order(drowned, end)
    assert np.median([word.details["confidence"] for word in drowned]) < 0.25


def test_a_sentence_that_has_no_sound_in_an_exact_turn_stays_out(english, speech):
    text = table(("A", 0, len(speech[1]) / RATE, f"{LINES[1]} {UNSAID}"))
    assert english.align(speech[1], text=text, rate=RATE).unaligned == UNSAID.split()


def test_one_timed_turn_of_a_long_recording_is_doubted_but_not_refused(english, speech):
    text = table(("A", 0, len(speech[0]) / RATE, LINES[2]))
    with pytest.warns(UserWarning, match="is it this recording's"):
        found = english.align(np.concatenate(speech * 2), text=text, rate=RATE)
    assert labels(found) == LINES[2]
    with pytest.raises(angie.AngieError, match="mismatch"):
        english.align(speech[0], text=text, rate=RATE)


def test_a_lone_word_is_refused_only_if_it_is_nothing_like_the_sound(english, voice, speech):
    samples = voice.say_clearly("sheep")
    (word,) = english.align(samples, text="ship", rate=RATE).tiers["words"]
    assert word.details["confidence"] < 0.5
    for sound in (samples, np.concatenate(speech)):
        with pytest.raises(angie.AngieError, match="mismatch"):
            english.align(sound, text="marmalade", rate=RATE)


def test_one_stretch_is_not_two_speakers_words(english, voice, speech):
    samples = np.concatenate([speech[0], voice.say_clearly("exactly"), speech[1]])
    text = f"Ann: {LINES[0]}\nBo: exactly\nAnn: exactly\nBo: {LINES[1]}\n"
    found = english.align(samples, text=text, rate=RATE)
    assert found.unaligned == ["exactly"]
    assert_in_order(found.tiers["words"], found.duration)


@pytest.mark.parametrize(
    "text",
    [
        LINES[2],
        f"{UNSAID} {LINES[1]}",
        LINES[1].replace("little", f"{UNSAID} " * 40),
        f"Ann: {LINES[1]}\nBo: {UNSAID}\nAnn: {UNSAID}\n",
        table(("A", 0, 2.5, LINES[1]), ("B", 1.0, 1.01, UNSAID)),
        f"WEBVTT\n\n00:00.000 --> 00:02.000\n{LINES[1]}\n\n01:00.000 --> 01:02.000\n{UNSAID}\n",
    ],
    ids=["another's", "unsaid", "no room", "labels", "exact", "hints"],
)
def test_all_words_gives_each_an_interval_in_every_format(english, speech, tmp_path, text):
    found = english.align(speech[1], text=text, rate=RATE, all_words=True)
    words = found.tiers["words"]
    assert [word.label for word in words] == [word for word in text.split() if word.islower()]
    for _, turn in itertools.groupby(words, lambda word: word.details.get("utterance")):
        assert_in_order(list(turn), found.duration)
    assert all(w.details["confidence"] < 0.5 for w in words if w.label in UNSAID.split())
    for form, suffix in SUFFIXES.items():
        found.write(tmp_path / f"{form}{suffix}", form)
    with (tmp_path / "csv.csv").open() as file:
        assert len({row["word_number"] for row in csv.DictReader(file)}) == len(words)
    grid = textgrid.openTextgrid(str(tmp_path / "mfa.TextGrid"), False)
    assert sum(len(t.entries) for t in grid.tiers if t.name.endswith("words")) == len(words)


def test_all_words_leaves_far_words_alone(english, speech):
    samples, text = np.concatenate(speech), " ".join([LINES[0], UNSAID, *LINES[1:]])
    usual, forced = (english.align(samples, text=text, rate=RATE, all_words=f) for f in (0, 1))
    assert usual.unaligned == UNSAID.split()
    assert usual.tiers["words"][-7:] == forced.tiers["words"][-7:]


def test_a_lost_turn_takes_its_time_from_the_turns_beside_it(english, speech):
    first, last = LINES[1].split(" little ")
    text = f"Ann: {first} little\nBo: {f'{UNSAID} ' * 8}\nAnn: {last}\nBo: {UNSAID}\n"
    found = english.align(speech[1], text=text, rate=RATE, all_words=True)
    assert len(found.tiers["words"]) == 54
    assert_in_order(found.tiers["words"], found.duration)


@pytest.mark.parametrize("is_stereo", [False, True])
def test_a_speakers_lost_word_follows_their_own_last_turn(english, speech, voice, is_stereo):
    cut, answer = len(speech[0]), voice.say_clearly("exactly")
    sides = np.zeros((cut + len(answer) + len(speech[1]) + len(speech[2]), 2))
    sides[:, 0] = np.concatenate([speech[0], 0 * answer, speech[2], speech[1]])
    sides[cut : cut + len(answer), 1] = answer
    samples = sides if is_stereo else sides.sum(axis=1)
    text = f"Ann: {LINES[0]} {LINES[2]}\nBo: exactly\nAnn: xylophones {LINES[1]}\n"
    found = english.align(samples, text=text, rate=RATE, all_words=True)
    words = [word for word in found.tiers["words"] if word.details["speaker"] == "Ann"]
    assert_in_order(words, found.duration)


@pytest.mark.parametrize("times", [1, 30])
def test_bracketed_words_that_were_said_stay_when_their_neighbours_are_forced(
    english, speech, times
):
    text = LINES[1].replace("sister", "[sister] " + "purple monkey " * times)
    found = english.align(speech[1], text=text, rate=RATE, all_words=True)
    assert labels(found).split() == text.replace("[sister]", "sister").split()


def test_a_word_is_forced_into_a_long_recordings_only_speech(english, speech):
    samples = np.pad(speech[1], (5 * RATE, 55 * RATE))
    samples += np.random.default_rng(0).normal(0, 1e-4, len(samples))
    (word,) = english.align(samples, text="marmalade", rate=RATE, all_words=True).tiers["words"]
    assert 4 < word.start < 9


def test_overlap_does_not_excuse_another_recordings_text(english, speech):
    end = len(speech[0]) / RATE
    for second in ("[noise]", UNSAID):
        with pytest.raises(angie.AngieError, match="mismatch"):
            english.align(
                speech[0], text=table(("A", 0, end, LINES[2]), ("B", 0, end, second)), rate=RATE
            )


def test_the_command_takes_all_words_with_a_report(speech, tmp_path):
    soundfile.write(tmp_path / "a.wav", speech[0], RATE)
    (tmp_path / "a.txt").write_text(f"{LINES[2]} zorblat " * 20)
    result = command("align", tmp_path / "a.wav", "-o", tmp_path / "out", "--all-words", "--report")
    assert json.loads(result.stdout)["words"] == 160


def test_all_words_names_the_cause_where_time_is_too_short(english, speech):
    with pytest.raises(angie.AngieError, match="no time is left for 5000 words"):
        english.align(speech[0], text=f"{UNSAID} " * 1000, rate=RATE, all_words=True)
