from decimal import Decimal

import pytest

from domain.errors import Refusal
from domain.periods import Month
from domain.products import DEFAULT_HUBS, Side
from formats.bids import read_bids, read_holdings, write_bids
from tests.support.books import BOOKS

HUBS = [hub.code for hub in DEFAULT_HUBS]
APRIL = Month(2027, 4)
BOOK = """Side,Type,Source,Sink,MW,Price,Minimum price,FTR ID
buy,Option,ben,ota,12.5,$18.40,,
sell,Obligation,OTA,BEN,3,,5,1007.0
"""
REGISTER = """FTR_ID,StartDate,EndDate,CurrentOwner,FirstOwner,HedgeType,Source,Sink,MW,DateAcquired
1007,01/04/2027,30/04/2027,TUI,KEA,OBL,OTA,BEN,10.0,02/03/2026
1008,01/04/2027,30/04/2027,TUI,TUI,OBL,OTA,BEN,0.0,03/02/2026
"""


def refused(text, **context):
    with pytest.raises(Refusal) as caught:
        read_bids(text, "bids.csv", HUBS, **{"participant": "TUI", "period": APRIL} | context)
    return [(fault.code, *fault.path[1:]) for fault in caught.value.faults]


def test_the_context_supplies_the_participant_and_the_period():
    buy, sell = read_bids(BOOK, "f", HUBS, read_holdings(REGISTER, "r"), "TUI", APRIL)
    assert (buy.participant, buy.period, buy.price) == ("TUI", APRIL, Decimal("18.40"))
    assert (sell.side, sell.price, sell.ftr_id) == (Side.SELL, Decimal("-5.00"), "1007")


def test_a_file_may_not_name_another_participant_or_period():
    text = "participant,period,type,source,sink,mw,price\nKEA,2027-05,OPT,BEN,OTA,1,1"
    assert refused(text) == [("WRONG_PARTICIPANT", 2, "participant"), ("WRONG_PERIOD", 2, "period")]


@pytest.mark.parametrize(
    ("headings", "column"),
    [
        ("Volume (kW),price", "mw"),
        ("Volume [MWh],price", "mw"),
        ("mw,Price (c/kWh)", "price"),
        ("mw,Price ($'000)", "price"),
        ("mw,Price (NZ$m)", "price"),
    ],
)
def test_figures_headed_with_other_units_are_refused(headings, column):
    assert refused(f"type,source,sink,{headings}\nOPT,BEN,OTA,5,5") == [("WRONG_UNIT", 1, column)]


@pytest.mark.parametrize(
    "heading", ["Price (minimum)", "Price (min) ($/MWh)", "Min price ($/MW/h)"]
)
def test_a_price_headed_as_a_minimum_is_what_the_seller_takes_not_pays(heading):
    text = f"side,type,source,sink,mw,{heading}\nSELL,OBL,BEN,OTA,3,5"
    (bid,) = read_bids(text, "f", HUBS, None, "TUI", APRIL)
    assert bid.price == Decimal("-5.00")


def test_months_under_an_unknown_heading_are_not_all_taken_for_the_uploads_period():
    rows = "\nOPT,BEN,OTA,BUY,1,1,Apr-27\nOPT,BEN,OTA,BUY,1,1,May-27"
    assert refused("type,source,sink,side,mw,price,Delivery month" + rows) == [
        ("MISSING_COLUMN", 1)
    ]


def test_faults_in_cells_and_against_the_rules_come_in_one_report():
    more = "buy,OPT,XYZ,OTA,1.25,1,,\nsell,OPT,BEN,OTA,1,5,5,\n,OPT,BEN,OTA,1,1,,\n"
    more += "buy,OPT,BEN,OTA,1,-1,,\nsell,OBL,OTA,BEN,7.1,1,,\n"
    assert refused(BOOK + more, holdings=read_holdings(REGISTER, "r")) == [
        ("UNKNOWN_HUB", 4, "source"),
        ("INVALID_VOLUME", 4, "mw"),
        ("INVALID_PRICE", 5, "minimum_price"),
        ("BLANK_CELL", 6, "side"),
        ("NEGATIVE_OPTION_PRICE", 7, "price"),
        ("OVERSOLD", 8, "mw"),
    ]


def test_bids_are_buys_by_default_unless_an_unknown_column_might_say_otherwise():
    text = "type,source,sink,mw,price{}\nOBL,BEN,OTA,1,1{}"
    assert read_bids(text.format("", ""), "f", period=APRIL)[0].side is Side.BUY
    assert refused(text.format(",action", ",sell")) == [("MISSING_COLUMN", 1)]


def test_the_registers_download_gives_holdings_oldest_first():
    holdings = read_holdings(REGISTER, "r", HUBS)
    assert [(each.ftr_id, each.participant) for each in holdings] == [
        ("1008", "TUI"),
        ("1007", "TUI"),
    ]


def test_holdings_may_not_repeat_an_ftr_or_span_months():
    with pytest.raises(Refusal, match=r"(?s)ends on 2027-04-30.*also in row 2"):
        read_holdings(REGISTER.replace("1008", "1007").replace("30/04", "30/06", 1), "r")


@pytest.mark.parametrize("xlsx", [False, True])
def test_written_bids_are_read_back_unchanged(xlsx):
    bids = read_bids(BOOK, "f", participant="=TUI", period=APRIL)
    assert read_bids(write_bids(bids, xlsx=xlsx), "f") == bids


def test_a_whole_book_with_sales_is_valid_against_its_holdings():
    holdings = read_holdings((BOOKS / "held.csv").read_bytes(), "held.csv", HUBS)
    bids = read_bids((BOOKS / "with-sells.csv").read_bytes(), "bids.csv", HUBS, holdings)
    assert (len(bids), sum(bid.side is Side.SELL for bid in bids)) == (2146, len(holdings))
