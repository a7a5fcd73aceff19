from datetime import timedelta

import pytest

from domain.periods import Month
from services.timetable import run_due
from tests.support.api import codes, file_input
from tests.support.bidding import AUCTION, change, give_prudentials, open_april, typed_bid, upload
from tests.support.builders import APRIL, CLOSES, OPENS, add_auction, add_companies
from tests.support.ftrs import an_ftr
from tests.support.register import award, give_ftrs, trade

COVER = f'{{ prudentialCover(auction: "{AUCTION}") {{ tradingLimit used available frozen }} }}'
LIMITS = "{ tradingLimits { nodes { participant name tradingLimit inBreach } } }"
ENTRY = "cursor kind auctionName potentialLiabilities { participant amount }"


@pytest.fixture
def tui(market, clock, api):
    """Its limit covers exactly 20 MW at $5: 20 × 721 × (5 − 4 + 1.50)."""
    open_april(market, clock, limit="36050", dsp="4", margin="1.50")
    return api.as_("bidder", "TUI")


def preview(bidder, **given):
    query = """query($i: PreviewBidPortfolioInput!) { previewBidPortfolio(input: $i) {
      acceptable potentialLiability availableAfter errors { code message path }
      tranches { row potentialLiability } unreadRows { row mw }
    } }"""
    where = {} if "id" in given else {"auction": AUCTION, "period": "2027-04"}
    return bidder.ask(query, i=where | given)


def test_a_limit_is_shared_by_portfolios_and_a_refusal_gives_the_figures(tui):
    first = upload(tui, typed_bid("15.0"), submit=True)["portfolio"]["id"]
    second = upload(tui, typed_bid("5.1"))["portfolio"]["id"]
    (error,) = change(tui, "submit", second)["errors"]
    assert error["message"] == (
        "This needs $9,192.75 of prudential cover. TUI has a trading limit of $36,050.00 and has "
        "already used $27,037.50, so it is $180.25 short."
    )
    assert upload(tui, typed_bid("5.0"), submit=True)["errors"] == []
    assert tui.ask(COVER)["available"] == "0.00"
    change(tui, "retract", first)
    assert change(tui, "submit", second)["errors"] == []
    assert tui.ask(COVER)["used"] == "18205.25"


def test_a_preview_says_what_a_submission_would_and_saves_nothing(tui):
    id = upload(tui, typed_bid("15.0"), submit=True)["portfolio"]["id"]
    bids = [typed_bid("6.0"), typed_bid("50.0", "2.50")]
    seen = preview(tui, bids=bids)
    assert [each["potentialLiability"] for each in seen["tranches"]] == ["10815.00", "0.00"]
    assert (seen["acceptable"], seen["availableAfter"]) == (False, "-1802.50")
    assert seen["errors"] == upload(tui, *bids, submit=True)["errors"]
    assert preview(tui, id=id, bids=bids)["acceptable"]
    assert preview(tui, id=id)["availableAfter"] == "9012.50"
    assert tui.ask("{ bidPortfolios { totalCount } }") == {"totalCount": 1}


def test_a_preview_of_a_file_keeps_the_good_rows_and_the_text_of_the_bad(tui):
    text = "type\tsource\tsink\tmw\tprice\nOPT\tBEN\tOTA\tten\t5\nOPT\tBEN\tOTA\t1\t5\n"
    seen = preview(tui, file={"text": text})
    assert seen["unreadRows"] == [{"row": 2, "mw": "ten"}]
    assert seen["tranches"] == [{"row": 3, "potentialLiability": "1802.50"}]
    assert [error["path"] for error in seen["errors"]] == [["file", "2", "mw"]]


def test_sales_in_all_live_portfolios_count_against_one_holding(tui, market):
    give_ftrs(market, an_ftr(1, "10.0"), an_ftr(2, "10.0", holder="KEA"))
    sale = typed_bid("6.0", "-3.00", side="SELL")
    first = upload(tui, sale, submit=True)["portfolio"]
    assert first["potentialLiability"] == "4326.00"  # 6 × 721 × (−3 + 4)
    second = upload(tui, typed_bid("0.1"), sale)["portfolio"]["id"]
    (error,) = change(tui, "submit", second)["errors"]
    assert (error["code"], error["path"]) == ("OVERSOLD", ["bids", "1", "mw"])
    assert codes(preview(tui, id=second)) == ["OVERSOLD"]
    assert codes(upload(tui, sale | {"ftrId": "2"})) == ["FTR_NOT_HELD"]
    assert change(tui, "revise", first["id"], bids=[sale | {"mw": "4.0"}])["errors"] == []
    assert change(tui, "submit", second)["errors"] == []


@pytest.mark.parametrize("timer_is_late", [False, True])
def test_figures_delivered_after_the_opening_wait_for_the_next_auction(
    market, clock, api, timer_is_late
):
    add_companies(market, "TUI")
    add_auction(market)
    give_prudentials(market, ["TUI"], limit="36050")
    assert not api.as_("bidder", "TUI").ask(COVER)["frozen"]
    clock.now = OPENS
    if not timer_is_late:
        run_due(market)
    give_prudentials(market, ["TUI"], limit="1", margin="50", in_breach=True)
    tui = api.as_("bidder", "TUI")
    assert upload(tui, typed_bid(), submit=True)["portfolio"]["potentialLiability"] == "36050.00"
    assert tui.ask(COVER)["frozen"]
    assert tui.ask(LIMITS)["nodes"][0]["tradingLimit"] == "1.00"


def test_nobody_bids_in_breach_without_a_limit_or_for_a_product_without_a_price(market, clock, api):
    add_companies(market, "TUI", "KEA", "RURU")
    add_auction(market, periods=(APRIL, Month(2027, 5)))
    give_prudentials(market, ["TUI"])
    give_prudentials(market, ["KEA"], in_breach=True)
    clock.now = OPENS

    def refusal(code, **more):
        return codes(upload(api.as_("bidder", code), typed_bid(price="0"), submit=True, **more))

    assert refusal("TUI") == []
    assert refusal("KEA") == ["IN_BREACH"]
    assert refusal("RURU") == ["NO_TRADING_LIMIT"]
    assert refusal("TUI", period="2027-05") == ["NO_DAILY_PRICE"]


def test_limits_are_delivered_in_part_or_as_a_whole_list(market, api):
    add_companies(market, "TUI")
    manager = api.as_("clearing-manager")

    def listed(caller=manager):
        return [tuple(node.values()) for node in caller.ask(LIMITS)["nodes"]]

    text = 'Company,Limit,Breach,Name\nTui Energy,"$1,500,000.00",no,\nkea,20,Yes,Kea Power\n'
    manager.do("deliverTradingLimits", {"file": file_input(text)})
    kea = {"participant": "KEA", "tradingLimit": "30"}
    manager.do("deliverTradingLimits", {"limits": [kea]})
    assert listed() == [("KEA", "Kea Power", "30.00", False), ("TUI", None, "1500000.00", False)]
    assert listed(api.as_("bidder", "TUI")) == listed()[1:]
    manager.do("deliverTradingLimits", {"limits": [kea], "wholeList": True})
    assert listed() == [("KEA", "Kea Power", "30.00", False)]


def test_a_delivery_with_faults_reports_them_all_and_saves_none_of_it(api):
    manager = api.as_("clearing-manager")
    header = "period,type,source,sink,dsp,margin\nApr-27,OBL,OTA,BEN,-4,2\n"
    faulty = "Apr-27,OPT,BEN,OTA,-1,2\nApr-27,OPT,BEN,HAY,1,-2\nApr-27,OBL,OTA,BEN,1,2\n"
    prices = "{ dailySettlementPrices { nodes { dsp margin } } }"
    refused = manager.attempt("deliverDailySettlementPrices", {"file": {"text": header + faulty}})
    assert [error["path"][1:] for error in refused["errors"]] == [
        ["3", "dsp"],
        ["4", "margin"],
        ["5", "period"],
    ]
    assert manager.ask(prices)["nodes"] == []
    for text in (header.replace("-4", "9"), header):
        manager.do("deliverDailySettlementPrices", {"file": {"text": text}})
    assert manager.ask(prices)["nodes"] == [{"dsp": "-4.00", "margin": "2.00"}]


def test_the_feed_gives_each_entry_once_by_cursor_and_by_subscription(tui, market, clock, api):
    upload(tui, typed_bid("1.0"), submit=True)
    upload(tui, typed_bid("2.0"), submit=True)
    upload(tui, typed_bid("4.0"))
    clock.now = CLOSES + timedelta(seconds=1)
    manager = api.as_("clearing-manager")
    follow = f"subscription($a: String) {{ clearingManagerFeed(after: $a) {{ {ENTRY} }} }}"
    pull = f"""query($a: String) {{
      clearingManagerFeed(first: 1, after: $a) {{ nodes {{ {ENTRY} }} }}
    }}"""

    with manager.subscribe(follow) as receive:
        run_due(market)
        liabilities = receive()
    assert liabilities["potentialLiabilities"] == [{"participant": "TUI", "amount": "5407.50"}]
    award(market, AUCTION, trade("TUI", "3.0", "4.00"))
    with manager.subscribe(follow, a=liabilities["cursor"]) as receive:
        awards = receive()
    assert (awards["kind"], awards["auctionName"]) == ("AWARDS", AUCTION)

    cursors = [None, liabilities["cursor"], awards["cursor"]]
    assert [manager.ask(pull, a=c)["nodes"] for c in cursors] == [[liabilities], [awards], []]
    back = pull.replace("first: 1", "first: 1, newestFirst: true")
    cursors = [None, awards["cursor"], liabilities["cursor"]]
    assert [manager.ask(back, a=c)["nodes"] for c in cursors] == [[awards], [liabilities], []]
