"""What all connections share: the model, the wake phrases, and the domains as their files are."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from wyoming.info import AsrModel, AsrProgram, Attribution, Info, WakeModel, WakeProgram

from angie import __version__
from angie.compute.arrays import Array
from angie.tasks.live.stream import Stream
from angie.tasks.model import Model
from angie.tasks.spot.spotter import THRESHOLD
from angie.tasks.understand.domains import Domain, sources_of

LOG = logging.getLogger("angie.serve")
_SHORTEST = 0.1  # seconds


class Service:
    """`load` reads the domains afresh from `watched`, which are their folders and files.

    `understanding` holds keywords of `Model.understand`.
    """

    def __init__(
        self,
        model: Model,
        load: Callable[[], list[Domain]],
        watched: Sequence[Path],
        wake: Sequence[str],
        wake_threshold: float | None = None,
        **understanding: Any,
    ) -> None:
        self._model, self._load, self._watched = model, load, watched
        self.wake, self._understanding = list(wake), understanding
        self._wake_threshold = understanding.get("threshold", THRESHOLD)
        if wake_threshold is not None:
            self._wake_threshold = wake_threshold
        self._versions = self._settling = self._current_versions()
        self._domains = self._ready(load())
        self.rate = model._parts.acoustics.features.sample_rate
        if self.wake:
            self.wake_stream(self.rate).close()
        self.only_wakes = bool(self.wake) and not self._domains
        if not self._domains and not self.wake:
            model._prepare(None, None, None)

    def _ready(self, domains: list[Domain]) -> list[Domain]:
        if domains:
            model, rescores = self._model, self._understanding.get("rescore", True)
            understander = model._understander(tuple(domains), "adapted")
            understander.prepare(model._command_decoder if rescores else None)
        return domains

    def _current_versions(self) -> object:
        try:
            paths = [own for path in self._watched for own in sources_of(path) or [path]]
            return [(own, own.stat().st_mtime_ns, own.stat().st_size) for own in paths]
        except OSError as error:
            return str(error)

    def reload_if_changed(self) -> None:
        """Once the files are as at the last look, so that half a save is not read.

        Utterances go on with the old domains meanwhile.
        """
        before, self._settling = self._settling, self._current_versions()
        if self._settling != before or self._settling == self._versions:
            return
        self._versions = self._settling
        try:
            self._domains = self._ready(self._load())
            LOG.info("the domains have been reloaded")
        except Exception as error:
            LOG.error("%s\nthe domains stay as they were", error)

    def transcript(self, samples: Array) -> str:
        """Empty for silence, and for what the domains reject, unless there is a fallback."""
        if len(samples) < _SHORTEST * self.rate or samples.min() == samples.max():
            return ""
        if not (domains := self._domains):
            return self._model.recognize(samples, rate=self.rate).text
        meaning = self._model.understand(
            samples, rate=self.rate, domain=domains, **self._understanding
        )
        return meaning.text if meaning.domain or self._understanding.get("fallback") else ""

    def wake_stream(self, rate: int) -> Stream:
        return self._model.stream(rate=rate, keywords=self.wake, threshold=self._wake_threshold)

    def info(self) -> Info:
        credit = Attribution(name="ANGIE", url="")

        def facts(name: str, description: str) -> dict:
            own = {"name": name, "description": description, "version": __version__}
            return own | {"attribution": credit, "installed": True}

        hears = ", ".join(domain.name for domain in self._domains) or "English"
        models = [AsrModel(**facts("angie", hears), languages=["en"])]
        asr = AsrProgram(**facts("angie", "ANGIE speech-to-text"), models=models)
        phrases = [WakeModel(**facts(own, own), languages=["en"], phrase=own) for own in self.wake]
        wake = WakeProgram(**facts("angie", "ANGIE wake phrases"), models=phrases)
        return Info(asr=[asr], wake=[wake] if phrases else [])
