import random

import pytest

from domain.errors import Refusal
from domain.products import DEFAULT_HUBS
from domain.rentals.patterns import Patterns, pattern_faults
from formats.rentals.patterns import read_patterns, write_patterns

FILE = b"pattern,OTA,HAY,BEN\r\nnorth,-877.49,877.49,0\r\nsouth,100,,-100\r\n"
PATTERNS = Patterns(
    ("OTA", "HAY", "BEN"), ("north", "south"), ((-877.49, 877.49, 0), (100, 0, -100))
)


def read(content):
    return read_patterns(content, "patterns.csv", DEFAULT_HUBS)


def test_patterns_read_back_as_they_were_written():
    assert read(FILE) == PATTERNS == read(write_patterns(PATTERNS))


def test_a_hub_may_go_by_its_node_and_notes_are_ignored():
    found = read("OTA2201;ben;note\n10;-10;winter\n")
    assert found == Patterns(("OTA", "BEN"), ("1",), ((10, -10),))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("OTA,BEN\n10,-9\n", "row 2.*not balanced: its injections add up to 1.000 MW"),
        ("OTA,BEN,STK\n10,-10,0\n5,0,-5\n", "STK.*not a hub"),
        ("OTA,BEN\n10,lots\n", "row 2.*BEN"),
        ("pattern,OTA,BEN\na,1,-1\nb,2,-2\nTotal,4,-4\n", "row 4.*'Total' is a total"),
        ("pattern,OTA,BEN\na,1,-1\nb,,\n", "row 3.*has no figures"),
        ("OTA,BEN\n0,0\n", "No pattern injects anything"),
        ("OTA,BEN\n1e9,-1e9\n", "limit"),
    ],
)
def test_a_bad_table_is_refused_by_place(content, message):
    with pytest.raises(Refusal, match=message):
        read(content)


def test_a_mutated_table_gives_a_clear_error_or_balanced_patterns():
    chance, refused = random.Random(1), 0
    for _ in range(300):
        at = chance.randrange(len(FILE))
        piece = chance.choice([b"", b",", b"\n", b'"', b"nan", b"1e999", chance.randbytes(1)])
        try:
            found = read(FILE[:at] + piece + FILE[at + chance.randrange(4) :])
        except Refusal as error:
            refused += 1
            assert "patterns.csv" in str(error)
        else:
            assert pattern_faults(found, PATTERNS.hubs) == []
    assert 50 < refused < 300
