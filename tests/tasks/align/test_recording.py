"""The bundled model on synthetic speech that the tests make, so that each word's time is known."""

import csv
import itertools
import json

import numpy as np
import pytest
import soundfile
from builders import command
from jupiter_speech import RATE as TELEPHONE_RATE
from jupiter_speech import WIDE_RATE as RATE
from jupiter_speech import telephone
from praatio import textgrid

import angie
from angie.formats.alignment import TIERS
from angie.formats.audio import resample

LINES = [
    "please tell me whether it will rain in boston tomorrow",
    "my sister wanted a little butter for the morning",
    "several children were playing near the river",
    "nobody knows when the next train leaves",
    "we should have taken the other road home",
]
TEXT = LINES[1]


@pytest.fixture(scope="module")
def speech(voice):
    return [voice.say_clearly(line) for line in LINES]


@pytest.fixture(scope="module")
def aligned(english, speech):
    return english.align(speech[1], text=TEXT, rate=RATE)


def labels(alignment):
    return " ".join(word.label for word in alignment.tiers["words"])


def times(alignment):
    return [time for word in alignment.tiers["words"] for time in (word.start, word.end)]


def save(path, samples, text=TEXT, rate=RATE):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, samples, rate)
    path.with_suffix(".txt").write_text(text)
    return path


def test_each_tier_nests_in_the_one_above(aligned):
    assert labels(aligned) == TEXT
    for above, below in itertools.pairwise(TIERS):
        for parent, group in itertools.groupby(aligned.tiers[below], lambda i: i.parent):
            children, whole = list(group), aligned.tiers[above][parent]
            assert (children[0].start, children[-1].end) == (whole.start, whole.end)
            assert all(a.end == b.start for a, b in itertools.pairwise(children))
    assert all(
        phone.end > phone.start and phone.label[0] != "-" for phone in aligned.tiers["phones"]
    )
    assert "want+ =ed" in " ".join(morph.label for morph in aligned.tiers["morphs"])


def test_words_lie_where_they_were_put(english, voice):
    said = [voice.say_clearly(word) for word in ("seven", "pictures", "Monday")]
    words = english.align(np.concatenate(said), text="seven pictures Monday", rate=RATE).tiers[
        "words"
    ]
    edges = np.cumsum([0, *map(len, said)]) / RATE
    for word, start, end in zip(words, edges, edges[1:], strict=False):
        assert start + 0.05 < word.start < word.end - 0.25 < end - 0.3


def test_rate_gain_offset_and_a_silent_channel_change_nothing(english, speech, aligned, tmp_path):
    samples = resample(speech[1], RATE, 44100) / 20 + 0.2
    path = save(tmp_path / "a.flac", np.column_stack([0 * samples, samples]), rate=44100)
    assert np.abs(np.subtract(times(english.align(path)), times(aligned))).mean() < 0.01
    with pytest.raises(angie.AngieError, match="all silence"):
        english.align(path, channel=1)


def test_the_audio_chooses_how_a_number_was_said(english, voice):
    for said in ("nineteen eighty four", "one thousand nine hundred eighty four"):
        words = english.align(
            voice.say_clearly(f"about {said} people"), text="About 1984 people!", rate=RATE
        )
        assert labels(words) == f"about {said} people"
        assert words.tiers["words"][2].details["written"] == "1984"


def test_unknown_words_are_guessed_marked_and_can_be_overridden(english, voice, tmp_path):
    samples = voice.say_clearly("we went to Zorblat yesterday")
    text = "we [laughs] went to Zorblat yesterday"
    words = english.align(samples, text=text, rate=RATE).tiers["words"]
    assert [word.label for word in words if word.details["guessed"]] == ["zorblat"]
    (tmp_path / "d").write_text("ZORBLAT  Z AO1 R B L AA2 T")
    tiers = english.align(samples, text=text, rate=RATE, lexicon=tmp_path / "d").tiers
    assert not any(word.details["guessed"] for word in tiers["words"])
    assert "B L AA2 T" in [syllable.label for syllable in tiers["syllables"]]


def test_a_fragment_is_aligned(english, voice):
    assert (
        labels(
            english.align(
                voice.say_clearly("it was sim, simple"), text="it was sim- simple", rate=RATE
            )
        )
        == "it was sim- simple"
    )


def test_noisy_telephone_speech_is_aligned_and_not_taken_for_a_mismatch(english, voice):
    line = telephone(voice.synthesise(TEXT, TELEPHONE_RATE), np.random.default_rng(0))
    assert labels(english.align(line, text=TEXT, rate=TELEPHONE_RATE)) == TEXT


def test_a_wrong_word_is_flagged_and_the_rest_stays(english, speech, aligned):
    found = english.align(speech[1], text=TEXT.replace("butter", "chemistry"), rate=RATE)
    sure = [word for word in found.tiers["words"] if word.details["confidence"] >= 0.5]
    assert "chemistry" not in [word.label for word in sure]
    starts = [{word.label: word.start for word in own.tiers["words"]} for own in (found, aligned)]
    for word in ("sister", "wanted", "morning"):
        assert starts[0][word] == pytest.approx(starts[1][word], abs=0.02)


def test_another_recordings_transcript_is_a_mismatch(english, speech):
    with pytest.raises(angie.AngieError, match="mismatch"):
        english.align(speech[0], text=LINES[2], rate=RATE)


def test_a_long_recording_survives_repeats_silence_and_gaps_on_both_sides(english, speech):
    quiet = np.random.default_rng(0).normal(0, 1e-3, 50 * RATE)
    parts = [*speech[:3] * 4, quiet, *[speech[4]] * 14, *speech[:3] * 3, speech[3]]
    unsaid = "purple elephants juggle enormous xylophones " * 50
    text = [*LINES[:3] * 4, *LINES[:3], unsaid, *LINES[:3] * 2, LINES[3]]
    found = english.align(np.concatenate(parts), text=" ".join(text), rate=RATE)
    edges = np.cumsum([0, *map(len, parts)]) / RATE
    starts = [edges[at] for at, part in enumerate(parts) if part is speech[2]]
    assert [w.start for w in found.tiers["words"] if w.label == "several"] == pytest.approx(
        starts, abs=0.6
    )
    assert len(found.unaligned) == pytest.approx(250, abs=3)
    assert sum(end - start for start, end in found.untranscribed) > 0.6 * (edges[27] - edges[13])
    assert max(word.end - word.start for word in found.tiers["words"]) < 2


@pytest.mark.parametrize(
    ("form", "names"),
    [("textgrid", (*TIERS, "confidence", "utterances")), ("mfa", ("words", "phones"))],
)
def test_textgrids_have_no_gaps(aligned, tmp_path, form, names):
    aligned.write(tmp_path / "a.TextGrid", form)
    grid = textgrid.openTextgrid(str(tmp_path / "a.TextGrid"), includeEmptyIntervals=True)
    assert grid.tierNames == names
    for tier in grid.tiers:
        edges = [time for entry in tier.entries for time in entry[:2]]
        assert (edges[0], edges[-1], edges[1:-1:2]) == (0, aligned.duration, edges[2::2])
    assert ("IH1" in [entry.label for entry in grid.getTier("phones").entries]) == (form == "mfa")


def test_the_csv_has_a_row_for_each_phoneme_and_no_formulas(english, speech, tmp_path):
    found = english.align(speech[1], text=TEXT.replace("my", '-"my",'), rate=RATE)
    found.write(tmp_path / "a.csv", "csv")
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [row["phoneme"] for row in rows] == [
        phoneme.label for phoneme in found.tiers["phonemes"]
    ]
    assert [rows[0][name] for name in ("written", "position", "realisation")] == [
        '\'-"my",',
        "onset",
        "m",
    ]
    assert not any(cell.startswith(("=", "-", "+")) for row in rows for cell in row.values())


def test_a_folder_keeps_its_structure_and_names_each_failure(speech, tmp_path):
    for name in ("a/b.wav", "a/b.flac", "c/it's $1.2;é.WAV"):
        save(tmp_path / "in" / name, speech[1])
    save(tmp_path / "in/lone.wav", speech[1]).with_suffix(".txt").rename(tmp_path / "in/mute.txt")
    save(tmp_path / "in/broken.wav", speech[1]).write_text("not audio")
    result = command(
        "align", tmp_path / "in", "-o", tmp_path / "out", "--format", "json", "--jobs", 2
    )
    assert result.exit_code == 1
    assert all(name in result.stderr for name in ("lone.wav", "mute.txt", "broken.wav"))
    outputs = sorted(path for path in (tmp_path / "out").rglob("*") if path.is_file())
    assert [path.name for path in outputs] == ["b.flac.json", "b.wav.json", "it's $1.2;é.json"]
    assert [json.loads(line)["output"] for line in result.stdout.splitlines()] == list(
        map(str, outputs)
    )
    assert tuple(json.loads(outputs[0].read_text())["tiers"]) == TIERS


def test_one_file_with_a_plot(speech, tmp_path):
    path = save(tmp_path / "my talk.wav", speech[1])
    result = command(
        "align", path, path.with_suffix(".txt"), "-o", tmp_path, "--format", "ctm", "--plot"
    )
    assert result.exit_code == 0
    fields = [line.split() for line in (tmp_path / "my talk.ctm").read_text().splitlines()]
    assert [(row[0], row[4]) for row in fields] == [("my_talk", word) for word in TEXT.split()]
    assert (tmp_path / "my talk.png").read_bytes().startswith(b"\x89PNG")


def test_a_users_entry_may_have_hyphens_and_serves_its_possessive(english, voice, tmp_path):
    (tmp_path / "d").write_text("ab-7 S EH1 V AH0 N\ngrizzo M AH1 N D EY2")
    samples = voice.say_clearly("seven pictures of Monday's weather")
    found = english.align(
        samples, text='"AB-7", pictures of Grizzo\'s weather', rate=RATE, lexicon=tmp_path / "d"
    )
    assert labels(found) == "ab-7 pictures of grizzo's weather"
    assert not any(word.details["guessed"] for word in found.tiers["words"])


def test_a_mark_does_not_swallow_untranscribed_speech(english, speech):
    samples = np.concatenate([speech[0], *speech[3:] * 3, speech[2]])
    found = english.align(samples, text=f"{LINES[0]} [cough] {LINES[2]}", rate=RATE)
    marks = [word.end - word.start for word in found.tiers["words"] if word.details["mark"]]
    assert len(marks) <= 1
    assert sum(marks) < 4 < sum(end - start for start, end in found.untranscribed)


def test_a_textgrids_speakers_and_intervals_are_kept(english, speech, tmp_path):
    first, second = (len(own) / RATE for own in speech[:2])
    grid = textgrid.Textgrid(0, first + second)
    tiers = {"Ann": [(0, first, LINES[0])], 'Bo "B"': [(first - 0.1, first + second, LINES[1])]}
    for name, entries in (*tiers.items(), ("Ann - phones", [(0.3, 0.4, "p")])):
        grid.addTier(textgrid.IntervalTier(name, entries, 0, first + second))
    soundfile.write(tmp_path / "a.wav", np.concatenate(speech[:2]), RATE)
    for form, encoding in (("long_textgrid", "utf-16"), ("short_textgrid", "utf-8")):
        grid.save(str(path := tmp_path / "a.TextGrid"), form, includeBlankSpaces=True)
        path.write_text(path.read_text(), encoding)
        found = english.align(tmp_path / "a.wav")
        assert labels(found) == " ".join(LINES[:2])
        assert [own.details["speaker"] for own in found.utterances] == list(tiers)
        assert found.tiers["words"][10].start > first
    result = command("align", tmp_path, "-o", tmp_path / "out", "--format", "mfa")
    assert (result.exit_code, 'transcript: "Ann - phones"' in result.stderr) == (0, True)
    written = textgrid.openTextgrid(str(tmp_path / "out/a.TextGrid"), includeEmptyIntervals=False)
    assert [own.label for own in written.getTier('Bo "B" - words').entries] == LINES[1].split()
    assert command("align", tmp_path, "-o", tmp_path / "out").exit_code == 0
    assert (
        "would replace this transcript"
        in command("align", tmp_path / "a.wav", "-o", tmp_path).stderr
    )
