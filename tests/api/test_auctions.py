from datetime import timedelta

from domain.auction.status import AuctionStatus
from services.actor import SYSTEM
from services.records.auctions import get_auction, set_status
from tests.support.api import codes, counting_statements
from tests.support.builders import OPENS, add_auction

PAGE = """query($n: Int!, $after: String) { auctions(first: $n, after: $after) {
  totalCount pageInfo { hasNextPage endCursor } edges { node { name opensAt periods { period } } }
} }"""
FOLLOW = """subscription($after: String) {
  auctionStatus(auction: "VAR_JAN_2027", after: $after) { cursor status }
}"""


def move_to(market, status, name="VAR_JAN_2027"):
    with market.write(SYSTEM) as tx:
        set_status(tx, get_auction(tx, name), status)


def test_pages_of_auctions_join_up_and_cost_the_same_whatever_their_size(market, api):
    names = [add_auction(market, f"A{n}", opens_at=OPENS + timedelta(days=n)) for n in range(7)]
    with counting_statements(market) as small:
        first = api.ask(PAGE, n=2)
    with counting_statements(market) as large:
        rest = api.ask(PAGE, n=100, after=first["pageInfo"]["endCursor"])
    assert [edge["node"]["name"] for edge in first["edges"] + rest["edges"]] == names
    assert first["edges"][0]["node"]["opensAt"] == "2027-01-20T12:00:00+13:00"
    assert (first["totalCount"], rest["pageInfo"]["hasNextPage"]) == (7, False)
    assert len(large) <= len(small)


def test_a_made_up_cursor_or_a_huge_page_is_refused(api):
    assert codes(api.send(PAGE, n=1, after="nonsense")) == ["INVALID_CURSOR"]
    assert codes(api.send(PAGE, n=1001)) == ["LIMIT_EXCEEDED"]


def test_a_subscriber_resumes_with_nothing_missed_or_repeated(market, api):
    add_auction(market)
    add_auction(market, "OTHER")
    with api.subscribe(FOLLOW) as receive:
        assert receive()["status"] == "SCHEDULED"
        move_to(market, AuctionStatus.OPEN)
        seen = receive()
    move_to(market, AuctionStatus.OPEN, "OTHER")
    move_to(market, AuctionStatus.CLOSED)
    with api.as_("authority").subscribe(FOLLOW, after=seen["cursor"]) as receive:
        move_to(market, AuctionStatus.CLEARING)
        statuses = [seen["status"], receive()["status"], receive()["status"]]
    assert statuses == ["OPEN", "CLOSED", "CLEARING"]


def test_following_an_unknown_auction_says_so(api):
    with api.subscribe(FOLLOW) as receive:
        assert codes(receive()) == ["NOT_FOUND"]
