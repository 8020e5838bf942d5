import io
import shutil
import subprocess

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from angie.errors import AngieError
from angie.formats.pcm import Format, PipedAudio, Unpacker

SAMPLES = np.random.default_rng(0).uniform(-0.9, 0.9, (101, 3))


def wav(subtype="PCM_16", kind="WAV", endian="FILE"):
    file = io.BytesIO()
    soundfile.write(file, SAMPLES, 8000, subtype, endian, kind)
    return file.getvalue()


def read(data):
    piped = PipedAudio(io.BufferedReader(io.BytesIO(data)), None, "<stdin>")
    return np.vstack(list(piped.blocks()))


@pytest.mark.parametrize("kind", [("WAV",), ("WAVEX",), ("RF64",), ("WAV", "BIG")])
@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
def test_a_wav_stream_has_its_files_samples(subtype, kind):
    data = wav(subtype, *kind)
    assert read(data) == pytest.approx(soundfile.read(io.BytesIO(data))[0], abs=1e-6)


@pytest.mark.parametrize("size", [0, 60, 0x7FFFFFFF, 0xFFFFFFFF])
def test_a_header_that_does_not_know_the_length_loses_nothing(size):
    data = wav()
    assert len(read(data[:40] + size.to_bytes(4, "little") + data[44:])) == len(SAMPLES)


@pytest.mark.parametrize("endian", ["little", "big"])
def test_tags_and_the_headers_of_further_files_are_no_audio(endian):
    file, tag = wav("PCM_U8", "WAV", endian.upper()), b"LIST" + (4).to_bytes(4, endian) + b"abcd"
    assert len(read(file + tag + file)) == 2 * len(SAMPLES)


@pytest.mark.parametrize(
    ("kind", "name"),
    [("AIFF", "AIFF"), ("AU", "AU"), ("CAF", "CAF"), ("W64", "Wave64"), ("NIST", "SPHERE")],
)
def test_another_header_is_not_taken_for_samples(kind, name):
    with pytest.raises(AngieError, match=f"<stdin>: this is {name}, .*ffmpeg -i FILE"):
        read(wav(kind=kind))


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")
@pytest.mark.parametrize(
    ("file", "options", "name"),
    [
        ("a.m4a", "", "M4A"),
        ("a.aac", "", "AAC"),
        ("a.mp3", "-id3v2_version 0 -b:a 320k", "MP3"),
        ("a.avi", "", "AVI"),
        ("a.ts", "", "an MPEG transport stream"),
        ("a.wma", "", "Windows Media"),
    ],
)
def test_compressed_audio_is_refused_by_name(tmp_path, file, options, name):
    line = f"ffmpeg -v error -f lavfi -i sine=d=0.5 {options} {file}"
    subprocess.run(line.split(), cwd=tmp_path, check=True)
    with pytest.raises(AngieError, match=f"<stdin>: this is {name}"):
        read((tmp_path / file).read_bytes())


@pytest.mark.parametrize("first", [b"\xff\xf1", b"\xff\xfb", b"G\x40"])
def test_raw_samples_may_start_as_a_compressed_frame_does(first):
    data = first + np.random.default_rng(0).bytes(9998)
    assert read(data)[:, 0] == pytest.approx(np.frombuffer(data, "<i2") / 2**15)


@pytest.mark.parametrize(
    ("data", "message"),
    [(wav()[:30], "cut off"), (wav("ULAW"), "compressed"), (wav(kind="FLAC"), "neither raw")],
    ids=["cut", "ulaw", "flac"],
)
def test_what_cannot_be_read_is_refused(data, message):
    with pytest.raises(AngieError, match=f"<stdin>: .*{message}"):
        read(data)


@given(st.integers(0, 43), st.binary(min_size=1, max_size=4))
def test_a_damaged_header_gives_samples_or_a_refusal(place, damage):
    data = bytearray(wav())
    data[place : place + len(damage)] = damage
    try:
        samples = read(bytes(data))
    except AngieError as error:
        assert str(error).startswith("<stdin>: ")  # noqa: PT017
    else:
        assert samples.ndim == 2


def test_a_piece_may_end_within_a_sample():
    data, unpacker = wav("PCM_24")[44:], Unpacker(Format(8000, 3, 3))
    pieces = [unpacker.feed(data[at : at + 7]) for at in range(0, len(data), 7)]
    assert np.vstack(pieces) == pytest.approx(SAMPLES, abs=1e-6)
