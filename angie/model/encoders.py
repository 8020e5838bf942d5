"""Finds, fetches and checks Whisper's files. Nothing else in the package uses the network."""

from __future__ import annotations

import hashlib
import importlib.util
import os
import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from angie.acoustic.pretrained import Encoder, PretrainedModel
from angie.acoustic.scorers import Acoustics
from angie.acoustic.whisper import Whisper, session_of
from angie.acoustic.whisper_decoder import WhisperDecoder
from angie.acoustic.whisper_tokens import WhisperTokens
from angie.errors import AngieError, InputError, lacking
from angie.model.cache import cached

FOLDER_VARIABLE = "ANGIE_ENCODER"
DEFAULT_ENCODER = "whisper-base"
WEIGHTS = "model.safetensors"
_PACKAGES = ("huggingface_hub", "onnx", "onnxruntime", "safetensors", "tokenizers")
_GRAPH_REVISION = 3  # raise it when `whisper_graph` changes, or cached graphs stay in use


class File(NamedTuple):
    name: str
    megabytes: int
    sha256: str


class Source(NamedTuple):
    """One revision of a model on Hugging Face, and the layers that a new head reads."""

    repository: str
    revision: str
    weights: File
    depth: int  # of the encoder, and of the decoder
    layers: tuple[int, ...]

    @property
    def name(self) -> str:
        return self.repository.partition("/")[2]

    def url(self, file: File) -> str:
        return f"https://huggingface.co/{self.repository}/resolve/{self.revision}/{file.name}"


TOKENIZER = File(
    "tokenizer.json", 2, "27fc476bfe7f17299480be2273fc0608e4d5a99aba2ab5dec5374b4482d1a566"
)
SOURCES = {
    "whisper-tiny": Source(
        repository="openai/whisper-tiny",
        revision="169d4a4341b33bc18d8881c4b69c2e104e1cc0af",
        weights=File(
            WEIGHTS, 151, "7ebd0e69e78190ffe1438491fa05cc1f5c1aa3a4c4db3bc1723adbb551ea2395"
        ),
        depth=4,
        layers=(3, 4),
    ),
    "whisper-base": Source(
        repository="openai/whisper-base",
        revision="e37978b90ca9030d5170a5c07aadb050351a65bb",
        weights=File(
            WEIGHTS, 290, "07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b"
        ),
        depth=6,
        layers=(4, 6),
    ),
    "whisper-small": Source(
        repository="openai/whisper-small",
        revision="973afd24965f72e36ca33b3055d56a652f456b4d",
        weights=File(
            WEIGHTS, 967, "1d7734884874f1a1513ed9aa760a4f8e97aaa02fd6d93a3a85d27b2ae9ca596b"
        ),
        depth=12,
        layers=(8, 10),
    ),
}


def _fetched(source: Source, file: File) -> Path:
    """From Hugging Face's cache, which is filled if need be."""
    os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")  # it asks for the file, and no more
    import huggingface_hub as hub

    kept = hub.try_to_load_from_cache(source.repository, file.name, revision=source.revision)
    if isinstance(kept, str):
        return Path(kept)
    print(
        f"Fetching {source.repository}'s {file.name} ({file.megabytes} MB), once.", file=sys.stderr
    )
    try:
        return Path(hub.hf_hub_download(source.repository, file.name, revision=source.revision))
    except Exception as error:  # its several transports share no family of exceptions
        reason = " ".join(str(error.__cause__ or error).split())[:200] or type(error).__name__
        raise AngieError(
            f"{source.repository} could not be fetched ({reason}). Run again to retry. Without "
            f"a network, save {source.url(file)} in a folder and name that in {FOLDER_VARIABLE}."
        ) from None


def _found(source: Source, file: File) -> Path:
    """In the folder that the user names, or else from Hugging Face."""
    if not os.environ.get(FOLDER_VARIABLE):
        return _fetched(source, file)
    folder = Path(os.environ[FOLDER_VARIABLE]).expanduser()
    inner = folder / source.name  # for those who keep several sizes
    if (inner / file.name).is_file():
        return inner / file.name
    if not (folder / file.name).is_file():
        cause = f"{FOLDER_VARIABLE} names this folder, but it has no {file.name}"
        raise InputError(folder, f"{cause}; save {source.url(file)} in it")
    return folder / file.name


def _is_of_another_size(path: Path, file: File) -> bool:
    others = {source.weights.megabytes for source in SOURCES.values()} - {file.megabytes}
    return round(path.stat().st_size / 1e6) in others


def _checked(path: Path, source: Source, file: File) -> Path:
    """A damaged download is deleted, but never a file of the user's."""
    with path.open("rb") as opened:
        if hashlib.file_digest(opened, "sha256").hexdigest() == file.sha256:
            return path
    cause = f"its checksum is not that of {source.repository}"
    if os.environ.get(FOLDER_VARIABLE):
        place = "in its place"
        if _is_of_another_size(path, file):
            place = f"in {path.parent / source.name}"
        raise InputError(path, f"{cause}; save {source.url(file)} {place}")
    path.resolve().unlink()
    path.unlink(missing_ok=True)
    raise InputError(path, f"{cause}, so it was deleted; run again to fetch it anew")


def _source(encoder: Encoder) -> Source:
    if encoder.name not in SOURCES:
        raise AngieError(f'the encoder "{encoder.name}" is unknown; a newer ANGIE may have it')
    if not all(map(importlib.util.find_spec, _PACKAGES)):
        raise AngieError(lacking("this model", "large"))
    return SOURCES[encoder.name]


def _graph(part: str, encoder: Encoder) -> bytes:
    """The weights are checked whenever a graph is built from them: once, unless they change."""
    source = _source(encoder)
    path = _found(source, source.weights)

    def build() -> dict[str, Any]:
        from angie.acoustic import whisper_graph

        _checked(path, source, source.weights)
        if part == "encoder":
            graph = whisper_graph.encoder(path, encoder.layers)
        elif part == "decoder":
            graph = whisper_graph.decoder(path, source.depth)
        else:
            graph = whisper_graph.cross_attention(path, source.depth)
        return {"onnx": np.frombuffer(graph, np.uint8)}

    status = path.stat()
    identity = f"{encoder} {path.resolve()} {status.st_size} {status.st_mtime_ns} {_GRAPH_REVISION}"
    return cached(part, identity, build)["onnx"].tobytes()


def load_encoder(encoder: Encoder) -> Whisper:
    return Whisper(_graph("encoder", encoder))


def _last_layer_of(name: str) -> Encoder:
    """The encoder as its own decoder reads it."""
    return Encoder(name, (SOURCES[name].depth,))


def load_decoder(name: str) -> WhisperDecoder:
    source = _source(Encoder(name, ()))
    tokenizer = _checked(_found(source, TOKENIZER), source, TOKENIZER)
    steps, audio = (session_of(_graph(p, _last_layer_of(name))) for p in ("decoder", "attention"))
    return WhisperDecoder(steps, audio, WhisperTokens(tokenizer))


def feeds_decoder(encoder: Encoder) -> bool:
    """Whether the last of the layers that a head reads is the one that the decoder reads."""
    return encoder.layers[-1] == _source(encoder).depth


def encoder_for_decoder(name: str, acoustics: Acoustics) -> Whisper:
    """The one that the scorer has loaded already, if that will do."""
    head = acoustics.scorer
    encoder = head.encoder if isinstance(head, PretrainedModel) else None
    if acoustics.whisper and encoder and encoder.name == name and feeds_decoder(encoder):
        return acoustics.whisper
    return load_encoder(_last_layer_of(name))
