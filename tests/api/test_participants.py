import pytest

from tests.support.api import codes
from tests.support.bidding import give_prudentials, open_april, submit, tranche, typed_bid, upload
from tests.support.builders import APRIL, OPENS, add_auction, add_companies
from tests.support.grid import give_grid
from tests.support.markets import catch_up
from tests.support.register import award, trade

KEA = {"code": "KEA", "reason": "It has not met a margin call."}
STANDING = '{ participant(code: "KEA") { status statusReason } }'
NEW_CLIENT = {"name": "Robot", "scope": "BIDDER"}


@pytest.fixture
def operator(api, market):
    add_companies(market, "KEA", "TUI")
    return api.as_("operator")


def test_a_suspended_participant_can_only_read_until_it_is_reinstated(api, operator):
    bidder = api.as_("bidder", "KEA")
    operator.do("suspendParticipant", KEA)
    assert bidder.ask(STANDING) == {"status": "SUSPENDED", "statusReason": KEA["reason"]}
    refused = bidder.send(
        'mutation { addApiClient(input: {name: "R", scope: BIDDER}) { __typename } }'
    )
    assert refused["errors"][0]["message"] == "KEA is suspended, and can only read."

    operator.do("reinstateParticipant", KEA)
    bidder.do("addApiClient", NEW_CLIENT)


def test_suspension_retracts_bids_in_an_open_window(api, operator, market, clock):
    auction = add_auction(market)
    give_grid(market)
    give_prudentials(market, ["KEA", "TUI"])
    clock.now = OPENS
    catch_up(market)
    for code in ("KEA", "TUI"):
        submit(market, code, auction, APRIL, [tranche("10", "5")])
    operator.do("suspendParticipant", KEA)
    asked = "query($a: String!) { bidPortfolios(auction: $a) { nodes { status } } }"
    statuses = [api.as_("bidder", code).ask(asked, a=auction)["nodes"] for code in ("KEA", "TUI")]
    assert statuses == [[{"status": "RETRACTED"}], [{"status": "SUBMITTED"}]]


def test_suspension_ends_open_subscriptions_and_the_notice_can_be_read_on_return(api, operator):
    bidder, notices = api.as_("bidder", "KEA"), "subscription { participantStatus { status } }"
    operator.do("suspendParticipant", KEA | {"code": "TUI"})
    operator.do("suspendParticipant", KEA)
    operator.do("reinstateParticipant", KEA)
    with bidder.subscribe(notices) as receive:
        assert [receive()["status"], receive()["status"]] == ["SUSPENDED", "ACTIVE"]
        operator.do("suspendParticipant", KEA)
        assert codes(receive()) == ["FORBIDDEN"]
    with bidder.subscribe(notices) as receive:
        assert [receive()["status"] for _ in range(3)] == ["SUSPENDED", "ACTIVE", "SUSPENDED"]


def test_a_rival_sees_a_status_but_not_its_reason(api, operator):
    operator.do("suspendParticipant", KEA)
    assert api.as_("bidder", "TUI").ask(STANDING) == {"status": "SUSPENDED", "statusReason": None}


def test_cancellation_ends_every_token_and_is_final(api, operator):
    reader = api.as_("non-bidder", "KEA")
    operator.do("cancelParticipant", KEA)
    assert reader.get("/graphql", query="{ viewer { id } }").status_code == 401
    assert codes(operator.attempt("reinstateParticipant", KEA)) == ["INVALID_STATUS"]
    listed = api.ask("{ participants(status: ACTIVE) { nodes { code } } }")
    assert listed["nodes"] == [{"code": "TUI"}]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"code": "MOA"}, "NOT_FOUND"),
        ({"code": "CLEARING-MANAGER"}, "NOT_ELIGIBLE"),
        ({"reason": " "}, "REQUIRED"),
    ],
)
def test_a_bad_suspension_is_refused(operator, change, code):
    assert codes(operator.attempt("suspendParticipant", KEA | change)) == [code]


def test_a_generator_takes_up_ftrs_only_once_the_clearing_manager_lists_it(operator, market):
    operator.do("addParticipant", {"code": "GEO", "name": "Geo", "roles": ["GENERATOR"]})
    both = {"code": "GEO", "roles": ["GENERATOR", "FTR"]}
    assert codes(operator.attempt("setParticipantRoles", both)) == ["NOT_LISTED"]
    give_prudentials(market, ["GEO"], periods=())
    changed = operator.do("setParticipantRoles", both, "participant { roles }")
    assert changed["participant"] == {"roles": ["FTR", "GENERATOR"]}


def test_no_two_participants_share_a_code_or_a_name(operator):
    twin = {"code": "KEA", "name": " TUI ENERGY", "roles": []}
    assert codes(operator.attempt("addParticipant", twin)) == [*["ALREADY_EXISTS"] * 2, "REQUIRED"]


@pytest.mark.parametrize("only", ["AUCTIONS", "ASSIGNMENTS"])
def test_a_suspension_can_cover_auctions_or_assignments_alone(api, market, clock, only):
    open_april(market, clock)
    (ftr,) = award(market, "VAR_JAN_2027", trade("KEA", "10", "5"))
    operator, kea = api.as_("operator"), api.as_("bidder", "KEA")
    upload(kea, typed_bid(), submit=True)

    def refusals():
        terms = {"ftrId": str(ftr.id), "assignee": "TUI", "mw": "1"}
        return {
            "AUCTIONS": codes(upload(kea, typed_bid())),
            "ASSIGNMENTS": codes(kea.attempt("proposeAssignment", terms)),
        }

    free = {"AUCTIONS": [], "ASSIGNMENTS": []}
    standing = "participant { status suspendedFrom }"
    suspended = operator.do("suspendParticipant", KEA | {"only": only}, standing)
    assert suspended["participant"] == {"status": "ACTIVE", "suspendedFrom": [only]}
    submitted = kea.ask("{ bidPortfolios(status: SUBMITTED) { totalCount } }")["totalCount"]
    assert submitted == (0 if only == "AUCTIONS" else 1)
    assert refusals() == free | {only: ["PARTICIPANT_SUSPENDED"]}
    assert codes(operator.attempt("suspendParticipant", KEA | {"only": only})) == ["INVALID_STATUS"]
    with kea.subscribe("subscription { participantStatus { suspendedFrom reason } }") as receive:
        assert receive() == {"suspendedFrom": [only], "reason": KEA["reason"]}

    operator.do("reinstateParticipant", KEA)
    assert refusals() == free
