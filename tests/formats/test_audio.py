import shutil
import struct
import subprocess

import numpy as np
import pytest
import soundfile
from builders import tone, write_tone

from angie.errors import AngieError
from angie.formats.audio import duration, find_audio, from_array, read_audio, stream_audio

needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")


@pytest.mark.parametrize(
    ("name", "rate", "form"),
    [
        ("a.wav", 8000, {"subtype": "ULAW"}),
        ("a.wav", 12000, {"subtype": "PCM_U8"}),
        ("a.WAV", 44100, {"subtype": "PCM_24", "format": "WAV"}),
        ("a.wav", 96000, {"subtype": "PCM_32"}),
        ("a.wav", 22050, {"subtype": "FLOAT"}),
        ("a.flac", 48000, {}),
        ("a.aiff", 32000, {}),
        ("a.ogg", 44100, {}),
        ("a.mp3", 44100, {}),
        ("sphere.wav", 16000, {"format": "NIST"}),
    ],
)
def test_audio_reads_the_same_in_any_form(tmp_path, name, rate, form):
    soundfile.write(tmp_path / name, np.column_stack([tone(rate=rate) + 0.1] * 2), rate, **form)
    assert read_audio(tmp_path / name, 16000)[400:-400] == pytest.approx(
        tone()[400:-400], abs=0.025
    )


@pytest.mark.parametrize("gain", [1e-20, 1e20])
def test_floats_of_any_size_come_out_in_a_usable_range(gain):
    assert np.ptp(from_array(gain * tone(), 16000, 16000)) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("samples", "cause"), [([], "empty"), ([0.0] * 99, "silence"), ([np.nan], "not numbers")]
)
def test_useless_audio_fails_by_name(tmp_path, samples, cause):
    soundfile.write(tmp_path / "a.wav", np.array(samples), 16000, "FLOAT")
    with pytest.raises(AngieError, match=f"a.wav: .*{cause}"):
        read_audio(tmp_path / "a.wav", 16000)


@pytest.mark.parametrize("form", ["WAV", "AIFF", "FLAC", "OGG", "MP3", "NIST", "AU"])
def test_a_cut_off_file_fails_by_name(tmp_path, form):
    path = tmp_path / "a.audio"
    soundfile.write(path, np.random.default_rng(0).normal(0, 0.1, 160_000), 16000, format=form)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(AngieError, match=r"a\.audio: .*(cut off|cannot read)"):
        read_audio(path, 16000)


@needs_ffmpeg
@pytest.mark.parametrize(("name", "video"), [("it's $a; -b.m4a", False), ("concat:a.MKV", True)])
def test_m4a_and_video_are_read_through_ffmpeg(tmp_path, name, video):
    picture = [
        "-f",
        "lavfi",
        "-i",
        "color=size=16x16:duration=2",
        "-c:v",
        "mjpeg",
        "-c:a",
        "flac",
    ] * video
    source, path = write_tone(tmp_path / "tone.wav", 2), tmp_path / "in" / name
    path.parent.mkdir()
    subprocess.run(["ffmpeg", "-v", "error", "-i", source, *picture, f"file:{path}"], check=True)
    assert find_audio(path.parent) == [path]
    assert duration(path) == pytest.approx(2, abs=0.1)
    assert read_audio(path, 16000)[2000:30000] == pytest.approx(tone(2)[2000:30000], abs=0.03)
    assert len(read_audio(path, 16000, 0.5, 1.5)) == pytest.approx(16000, abs=100)


@pytest.mark.parametrize(
    ("head", "name"),
    [
        (b"\0\0\0\x20ftypM4A ", "M4A"),
        (b"NIST_1A\n   1024\nsample_coding -s26 pcm,embedded-shorten-v2.00\nend_head\n", "shorten"),
    ],
)
def test_without_ffmpeg_the_format_and_the_cure_are_named(tmp_path, monkeypatch, head, name):
    monkeypatch.setenv("PATH", "")
    (tmp_path / "a.wav").write_bytes(head.ljust(2000))
    with pytest.raises(AngieError, match=f"a.wav: this is {name}.*install ffmpeg"):
        read_audio(tmp_path / "a.wav", 16000)


@needs_ffmpeg
@pytest.mark.parametrize("is_wordy", [False, True])
def test_a_video_without_sound_is_called_so(tmp_path, monkeypatch, is_wordy):
    line = "ffmpeg -v error -f lavfi -i color=d=0.1:s=16x16 a.mp4"
    subprocess.run(line.split(), cwd=tmp_path, check=True)
    if is_wordy:  # as ffmpeg 9 is, which follows the cause with four more lines
        more = "echo Error opening output files: Invalid argument >&2\n" * 4
        (tmp_path / "ffmpeg").write_text(f'#!/bin/sh\n{shutil.which("ffmpeg")} "$@"\n{more}exit 1')
        (tmp_path / "ffmpeg").chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(AngieError, match=r"a\.mp4: .*it has no sound$"):
        read_audio(tmp_path / "a.mp4", 16000)


def test_a_recording_past_the_limit_is_refused_unread(tmp_path):
    size = 9 * 3600 * 8000
    with (tmp_path / "a.wav").open("wb") as file:
        form = struct.pack("<IHHIIHH", 16, 1, 1, 8000, 8000, 1, 8)
        file.write(
            b"RIFF%sWAVEfmt %sdata%s"
            % (struct.pack("<I", size + 36), form, struct.pack("<I", size))
        )
        file.truncate(size + 44)
    with pytest.raises(AngieError, match="over 8 hours"):
        read_audio(tmp_path / "a.wav", 16000)


def test_a_long_file_comes_in_parts_that_make_up_the_whole(tmp_path, monkeypatch):
    monkeypatch.setattr("angie.formats.audio._PART_SECONDS", 1)
    monkeypatch.setattr("angie.formats.audio._BLOCK", 5000)
    soundfile.write(tmp_path / "a.wav", np.append(np.zeros(88200), tone(3, 44100)), 44100)
    parts = list(stream_audio(tmp_path / "a.wav", 16000))
    assert 16000 < max(map(len, parts)) < 20000
    assert np.concatenate(parts) == pytest.approx(read_audio(tmp_path / "a.wav", 16000), abs=1e-3)
