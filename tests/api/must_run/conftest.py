import pytest

from tests.support.must_run import MustRun


@pytest.fixture
def must_run(api, clock):
    return MustRun(api, clock)
