"""Finds a public corpus in the corpora folder, or downloads it there, resuming where it stopped."""

from __future__ import annotations

import argparse
import http.client
import sys
import tarfile
import tempfile
import urllib.error
import urllib.request
import zlib
from collections.abc import Callable
from pathlib import Path

from tqdm import tqdm

from angie.errors import AngieError

_TRIES, _TIMEOUT, _CHUNK = 3, 30, 1 << 16


def _resume(url: str, partial: Path) -> None:
    have = partial.stat().st_size if partial.exists() else 0
    request = urllib.request.Request(url, headers={"Range": f"bytes={have}-"} if have else {})
    try:
        response = urllib.request.urlopen(request, timeout=_TIMEOUT)
    except urllib.error.HTTPError as error:
        if error.code == http.HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            return  # it is all here already
        raise
    if response.status != http.HTTPStatus.PARTIAL_CONTENT:
        have = 0
    size = have + int(response.headers.get("Content-Length", 0))
    bar = tqdm(
        desc=partial.stem,
        total=size or None,
        initial=have,
        unit="B",
        unit_scale=True,
        mininterval=5,
    )
    with response, bar, partial.open("ab" if have else "wb") as file:
        while chunk := response.read1(_CHUNK):
            bar.update(file.write(chunk))
    if partial.stat().st_size < size:
        raise ConnectionError("the connection broke off")


def _unpack(archive: Path, corpora: Path, folder: str) -> None:
    with tempfile.TemporaryDirectory(dir=corpora, prefix=".") as scratch:
        try:
            with tarfile.open(archive) as tar:
                tar.extractall(scratch, filter="data")
        except (tarfile.TarError, EOFError, zlib.error) as error:
            archive.unlink()
            raise OSError(f"the archive is damaged: {error}") from None
        (corpora / folder).parent.mkdir(exist_ok=True)
        Path(scratch, folder).rename(corpora / folder)
    archive.unlink()


def ensure(corpora: Path, folder: str, url: str, mirror: str | None) -> Path:
    """corpora/folder, which the archive at `url` holds under that same name."""
    target, name = corpora / folder, url.rpartition("/")[2]
    if target.is_dir():
        return target
    url = f"{mirror.rstrip('/')}/{name}" if mirror else url
    try:
        corpora.mkdir(parents=True, exist_ok=True)
        for attempt in range(1, _TRIES + 1):
            try:
                _resume(url, corpora / f"{name}.part")
                break
            except (ConnectionError, TimeoutError, http.client.HTTPException):
                if attempt == _TRIES:
                    raise
        _unpack(corpora / f"{name}.part", corpora, folder)
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise AngieError(
            f"{target} is missing, and {url} could not be fetched ({error}).\n"
            f"Run again to resume, or unpack {name} in {corpora} so that {target} exists, "
            f"or give the folder that holds {folder} with `--config corpora=FOLDER`."
        ) from None
    return target


def run(prepare: Callable[[Path, str | None, Path], None]) -> None:
    """The command line that the scripts for public corpora share."""
    parser = argparse.ArgumentParser()
    parser.add_argument("--corpora", type=Path, required=True)
    parser.add_argument("--mirror", nargs="?")
    parser.add_argument("--jobs", type=int, help="unused")
    parser.add_argument("--out", type=Path, required=True)
    arguments = parser.parse_args()
    try:
        prepare(arguments.corpora, arguments.mirror, arguments.out)
    except AngieError as error:
        sys.exit(str(error))
