"""The microphone, through sounddevice and PortAudio."""

from __future__ import annotations

import queue
import warnings
from collections.abc import Iterator
from typing import Any

from angie.compute.arrays import Array
from angie.errors import AngieError, lacking

_BLOCK = 0.05  # seconds
_MOST_WAITING = 1200  # blocks
_STALLED = 5  # seconds
_PIPE = "or pipe audio in, as with `arecord -f S16_LE -r 16000 | angie listen -`"


def _sounddevice() -> Any:
    try:
        import sounddevice
    except ImportError:
        raise AngieError(f"{lacking('the microphone', 'live')}, {_PIPE}") from None
    except OSError:
        cure = f"install it, on Debian with `apt install libportaudio2`, {_PIPE}"
        raise AngieError(f"the microphone needs PortAudio; {cure}") from None
    return sounddevice


def devices() -> list[dict[str, Any]]:
    """Those that can record."""
    sounddevice = _sounddevice()
    found = [
        {
            "device": number,
            "name": own["name"],
            "rate": round(own["default_samplerate"]),
            "default": number == sounddevice.default.device[0],
        }
        for number, own in enumerate(sounddevice.query_devices())
        if own["max_input_channels"]
    ]
    if not found:
        raise AngieError(f"there is no microphone; plug one in, {_PIPE}")
    return found


def _chosen(name: str | None) -> dict[str, Any]:
    """By its number, its name, or a part of its name."""
    known = devices()
    if name is None:
        return max(known, key=lambda own: own["default"])
    exact = [own for own in known if name in (str(own["device"]), own["name"])]
    fitting = exact or [own for own in known if name.lower() in own["name"].lower()]
    if len(fitting) != 1:
        listed = "; ".join(f"{own['device']}: {own['name']}" for own in fitting or known)
        cause = "several microphones are" if fitting else "no microphone is"
        raise AngieError(f'{cause} called "{name}"; give --device one of {listed}')
    return fitting[0]


class Microphone:
    """At `rate`, or else at the device's own."""

    def __init__(self, name: str | None, rate: int | None) -> None:
        self._device = _chosen(name)
        self.rate: int = rate or self._device["rate"]

    def blocks(self) -> Iterator[Array]:
        """Without end. Audio waits in a queue while an utterance is decoded."""
        sounddevice, name = _sounddevice(), self._device["name"]
        waiting: queue.Queue[tuple[Array, bool]] = queue.Queue()

        def arrive(block: Array, _frames: int, _time: Any, status: Any) -> None:
            waiting.put((block.copy(), bool(status)))

        try:
            with sounddevice.InputStream(
                device=self._device["device"],
                samplerate=self.rate,
                blocksize=round(_BLOCK * self.rate),
                channels=1,
                dtype="float32",
                callback=arrive,
            ):
                while waiting.qsize() < _MOST_WAITING:
                    block, has_gap = waiting.get(timeout=_STALLED)
                    if has_gap:
                        warnings.warn(f"{name}: some audio was lost", stacklevel=2)
                    yield block
        except sounddevice.PortAudioError as error:
            cure = "close what is using it, or choose another --device or --rate"
            raise AngieError(f"{name}: cannot record ({error}); {cure}") from None
        except queue.Empty:
            raise AngieError(f"{name}: the microphone has stopped; is it plugged in?") from None
        raise AngieError("listening is a minute behind; use the default model or fewer domains")
