import gc
import pickle
from dataclasses import FrozenInstanceError
from decimal import Decimal
from itertools import count, repeat

import pytest

from domain.auction.bids import Bid
from domain.garbage import collection_paused
from domain.periods import Month
from domain.products import Side
from domain.sharing import map_shared, records_of
from formats.tables import write_csv, write_csv_columns
from tests.support.ftrs import APRIL, NORTHWARD

TERMS = {"period": repeat(APRIL), "side": repeat(Side.BUY), "product": repeat(NORTHWARD)}


def test_each_object_is_converted_once_and_equal_ones_are_kept_apart():
    one, also_one, seen = Decimal("1.0"), Decimal("1.00"), []
    texts = map_shared(lambda each: seen.append(each) or str(each), [one, also_one, True, one])
    assert (texts, len(seen)) == (["1.0", "1.00", "True", "1.0"], 3)
    assert map_shared(str, (Decimal(n) for n in range(500))) == list(map(str, range(500)))
    assert map_shared(str, []) == []


def test_records_from_columns_are_the_same_as_records_made_singly():
    made = records_of(Bid, 2, participant="AB", volume_mw=count(1), price=count(5), **TERMS)
    singly = [Bid(*each) for each in zip("AB", *TERMS.values(), (1, 2), (5, 6), strict=False)]
    assert made == singly == pickle.loads(pickle.dumps(made))
    assert (set(made), repr(made), type(made[0])) == (set(singly), repr(singly), Bid)
    with pytest.raises(FrozenInstanceError):
        made[0].price = 0


def test_records_are_never_made_in_part_or_unchecked():
    with pytest.raises(ValueError, match="too short"):
        records_of(Bid, 3, participant="AB", volume_mw=count(), price=count(), **TERMS)
    with pytest.raises(TypeError, match="from these columns"):
        records_of(Bid, 2, participant="AB", **TERMS)
    with pytest.raises(TypeError, match="checks its fields"):
        records_of(Month, 1, year=[2027], month=[13])


def test_columns_give_the_same_csv_as_rows():
    texts = ["", " a ", "a,b", 'a "b"', "a\nb", "a\rb", "=1+1", "-5", "-x", "Ōtā", "\ud800", "a;b"]
    values = [*texts, None, True, -7, 0.5, Decimal("-1.50"), Decimal("1E+3"), APRIL, Side.BUY]
    rows = [(first, second) for first in values for second in values] * 30
    assert write_csv_columns("ab", zip(*rows, strict=True)) == write_csv("ab", rows)
    assert write_csv_columns("ab", [[], []]) == write_csv("ab", [])


def test_collection_resumes_when_the_first_pause_ends_however_it_ends():
    first, second = collection_paused(), collection_paused()
    first.__enter__(), second.__enter__()
    assert not gc.isenabled()
    first.__exit__(ValueError, ValueError(), None)
    assert gc.isenabled()
    second.__exit__(None, None, None)
    assert gc.isenabled()
