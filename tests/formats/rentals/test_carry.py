"""What one case hands on to the next never changes a result."""

import random

from domain.grid.model import Branch
from domain.periods import HALF_HOUR
from domain.products import DEFAULT_HUBS
from formats.cases.archive import archive_from_bytes, open_archive
from formats.rentals.carry import Carry
from formats.rentals.cases import calculate_case
from formats.rentals.patterns import read_patterns
from tests.support.rentals import NOON, case_of, edited, priced, triangle, wkm_to_ota


def worked(archive, patterns, carry=None):
    found = calculate_case(archive, patterns, DEFAULT_HUBS, carry=carry)
    return [(each.result(), each.line_table().lines()) for each in found]


def test_cases_in_any_order_give_what_each_gives_alone():
    second = Branch("WKM_OTA.2", "WKM2201", "OTA2201", 5, 40, 40)
    lossy = case_of(priced(loss_ratio=0.1))
    contents = [
        case_of(priced()),
        case_of(priced(dear=80)),
        case_of(priced(triangle(70))),
        case_of(priced(triangle(more=(second,)))),
        case_of(priced(), start=NOON + HALF_HOUR),
        case_of(priced(triangle(120)), start=NOON + HALF_HOUR),
        lossy,
        edited(lossy, ".MSSMKT", lambda data: data.replace(b"1.767425", b"1.9")),
        edited(lossy, ".MSSMKT", lambda data: data.replace(b"1.0,WKM_HAY.1", b"1.0,RENAMED.1")),
        edited(lossy, "_0.MSSNET", lambda data: data.replace(b"-1000.000", b"-400.000", 1)),
        edited(lossy, ".DAILY", lambda data: data.replace(b",1,OTA2201", b",1,HAY2201")),
    ]
    archives = [archive_from_bytes(content, "case.zip") for content in contents]
    cases = [(archive, wkm_to_ota(mw)) for archive in archives for mw in (90, 400)]
    alone = [worked(*each) for each in cases]
    carry = Carry()
    for at in random.Random(1).choices(range(len(cases)), k=120):
        assert worked(*cases[at], carry) == alone[at]


def test_real_cases_do_too_and_share_their_networks(real_data):
    table = (real_data / "data/injection-patterns-2016.csv").read_bytes()
    patterns, carry = read_patterns(table, "patterns.csv", DEFAULT_HUBS), Carry()
    archives = [open_archive(path) for path in sorted((real_data / "data/cases").iterdir())]
    for archive in archives:
        assert worked(archive, patterns, carry) == worked(archive, patterns)
    first, again = (
        next(calculate_case(archives[0], patterns, DEFAULT_HUBS, carry=carry)) for _ in range(2)
    )
    assert first.interval.network is again.interval.network
