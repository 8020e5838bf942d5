import pytest
from hypothesis import settings
from jupiter_speech import Voice

import angie
from angie.model.parts import Parts
from angie.places import ENGLISH

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Files with long tests go first, so that no process is left to run one alone at the end."""
    long_files = {item.path for item in items if item.get_closest_marker("long")}
    items.sort(key=lambda item: item.path not in long_files)


@pytest.fixture(scope="session", autouse=True)
def graph_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ANGIE_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def voice():
    return Voice("m3", 0)


@pytest.fixture(scope="session")
def english():
    return angie.load()


@pytest.fixture(scope="session")
def parts():
    return Parts(ENGLISH)
