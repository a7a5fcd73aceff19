import pytest

from tests.support.clearing import prepare, take_bids


@pytest.fixture
def bids(market, clock):
    prepare(market)
    take_bids(market, clock)
