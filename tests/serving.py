"""Runs `angie serve` as a user does, and asks it through the Wyoming library's own client."""

import asyncio
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from wyoming.asr import Transcribe
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.client import AsyncClient
from wyoming.info import Describe
from wyoming.wake import Detect

RATE = 16000
_FORM = (RATE, 2, 1)  # bytes a sample, and channels
_CHUNK = 2048  # bytes
_PATIENCE = 300  # seconds; a first call compiles


class Server:
    def __init__(self, uri):
        self._uri = uri

    def _answer(self, *messages):
        async def ask():
            async with AsyncClient.from_uri(self._uri) as client:
                for message in messages:
                    await client.write_event(message.event())
                return await asyncio.wait_for(client.read_event(), _PATIENCE)

        return asyncio.run(ask()).data

    def _heard(self, request, samples):
        data = (np.pad(samples, RATE // 2).clip(-1, 1) * 32767).astype("<i2").tobytes()
        chunks = [AudioChunk(*_FORM, data[at : at + _CHUNK]) for at in range(0, len(data), _CHUNK)]
        return self._answer(request, AudioStart(*_FORM), *chunks, AudioStop())

    def describe(self):
        return self._answer(Describe())

    def transcribe(self, samples):
        return self._heard(Transcribe(), samples)["text"]

    def detect(self, samples):
        """The wake phrase that was heard, or None."""
        return self._heard(Detect(), samples).get("name")


@contextmanager
def served(*options, program=(sys.executable, "-m", "angie")):
    """Gives a `Server` for a process that listens on a socket in a temporary folder."""
    with tempfile.TemporaryDirectory() as folder:
        socket = Path(folder, "socket")
        uri = f"unix://{socket}"
        with subprocess.Popen([*program, "serve", "--uri", uri, *options]) as process:
            try:
                deadline = time.monotonic() + _PATIENCE
                while not socket.exists():
                    assert process.poll() is None, "the server ended"
                    assert time.monotonic() < deadline, "the server did not start"
                    time.sleep(0.1)
                time.sleep(0.1)  # it listens just after it has made the socket
                yield Server(uri)
            finally:
                process.terminate()
