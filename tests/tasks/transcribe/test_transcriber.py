"""With the default model, and a scripted decoder that makes each of Whisper's mistakes."""

import json
from pathlib import Path

import numpy as np
import pytest
import soundfile
from builders import command
from praatio import textgrid

from angie.acoustic.decoder import Listener, Proposal
from angie.formats.alignment import TIERS
from angie.formats.audio import Channels
from angie.scoring.error_rates import distance
from angie.tasks.transcribe.checking import Aligned
from angie.tasks.transcribe.languages import foreign_speech
from angie.tasks.transcribe.recording import transcribe
from angie.tasks.transcribe.transcriber import Transcriber
from angie.text.tokens import spoken_words

RATE = 16000
TALK = "Please tell me whether it will rain in Boston."
REPLY = "The answer is not known."


class Scripted:
    """It proposes its texts in turn. Each word by which a text differs from the last costs 1."""

    def __init__(self, *texts, english=0.99, verbatim=None, scored=None):
        self.texts, self._english, self._verbatim = list(texts), english, verbatim
        self.hearings, self._scored = 0, scored

    def decoding(self, encoded, seconds):
        self.hearings += 1
        return self

    def proposals(self, bonuses=()):
        self._text = self.texts[(self.hearings - 1) % len(self.texts)]
        return [Proposal(self._text.split(), [-0.1] * len(self._text.split()), -1)]

    def scores(self, texts):
        def score(text):
            is_verbatim = text.style == "verbatim"
            heard = spoken_words((is_verbatim and self._verbatim) or self._scored or self._text)
            words = spoken_words(text.words)
            ends = [len(heard)] if text.is_whole else range(len(heard) + 1)
            return -(5 if is_verbatim else 1) * min(distance(words, heard[:end]) for end in ends)

        return np.array(list(map(score, texts)), float)

    def languages(self):
        return {"en": self._english, "fa": 1 - self._english}


@pytest.fixture(scope="module")
def hear(english):
    def hear(samples, decoder, terms=(), jobs=1):
        parts, listener = english._parts, Listener(lambda samples, rate: samples, decoder)
        transcriber = Transcriber(parts, english._recogniser(None, None), listener, {}, terms)
        audio = Channels(samples, RATE, RATE)
        return transcribe(transcriber, parts.acoustics.scorer, audio, None, None, jobs, False)

    return hear


@pytest.fixture(scope="module")
def say(voice):
    def say(*parts):
        """Texts, and seconds of pause."""
        sounds = [
            voice.say_clearly(part) if isinstance(part, str) else np.zeros(round(part * RATE))
            for part in parts
        ]
        samples = np.concatenate(sounds)
        return (samples + np.random.default_rng(0).normal(0, 1e-4, len(samples))).astype("f")

    return say


def labels(found):
    return " ".join(word.label for word in found.words)


def test_a_wrong_word_is_mended_and_the_words_have_the_aligners_times(hear, say, english):
    samples = say(TALK)
    found = hear(samples, Scripted(TALK.replace("rain", "snowball")))
    assert found.text == TALK
    assert found.words[-1].details["written"] == "Boston."
    aligned = english.align(samples, text=TALK, rate=RATE)
    for name in TIERS:
        ours, theirs = found.alignment.tiers[name], aligned.tiers[name]
        assert [(i.label, i.parent) for i in ours] == [(i.label, i.parent) for i in theirs]
        assert [i.end for i in ours] == pytest.approx([i.end for i in theirs], abs=0.02)


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("$135", "a hundred and thirty five dollars"),
        ("4:30", "four thirty"),
        ("4.30", "four thirty"),
        ("570-448", "five seven oh four four eight"),
    ],
)
def test_digits_stay_as_written_and_are_aligned_as_said(hear, say, written, said):
    found = hear(say(f"it was {said} I think"), Scripted(f"It was {written}, I think."))
    assert found.text == f"It was {written}, I think."
    assert labels(found) == f"it was {said} i think"


def test_words_with_no_sound_go(hear, say):
    assert hear(say(TALK, 1), Scripted(f"{TALK} Thank you for watching.")).text == TALK
    assert hear(say(REPLY, 1), Scripted(" ".join([REPLY] * 4))).text == REPLY


def test_a_dropped_sentence_is_heard_again_alone(hear, say):
    decoder = Scripted(TALK, REPLY, scored=f"{TALK} {REPLY}")
    assert hear(say(TALK, 0.5, REPLY), decoder).text == f"{TALK} {REPLY}"
    assert decoder.hearings == 2


def test_noise_is_not_even_shown_to_the_decoder(hear):
    decoder = Scripted("Thank you.")
    found = hear(np.random.default_rng(0).normal(0, 0.1, 20 * RATE), decoder)
    assert (found.text, found.words, decoder.hearings) == ("", [], 0)


def test_a_passage_may_end_up_with_nothing():
    assert foreign_speech(Aligned([], None, [], []), {"en": 0.1, "fa": 0.9}, None) == []


def test_a_filler_and_a_repeat_are_restored_only_with_their_sound(hear, say):
    verbatim, tidy = "please tell me um whether it will it will rain in boston", TALK
    found = hear(say(verbatim), Scripted(tidy, verbatim=verbatim))
    assert labels(found) == verbatim
    assert found.text.startswith("Please tell me um, whether")
    invented = "please tell me whether it will it will rain in boston"
    assert hear(say(tidy), Scripted(tidy, verbatim=invented)).text == tidy


def test_a_listed_term_is_spelled_as_in_the_list(hear, say):
    found = hear(say(TALK), Scripted(TALK), terms=["BOSTON", "tell"])
    assert found.text == TALK.replace("Boston", "BOSTON")


def test_another_language_gets_a_warning_and_no_confidence(hear, say):
    backwards = say(TALK)[::-1]
    with pytest.warns(UserWarning, match='does not sound like English .Whisper guesses "fa"'):
        found = hear(backwards, Scripted(REPLY, english=0.05))
    assert [code for _, _, code in found.foreign] == ["fa"]
    assert max(word.details["confidence"] for word in found.words) < 0.1
    assert hear(say(TALK), Scripted(TALK, english=0.05)).foreign == []  # as a learner may be


def test_foreign_speech_is_found_beside_english(hear, say):
    decoder, first = Scripted(TALK), say(TALK, 0.5)
    of_the_whole = [0.99]
    decoder.languages = lambda: {"en": of_the_whole.pop() if of_the_whole else 0.01, "fa": 0.01}
    with pytest.warns(UserWarning, match="does not sound like English"):
        found = hear(np.concatenate([first, say(TALK)[::-1]]), decoder)
    ((start, _, _),) = found.foreign
    assert start == pytest.approx(len(first) / RATE, abs=0.6)
    assert found.text.startswith(TALK)
    assert min(word.details["confidence"] for word in found.words[:9]) > 0.5


def test_a_voice_on_both_channels_is_written_once(hear, say):
    left, right, both = say(TALK, 9), say(3.5, REPLY, 9), say(6.5, TALK, 9)
    samples = np.column_stack([(side[: 11 * RATE] + both[: 11 * RATE]) for side in (left, right)])
    found = hear(samples, Scripted(f"{TALK} {TALK}", f"{REPLY} {TALK}"))
    assert found.text == f"{TALK} {REPLY} {TALK}"


def test_a_long_recording_keeps_its_times_in_any_number_of_jobs(hear, say):
    once = say(TALK, 20)
    decoder = Scripted(" ".join([TALK] * 7))  # too many for the last passage
    one, two = (hear(np.tile(once, 8), decoder, jobs=jobs) for jobs in (1, 2))
    assert one.text == " ".join([TALK] * 8)
    starts = [word.start for word in one.words if word.label == "boston"]
    assert np.diff(starts) == pytest.approx(len(once) / RATE, abs=0.03)
    assert one == two


@pytest.mark.parametrize("suffix", [".txt", ".srt", ".TextGrid"])
@pytest.mark.parametrize("is_stereo", [False, True])
def test_the_corrected_text_goes_back_through_align(
    hear, say, english, tmp_path, suffix, is_stereo
):
    left, right = say(TALK, 3), say(3, REPLY, 3)
    samples = np.column_stack([left, right[: len(left)]]) if is_stereo else say(TALK, 0.5, REPLY)
    found = hear(samples, Scripted(TALK, REPLY) if is_stereo else Scripted(f"{TALK} {REPLY}"))
    assert found.text == f"{TALK} {REPLY}"
    found.write(path := tmp_path / f"talk{suffix}")
    path.write_text(path.read_text().replace("Boston.", "Bostin."))
    again = english.align(samples, path, rate=RATE).tiers["words"]
    assert " ".join(word.label for word in again) == labels(found).replace("boston", "bostin")
    assert [w.end for w in again] == pytest.approx([w.end for w in found.words], abs=0.1)
    if is_stereo:
        speakers = ["Channel 1"] * 9 + ["Channel 2"] * 5
        assert [word.details["speaker"] for word in found.words] == speakers
        assert [word.details["speaker"] for word in again] == speakers


@pytest.mark.long
def test_the_command_writes_text_subtitles_tiers_and_a_report(say, tmp_path, monkeypatch):
    pytest.importorskip("onnx", reason="the extra `large` is not installed")
    monkeypatch.chdir(tmp_path)
    soundfile.write("talk.wav", say(TALK), RATE)
    soundfile.write("hiss.wav", say(2), RATE)
    Path("broken.wav").write_text("no audio")
    formats = ["--format=textgrid", "--format=txt", "--format=srt"]
    line = ["transcribe", "talk.wav", "hiss.wav", "broken.wav", "-o", "out", *formats, "--report"]
    result = command(*line)
    talk, hiss = map(json.loads, result.stdout.splitlines())
    assert result.exit_code == 1
    assert "broken.wav: " in result.stderr
    assert "hiss.wav: no speech was heard" in result.stderr
    assert spoken_words(talk["text"]) == spoken_words(TALK)
    assert (hiss["text"], talk["output"]) == ("", "out/talk.TextGrid")
    assert talk["words"][-1].keys() == {"label", "start", "end", "confidence", "written"}
    assert Path(talk["txt"]).read_text() == talk["text"] + "\n"
    assert "Boston" in Path(talk["srt"]).read_text()
    assert textgrid.openTextgrid(talk["output"], False).tierNames[:5] == TIERS
    assert textgrid.openTextgrid(hiss["output"], False).tierNames[:5] == TIERS
    assert "talk.wav" in Path("out/report.html").read_text()
    assert command(*line, "--resume").stdout.count('"resumed": true') == 2


def test_the_command_takes_aligns_rules_scores_and_measurements(say, tmp_path):
    pytest.importorskip("onnx", reason="the extra `large` is not installed")
    paths = [tmp_path / "talk.wav", tmp_path / "hiss.wav"]
    for path, said in zip(paths, (TALK, 2), strict=True):
        soundfile.write(path, say(said), RATE)
    flags = "--rules=accents", "--assess", "--measure", "--ipa", "--report"
    result = command("transcribe", *paths, "-o", tmp_path, *flags)
    talk, hiss = map(json.loads, result.stdout.splitlines())
    assert 0 < talk["score"] < 1
    assert "score" not in hiss
    assert ",talk,LOT-rounding,boston," in (tmp_path / "variation.csv").read_text("utf-8")
    assert ",ɹ," in (tmp_path / "measurements.csv").read_text("utf-8")


def test_options_for_files_need_a_folder():
    result = command("transcribe", __file__, "--report")
    assert result.exit_code == 2
    assert "give a folder with --out" in result.stderr
