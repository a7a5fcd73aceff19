"""All of the rows here are made up."""

import random
from collections import Counter
from datetime import date
from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain.errors import Refusal
from domain.periods import Month
from domain.products import products_between
from domain.register.ftrs import MAX_FTR_ID, Ftr, FtrStatus
from formats.register import HEADINGS, Blank, read_register, register_csv, register_row
from formats.tables import write_xlsx
from tests.support.ftrs import an_ftr

REORDERED = """\
FTR_ID,AuctionName,DateAcquired,Status,StartDate,EndDate,Source,Sink,HedgeType,CurrentOwner,\
MW,Price,AcquisitionCost,OriginalAcquisitionCost
501,PRI_MAR_2026,12/03/2026,AWARDED,01/04/2027,30/04/2027,BEN,OTA,OPT,TUI,10.0,5.0,36050.0,36050.0
502,PRI_MAR_2026,12/03/2026,AWARDED,01/04/2027,30/04/2027,BEN,OTA,OPT,TUI,0.0,5.0,-72.1,360.5
503,,02/06/2026,ASSIGNED,01/04/2027,30/04/2027,OTA,BEN,OBL,KEA,2.5,,,-900.0
"""


def test_the_download_has_the_existing_registers_columns_and_spellings():
    assert b"".join(register_csv([an_ftr(7, at="-5.00")])).decode().splitlines() == [
        "FTR_ID,AuctionName,StartDate,EndDate,CurrentOwner,PreviousOwner,FirstOwner,HedgeType,"
        "Source,Sink,MW,Price,AcquisitionCost,OriginalAcquisitionCost,DateAcquired,Status,"
        "AllocationPlan",
        "7,PRI_MAR_2026,01/04/2027,30/04/2027,TUI,,TUI,OPT,BEN,OTA,10.0,-5.00,-36050.00,-36050.00,"
        "12/03/2026,AWARDED,2016",
    ]


def test_a_download_with_columns_missing_and_reordered_is_read_and_its_blanks_reported():
    read = read_register(REORDERED, "register.csv")
    whole, sold_out, assigned = read.ftrs
    assert whole == an_ftr(501, first_holder=None, allocation_plan=None)
    assert (sold_out.volume_mw, sold_out.acquisition_cost) == (0, D("-72.10"))
    assert (assigned.auction, assigned.price, assigned.acquisition_cost) == (None, None, None)
    assert assigned.status is FtrStatus.ASSIGNED
    assert read.missing_columns == ["PreviousOwner", "FirstOwner", "AllocationPlan"]
    assert read.blanks == [Blank(name, [4]) for name in ("AuctionName", "Price", "AcquisitionCost")]


def test_a_blank_or_settled_status_is_told_from_the_previous_owner():
    read = read_register(
        "FTR_ID,StartDate,CurrentOwner,HedgeType,Source,Sink,MW,PreviousOwner,Status,Note\n"
        "1,Apr-27,tui,Option,BEN,OTA,1,,Settled,\n"
        "2,Apr-27,tui,Option,BEN,OTA,1,kea,,\n",
        "register.csv",
    )
    assert [(f.status, f.settled) for f in read.ftrs] == [("AWARDED", True), ("ASSIGNED", False)]
    assert read.ignored_columns == ["Note"]


def test_all_the_faults_of_a_download_come_together_by_row_and_column():
    with pytest.raises(Refusal) as refused:
        read_register(
            "FTR_ID,StartDate,EndDate,CurrentOwner,HedgeType,Source,Sink,MW\n"
            "1,01/04/2027,30/06/2027,TUI,OPT,BEN,OTA,1\n"
            "1,01/04/2027,,TUI,OPT,BEN,BEN,1\n"
            "0,01/04/2027,,TUI,OPT,XYZ,OTA,1\n"
            "4,01/04/2027,,,OPT,BEN,OTA,1.25\n",
            "register.csv",
            hubs=["BEN", "OTA"],
        )
    assert [(*fault.path[1:], fault.code) for fault in refused.value.faults] == [
        (2, "EndDate", "INVALID_PERIOD"),
        (3, "FTR_ID", "DUPLICATE_FTR"),
        (3, "Sink", "SAME_HUB"),
        (4, "FTR_ID", "INVALID_NUMBER"),
        (4, "Source", "UNKNOWN_HUB"),
        (5, "CurrentOwner", "BLANK_CELL"),
        (5, "MW", "INVALID_VOLUME"),
    ]


def test_a_workbook_reads_as_the_csv_does():
    ftrs = read_register(REORDERED, "register.csv").ftrs
    workbook = write_xlsx(HEADINGS, map(register_row, ftrs))
    assert read_register(workbook, "register.xlsx").ftrs == ftrs


names = st.sampled_from(["TUI", "KEA", "PRI_MAR_2026"])
dollars = st.none() | st.decimals(-(10**9), 10**9, places=2)
ftrs = st.builds(
    Ftr,
    id=st.integers(1, MAX_FTR_ID),
    period=st.builds(Month, st.integers(2013, 2040), st.integers(1, 12)),
    product=st.sampled_from(products_between(["BEN", "OTA", "HAY"])),
    holder=names,
    volume_mw=st.decimals(0, 1000, places=1),
    price=st.none() | st.decimals(-500, 500, places=2),
    acquisition_cost=dollars,
    original_acquisition_cost=dollars,
    auction=st.none() | names,
    acquired_on=st.none() | st.dates(date(2013, 1, 1), date(2040, 1, 1)),
    status=st.sampled_from(FtrStatus),
    first_holder=st.none() | names,
    previous_holder=st.none() | names,
    allocation_plan=st.none() | st.sampled_from(["Plan 2016", "=1+1", 'Kākā, "2"']),
)


@given(st.lists(ftrs, min_size=1, max_size=4, unique_by=lambda ftr: ftr.id))
def test_what_is_exported_imports_unchanged(ftrs):
    assert read_register(b"".join(register_csv(ftrs)), "register.csv").ftrs == ftrs


def test_a_damaged_download_is_refused_clearly_or_read_as_ftrs_that_survive_a_round_trip():
    chance, outcomes = random.Random(1), Counter()
    junk = [b"", b",", b'"', b"\n", b"\0", b"\xff", b"-", b"9" * 30, b"1e9", b"NaN", b"/", b"7"]
    for _ in range(1500):
        data = bytearray(REORDERED.encode())
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(data))
            data[at : at + chance.randint(0, 4)] = chance.choice(junk)
        try:
            ftrs = read_register(bytes(data), "register.csv").ftrs
        except Refusal as refused:
            assert all("register.csv" in fault.message for fault in refused.faults)
            outcomes["refused"] += 1
        else:
            assert read_register(b"".join(register_csv(ftrs)), "again.csv").ftrs == ftrs
            outcomes["read"] += 1
    assert min(outcomes["refused"], outcomes["read"]) > 50
