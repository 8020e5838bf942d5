import pytest
from hypothesis import settings

import angie
from angie.tasks.parts import Parts
from angie.tasks.places import ENGLISH

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def english():
    return angie.load()


@pytest.fixture(scope="session")
def parts():
    return Parts(ENGLISH)
