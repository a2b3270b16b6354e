from functools import cache

import pytest

from tests.support.solving import registry


@pytest.fixture(scope="session")
def load():
    return cache(registry().instance)
