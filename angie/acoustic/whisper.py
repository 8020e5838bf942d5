"""Runs the first layers of Whisper's encoder (Radford et al. 2022), with onnxruntime.

Whisper pads all audio to 30 s, and its decoder runs on without that. For a head it gets half a
second of silence and no more, which the head has learnt to expect.
"""

from __future__ import annotations

import contextlib
import itertools
import math
import os
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import scipy.fft

from angie.compute import vnni
from angie.compute.arrays import Array
from angie.formats.audio import resample

RATE = 16000
ROW = 320  # samples to a row of the encoder's output: 20 ms
FILTERS = 80
_HOP, _WINDOW = 160, 400
SILENCE = 25  # rows
WINDOW_ROWS = 1500  # the 30 s that Whisper was trained on
# Attention costs the square of the length, so longer audio goes in pieces that overlap.
LONGEST_PIECE, _OVERLAP = 600, 40  # rows


def _hertz(mels: Array) -> Array:
    """On Slaney's scale, which is linear up to 1 kHz."""
    return np.where(mels < 15, mels * 200 / 3, 1000 * 6.4 ** ((mels - 15) / 27))


@cache
def _filterbank() -> Array:
    """(frequencies, FILTERS) triangles of equal area."""
    highest = 15 + 27 * math.log(RATE / 2 / 1000, 6.4)
    edges = _hertz(np.linspace(0, highest, FILTERS + 2))
    low, centre, high = edges[:-2], edges[1:-1], edges[2:]
    frequencies = scipy.fft.rfftfreq(_WINDOW, 1 / RATE)[:, None]
    rising = (frequencies - low) / (centre - low)
    falling = (high - frequencies) / (high - centre)
    return np.asarray(np.minimum(rising, falling).clip(0) * 2 / (high - low), np.float32)


def spectrogram(samples: Array) -> Array:
    """(frames, FILTERS) every 10 ms, as Whisper was trained on."""
    padded = np.pad(samples.astype(np.float32), _WINDOW // 2, "reflect")
    frames = np.lib.stride_tricks.sliding_window_view(padded, _WINDOW)[::_HOP][:-1]
    spectrum = scipy.fft.rfft(frames * np.hanning(_WINDOW + 1)[:-1].astype(np.float32))
    energies = (spectrum.real**2 + spectrum.imag**2) @ _filterbank()
    levels = np.log10(np.maximum(energies, 1e-10))
    return np.asarray((np.maximum(levels, levels.max() - 8) + 4) / 4, np.float32)


def at_usual_level(samples: Array) -> Array:
    """The encoder is not indifferent to gain, so the loud parts are always made equally loud."""
    loudness = np.sqrt((samples.reshape(-1, ROW).astype(np.float64) ** 2).mean(axis=1))
    usual = max(np.percentile(loudness, 97), loudness.max() / 10, 1e-12)
    return np.asarray(samples * (0.1 / usual), np.float32)


def _in_whole_rows(samples: Array, rate: int) -> Array:
    samples = resample(samples, rate, RATE)
    rows = max(math.ceil(len(samples) / ROW), 1)
    return at_usual_level(np.pad(samples, (0, rows * ROW - len(samples))))


def session_of(graph: bytes) -> Any:
    """One that `whisper_graph` made, ready to run. It can serve several threads."""
    # Unless told not to before it is imported, onnxruntime reports its use over the network.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    options.enable_mem_pattern = False  # it would keep a plan for every length of audio
    options.enable_cpu_mem_arena = False  # each session would keep the most that it ever took
    if not vnni.LANES:  # on such an x86 processor the quickest products of bytes can overflow
        options.add_session_config_entry("session.x64quantprecision", "1")
    # A session keeps the bytes that it is given, which would double its memory, but not a file's.
    with contextlib.suppress(OSError), tempfile.TemporaryDirectory(prefix="angie-") as folder:
        (path := Path(folder, "graph.onnx")).write_bytes(graph)
        return onnxruntime.InferenceSession(str(path), options, ["CPUExecutionProvider"])
    return onnxruntime.InferenceSession(graph, options, ["CPUExecutionProvider"])


class Whisper:
    def __init__(self, graph: bytes) -> None:
        self._session = session_of(graph)

    def __call__(self, samples: Array, rate: int) -> Array:
        """(rows, size) the chosen layers side by side, each standardised in each row."""
        samples = _in_whole_rows(samples, rate)
        rows = len(samples) // ROW
        cuts = np.linspace(0, rows, math.ceil(rows / LONGEST_PIECE) + 1).astype(int)
        pieces = []
        for start, end in itertools.pairwise(cuts.tolist()):
            first = max(start - _OVERLAP, 0)
            piece = np.pad(samples[first * ROW : (end + _OVERLAP) * ROW], (0, SILENCE * ROW))
            pieces.append(self._encoded(piece)[start - first : end - first])
        return np.concatenate(pieces)

    def padded(self, samples: Array, rate: int, rows: int = WINDOW_ROWS) -> Array:
        """(rows, size) the same of up to 30 s, with silence after it."""
        samples = _in_whole_rows(samples, rate)
        return self._encoded(np.pad(samples, (0, rows * ROW - len(samples))))

    def _encoded(self, samples: Array) -> Array:
        (encoded,) = self._session.run(None, {"spectrogram": spectrogram(samples).T[None]})
        return np.asarray(encoded[0])
