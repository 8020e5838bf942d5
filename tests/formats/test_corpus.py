import numpy as np
import pytest
import soundfile
from builders import tone, write_tone

from angie.errors import AngieError
from angie.formats.audio import read_audio
from angie.formats.corpus import read_corpus
from angie.formats.kaldi import Utterance, write_data
from angie.tasks.stages.data import read_sets


@pytest.mark.parametrize(
    ("name", "rate", "form"),
    [
        ("a.wav", 8000, {"subtype": "ULAW"}),
        ("a.WAV", 44100, {"subtype": "PCM_24", "format": "WAV"}),
        ("a.flac", 48000, {}),
        ("sphere.wav", 16000, {"format": "NIST"}),
    ],
)
def test_audio_reads_the_same_in_any_form(tmp_path, name, rate, form):
    soundfile.write(tmp_path / name, np.column_stack([tone(rate=rate) + 0.1] * 2), rate, **form)
    assert read_audio(tmp_path / name, 16000)[200:-200] == pytest.approx(tone()[200:-200], abs=0.02)


@pytest.mark.parametrize(
    ("samples", "cause"), [([], "empty"), ([0.0] * 99, "silence"), ([np.nan], "not numbers")]
)
def test_useless_audio_fails_by_name(tmp_path, samples, cause):
    soundfile.write(tmp_path / "a.wav", np.array(samples), 16000, "FLOAT")
    with pytest.raises(AngieError, match=f"a.wav: .*{cause}"):
        read_audio(tmp_path / "a.wav", 16000)


def test_a_data_directory_keeps_utterances_and_segments(tmp_path):
    audio = write_tone(tmp_path / "a $b; c.wav", 2)
    utterances = [
        Utterance("u1", "s", audio, "one", 0.0, 0.5),
        Utterance("u2", "t", audio, "two 2", 1.0),
    ]
    write_data(tmp_path / "data", utterances[::-1])
    assert read_corpus(tmp_path / "data") == utterances


def test_every_fault_of_a_data_directory_is_listed(tmp_path):
    write_tone(tmp_path / "a.wav")
    (tmp_path / "wav.scp").write_text("a a.wav\nb gone.wav\nc sox c.wav |\na a.wav\nd a.wav\n")
    (tmp_path / "text").write_text("a Ελλάδα\nb two\nc three\ne five\n")
    with pytest.raises(AngieError) as error:
        read_corpus(tmp_path)
    for message in (
        "wav.scp:2:",
        "wav.scp:3: commands",
        "wav.scp:4: a is on line 1",
        "wav.scp:5: d is not in text",
        "text:1: cannot read",
        "text:4: e is not in wav.scp",
    ):
        assert message in str(error.value)


def test_a_folder_of_audio_and_transcripts_is_a_corpus(tmp_path):
    for name in ("ann/take 1.wav", "bo/take 1.wav", "bo/take 1.flac"):
        write_tone(tmp_path / name).with_suffix(".txt").write_text("Hello,\nworld")
    utterances = read_corpus(tmp_path)
    assert [u.speaker for u in utterances] == ["ann", "bo", "bo"]
    assert len({u.id for u in utterances}) == 3
    assert utterances[0].words == ["hello", "world"]

    write_tone(tmp_path / "mute.wav")
    (tmp_path / "lone.lab").write_text("hello")
    with pytest.raises(
        AngieError, match=r"mute.wav: no transcript.*\n.*lone.lab: a transcript with no audio"
    ):
        read_corpus(tmp_path)


@pytest.mark.parametrize("speakers", [1, 3, 12])
def test_dev_and_test_are_split_off_by_speaker_where_there_are_enough(tmp_path, speakers):
    for number in range(12):
        write_tone(tmp_path / f"s{number % speakers}" / f"{number}.wav").with_suffix(
            ".txt"
        ).write_text("a")
    sets = read_sets(tmp_path).values()
    assert all(sets)
    assert len({u.id for part in sets for u in part}) == sum(map(len, sets)) == 12
    assert sum(len({u.speaker for u in part}) for part in sets) == max(speakers, 3)


def test_a_cut_off_file_fails_by_name(tmp_path):
    path = write_tone(tmp_path / "a.wav")
    path.write_bytes(path.read_bytes()[:9000])
    with pytest.raises(AngieError, match=r"a\.wav: the file is cut off"):
        read_audio(path, 16000)
