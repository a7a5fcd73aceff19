"""A damaged file gets a clear error or a right answer."""

import random

import pytest

from domain.errors import Refusal
from domain.products import DEFAULT_HUBS
from domain.prudential import daily_price_faults, limit_faults
from formats.bids import read_bids, read_holdings, write_bids
from formats.prudential import scan_daily_prices, scan_limits
from tests.support.damage import mutated

HUBS = [hub.code for hub in DEFAULT_HUBS]


def bids(data):
    found = read_bids(data, "f.csv", HUBS)
    assert read_bids(write_bids(found), "again.csv", HUBS) == found
    return found


def holdings(data):
    return read_holdings(data, "f.csv", HUBS)


def checked(entries, faults):
    entries.report(faults)
    entries.check()
    return entries.items


def limits(data):
    entries = scan_limits(data, "f.csv", {})
    return checked(entries, limit_faults(entries.items))


def prices(data):
    entries = scan_daily_prices(data, "f.csv", HUBS)
    return checked(entries, daily_price_faults(entries.items, HUBS))


FILES = {
    bids: """participant,period,side,type,source,sink,mw,price,minimum price,ftr id
        TUI,2027-04,BUY,OPT,BEN,OTA,12.5,18.40,,
        TUI,Apr-27,SELL,OBL,ISL,HAY,3.0,,5.00,1007
        KEA,2027-05,BUY,OBL,OTA,BEN,0.1,-2.25,,""",
    holdings: """participant,period,type,source,sink,mw,ftr id
        TUI,2027-04,OPT,BEN,OTA,12.5,1
        TUI,01/04/2027,OBL,ISL,HAY,3.0,2
        KEA,2027-05,OBL,OTA,BEN,0.1,3""",
    limits: """participant,trading limit,in breach,name
        TUI,1500000.00,no,Tui Energy
        KEA,"$20,000.50",yes,Kea Power
        RURU,0.25,yes,""",
    prices: """period,type,source,sink,dsp,margin
        2027-04,OPT,BEN,OTA,8.10,2.50
        Apr-27,OBL,OTA,BEN,-7.25,3.00
        2027-05,OPT,INV,KIK,0.05,1.00""",
}


def read_or_refused(read, data):
    try:
        return read(data)
    except Refusal as refused:
        assert all(f.message.startswith("f.csv") for f in refused.faults)
        assert all(f.message.isprintable() for f in refused.faults)
        return None


@pytest.mark.parametrize("read", FILES)
def test_damage_is_refused_by_place_or_leaves_the_other_rows_as_they_were(read):
    chance = random.Random(3)
    header, first, middle, last = (line.strip().encode() for line in FILES[read].splitlines())
    whole = b"\n".join([header, first, middle, last])
    expected, accepted = read(whole), 0
    for _ in range(600):
        read_or_refused(read, mutated(whole, chance))
        rows = read_or_refused(read, b"\n".join([header, first, mutated(middle, chance), last]))
        if rows is not None:
            accepted += 1
            assert (len(rows), rows[0], rows[-1]) == (3, expected[0], expected[-1])
    assert 10 < accepted < 590


def test_a_row_of_totals_is_not_taken_for_a_company():
    rows = "participant,limit,breach\nTUI,10,no\nKEA,20,no\nTotal,{},\n"
    assert [limit.code for limit in limits(rows.format(30))] == ["TUI", "KEA"]
    with pytest.raises(Refusal, match=r"row 4.*total of the others"):
        limits(rows.format(30) + "MOA,0,no")
    assert limits(rows.format(40))[-1].code == "TOTAL"
