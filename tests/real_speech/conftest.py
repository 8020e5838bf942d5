from pathlib import Path

import pytest
from real_speech.slices import Slices

CORPORA = Path(__file__).parents[3] / "shared/corpora"


@pytest.fixture(scope="session")
def slices(tmp_path_factory):
    if not CORPORA.is_dir():
        pytest.skip(f"there is no real speech to hear: {CORPORA} is absent")
    return Slices(CORPORA, tmp_path_factory.mktemp("real_speech"))
