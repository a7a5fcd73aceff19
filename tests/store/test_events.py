from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import pytest

from services.actor import SYSTEM
from services.audit import verify_chain
from services.market import Market
from store import events


def record(market, count):
    for number in range(count):
        with market.write(SYSTEM) as tx:
            tx.record("test.happened", number, {"number": number})


def problem(market, known_hash=None):
    with market.read(SYSTEM) as tx:
        return verify_chain(tx, known_hash).problem


def tamper(market, statement):
    with market.write(SYSTEM) as tx:
        tx.session.connection().exec_driver_sql(statement)


def test_cursors_have_no_gaps_when_writers_race_and_some_roll_back(market):
    def write(_):
        with closing(Market(market.config)) as own:
            for number in range(12):
                with suppress(ZeroDivisionError), own.write(SYSTEM) as tx:
                    tx.record("test.happened", number)
                    assert 1 / (number % 3)

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(write, range(4)))
    with market.read(SYSTEM) as tx:
        assert [event.cursor for event in events.read_all(tx.session)] == list(range(1, 33))
    assert problem(market) is None


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("UPDATE event SET subject = 'x' WHERE cursor = 2", "Event 2 was altered"),
        ("DELETE FROM event WHERE cursor = 2", "Event 2 is missing"),
        ("UPDATE event SET previous_hash = hash WHERE cursor = 3", "Event 3 does not hold"),
    ],
)
def test_tampering_is_found_and_placed(market, statement, words):
    record(market, 4)
    tamper(market, statement)
    assert words in problem(market)


def test_a_log_cut_short_is_found_by_a_hash_kept_elsewhere(market):
    record(market, 4)
    with market.read(SYSTEM) as tx:
        kept = verify_chain(tx).last_hash
    assert problem(market, kept) is None
    tamper(market, "DELETE FROM event WHERE cursor = 4")
    assert problem(market) is None
    assert "cut or rewritten" in problem(market, kept)
