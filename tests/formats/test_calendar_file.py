import random
from fractions import Fraction

import pytest

from domain.calendar.schedule import auctions_of_year
from domain.errors import Refusal
from domain.periods import BusinessDays
from formats.calendar import calendar_csv, read_calendar
from tests.support.grids import mutated

YEAR = auctions_of_year(2027, BusinessDays())


def test_a_written_calendar_reads_back_with_exact_release_factors():
    read = read_calendar(calendar_csv(YEAR), "calendar.csv")
    assert [(one.name, one.opens_at, one.results_at, one.releases) for one in read] == [
        (one.name, one.opens_at, one.results_at, one.releases) for one in YEAR
    ]
    assert Fraction(1, 12) in read[0].releases.values()


def test_rows_of_one_auction_must_agree_and_name_different_periods():
    text = b"""Auction,Kind,Opens,Closes,Period
A,Primary,2027-02-02 12:00,2027-02-02 16:30,2027-04
A,Primary,2027-02-02 12:00,2027-02-02 17:30,2027-04
"""
    with pytest.raises(Refusal) as refused:
        read_calendar(text, "calendar.csv")
    assert {fault.path for fault in refused.value.faults} == {
        ("file", 3, "closes_at"),
        ("file", 3, "period"),
    }


def test_a_mutated_calendar_is_read_or_refused_by_name():
    rng, data, refusals = random.Random(1), calendar_csv(YEAR[:2]), []
    for _ in range(300):
        try:
            assert all(one.releases for one in read_calendar(mutated(rng, data), "calendar.csv"))
        except Refusal as refused:
            refusals.append(str(refused))
    assert 0 < len(refusals) < 300
    assert all("calendar.csv" in message for message in refusals)
