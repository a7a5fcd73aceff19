"""Made-up companies assign a 10 MW option for April 2027 (721 hours) that cost $5/MW/h."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, timedelta
from types import SimpleNamespace

import pytest

from domain.auction.status import AuctionStatus
from domain.participants import CLEARING_MANAGER_CODE, ParticipantRole, ParticipantStatus
from domain.periods import nz_time
from domain.products import Side
from services.actor import SYSTEM
from services.assignments import proposals
from services.records.auctions import get_auction, set_status
from services.records.participants import get_participant
from tests.support.api import codes
from tests.support.bidding import give_prudentials
from tests.support.builders import APRIL, OPENS, add_auction, add_companies
from tests.support.markets import catch_up
from tests.support.register import award, trade

FIGURES = "mw price acquisitionCost retainedMw retainedCost differencePayment billingPeriod"
ASSIGNMENT = f"assignment {{ id status reason assignedFtrId {FIGURES} }}"


@pytest.fixture(autouse=True)
def who(market, api):
    add_companies(market, "TUI", "KEA", "MOA")
    give_prudentials(market, ["TUI", "KEA", "MOA"])
    award(market, "PRI_MAR_2026", trade("TUI", "10.0", "5.00"))
    bidders = {code.lower(): api.as_("bidder", code) for code in ("TUI", "KEA", "MOA")}
    return SimpleNamespace(
        **bidders, manager=api.as_("clearing-manager"), operator=api.as_("operator")
    )


def offer(party, **terms):
    return party.attempt("proposeAssignment", {"ftrId": 1, "assignee": "KEA"} | terms, ASSIGNMENT)


def propose(party, **terms):
    payload = offer(party, **terms)
    assert payload["errors"] == []
    return payload["assignment"]["id"]


def answer(party, verb, id, **more):
    return party.attempt(f"{verb}Assignment", {"id": id, **more}, ASSIGNMENT)


def confirm(party, id):
    return party.do("confirmAssignment", {"id": id}, ASSIGNMENT)["assignment"]


def look(party, id, fields="status"):
    return party.ask(f"query($id: ID!) {{ assignment(id: $id) {{ {fields} }} }}", id=id)


def held(api):
    fields = "id holder previousHolder firstHolder mw acquisitionCost status parentId"
    found = api.ask(f"{{ register {{ nodes {{ {fields} }} }} }}")
    return [tuple(ftr.values()) for ftr in found["nodes"]]


def suspend(market, code):
    with market.write(SYSTEM) as tx:
        get_participant(tx, code).status = ParticipantStatus.SUSPENDED


def test_a_whole_assignment_keeps_the_number_and_the_cost_and_waits_for_confirmation(api, who):
    id = propose(who.tui, assignee=" kea ")
    assert held(api) == [("1", "TUI", None, "TUI", "10.0", "36050.00", "AWARDED", None)]
    done = confirm(who.kea, id)
    assert (done["status"], done["differencePayment"]) == ("REGISTERED", "0.00")
    assert held(api) == [("1", "KEA", "TUI", "TUI", "10.0", "36050.00", "ASSIGNED", None)]


@pytest.mark.parametrize(
    ("price", "cost", "difference", "billed"),
    [
        ("7", "20188.00", "5768.00", "2027-04"),
        ("4.5", "12978.00", "-1442.00", "2027-01"),
        ("-1", "-2884.00", "-17304.00", "2027-01"),
        ("0", "0.00", "-14420.00", "2027-01"),
        (None, "14420.00", "0.00", None),
    ],
)
def test_a_part_makes_a_new_ftr_and_pays_the_difference_that_the_preview_showed(
    api, who, price, cost, difference, billed
):
    preview = who.tui.ask(
        "query($i: AssignmentTermsInput!) "
        f"{{ previewAssignment(input: $i) {{ figures {{ {FIGURES} }} }} }}",
        i={"ftrId": 1, "assignee": "KEA", "mw": 4, "price": price},
    )
    done = confirm(who.kea, propose(who.tui, mw=4, price=price))
    assert preview["figures"].items() <= done.items()
    assert (done["differencePayment"], done["billingPeriod"]) == (difference, billed)
    assert held(api) == [
        ("1", "TUI", None, "TUI", "6.0", "21630.00", "AWARDED", None),
        ("2", "KEA", "TUI", "KEA", "4.0", cost, "ASSIGNED", "1"),
    ]


@pytest.mark.parametrize(
    ("terms", "faults"),
    [
        ({"ftrId": "x"}, [("NOT_FOUND", ["ftrId"])]),
        ({"mw": "10.1"}, [("INSUFFICIENT_HOLDING", ["mw"])]),
        ({"mw": "0"}, [("INVALID_VOLUME", ["mw"])]),
        ({"assignee": "TUI"}, [("INVALID_ASSIGNEE", ["assignee"])]),
        ({"assignee": "MILL"}, [("NOT_ELIGIBLE", ["assignee"])]),
        ({"assignee": CLEARING_MANAGER_CODE}, [("NOT_IN_DEFAULT", [])]),
        (
            {"mw": "1.25", "price": "1.001", "assignee": "NOBODY"},
            [("INVALID_VOLUME", ["mw"]), ("INVALID_PRICE", ["price"]), ("NOT_FOUND", ["assignee"])],
        ),
    ],
)
def test_a_bad_proposal_gets_all_of_its_faults_and_is_not_saved(market, who, terms, faults):
    add_companies(market, "MILL", roles=[ParticipantRole.PURCHASER])
    assert [(e["code"], e["path"]) for e in offer(who.tui, **terms)["errors"]] == faults
    assert who.operator.ask("{ assignments { totalCount } }") == {"totalCount": 0}


def test_only_the_holder_proposes_and_withdraws_and_only_the_assignee_answers(api, who):
    assert codes(offer(who.moa)) == ["NOT_HOLDER"]
    id = propose(who.tui)
    for party, verb, code in [
        (who.tui, "confirm", "FORBIDDEN"),
        (who.operator, "confirm", "FORBIDDEN"),
        (who.kea, "withdraw", "FORBIDDEN"),
        (who.moa, "decline", "NOT_FOUND"),
        (who.manager, "confirm", "NOT_FOUND"),
    ]:
        assert codes(answer(party, verb, id)) == [code]
    parties = who.tui, who.kea, api.as_("non-bidder", "KEA")
    can = [tuple(look(party, id, "canAnswer canWithdraw").values()) for party in parties]
    assert can == [(False, True), (True, False), (False, False)]


def test_a_declined_or_withdrawn_proposal_is_over_and_frees_its_volume(who):
    first = propose(who.tui, mw=6)
    assert codes(offer(who.tui, mw=6, assignee="MOA")) == ["ALREADY_PROPOSED"]
    assert answer(who.kea, "decline", first, reason=" Dear ")["assignment"]["reason"] == "Dear"
    second = propose(who.tui)
    assert codes(answer(who.tui, "withdraw", second, reason="x" * 2001)) == ["LIMIT_EXCEEDED"]
    assert answer(who.tui, "withdraw", second)["assignment"]["status"] == "WITHDRAWN"
    for id in (first, second):
        assert codes(answer(who.kea, "confirm", id)) == ["ALREADY_DECIDED"]


def test_waiting_proposals_are_limited(who, monkeypatch):
    monkeypatch.setattr(proposals, "MAX_WAITING_PROPOSALS", 1)
    propose(who.tui, mw=1)
    assert codes(offer(who.tui, mw=1)) == ["LIMIT_EXCEEDED"]


def test_an_assignment_is_private_until_it_is_registered(api, who):
    id = propose(who.tui, price="7")
    for outsider in (api, who.moa, who.manager):
        assert look(outsider, id) is None
        assert outsider.ask('{ assignments(participant: "TUI") { totalCount } }')["totalCount"] == 0
    confirm(who.kea, id)
    assert look(api, id, "price assigneeName") == {"price": "7.00", "assigneeName": "Kea Energy"}
    seen = [look(p, id, "potentialLiability") for p in (who.kea, who.manager, who.tui)]
    assert [each["potentialLiability"] for each in seen] == ["50470.00", "50470.00", None]


def test_assignments_use_up_the_assignees_limit_until_a_new_one_is_delivered(market, clock, who):
    give_prudentials(market, ["KEA"], limit="25000", dsp="2", margin="1")
    first, second = propose(who.tui, mw=5), propose(who.tui, mw=5)
    confirm(who.kea, first)  # 5 MW × 721 h × ($5 − $2 + $1) = $14,420
    [fault] = answer(who.kea, "confirm", second)["errors"]
    assert fault["code"] == "PRUDENTIAL_LIMIT"
    assert "$3,840.00 short" in fault["message"]
    assert look(who.kea, second, "obstacles { code message path }") == {"obstacles": [fault]}
    assert look(who.tui, second, "obstacles { code }") == {"obstacles": []}
    clock.now += timedelta(days=1)
    give_prudentials(market, ["KEA"], periods=(), limit="14420")
    done = confirm(who.kea, second)
    assert (done["assignedFtrId"], done["retainedMw"]) == ("1", "0.0")


def test_a_party_in_breach_or_suspended_since_the_proposal_stops_it(market, who):
    id = propose(who.tui)
    give_prudentials(market, ["KEA"], in_breach=True)
    assert codes(answer(who.kea, "confirm", id)) == ["IN_BREACH"]
    suspend(market, "TUI")
    assert codes(answer(who.kea, "confirm", id)) == ["PARTICIPANT_SUSPENDED"]


def test_none_registers_from_any_windows_opening_until_that_auction_ends(market, clock, api, who):
    name = add_auction(market, periods=[APRIL + 1])
    clock.now = OPENS  # The timetable has not opened it yet.
    id = propose(who.tui)
    assert codes(answer(who.kea, "confirm", id)) == ["AUCTION_IN_PROGRESS"]
    assert api.ask("{ assignmentPolicy { pausedBy } }") == {"pausedBy": [name]}
    with market.write(SYSTEM) as tx:
        set_status(tx, get_auction(tx, name), AuctionStatus.SUSPENDED)
    assert confirm(who.kea, id)["status"] == "REGISTERED"


@pytest.mark.parametrize(
    ("cut_off", "day"), [("PERIOD_END", date(2027, 5, 1)), ("BEFORE_PERIOD", date(2027, 4, 1))]
)
def test_assignments_close_at_the_cut_off_and_waiting_ones_lapse(market, clock, who, cut_off, day):
    who.operator.do("setAssignmentPolicy", {"cutOff": cut_off})
    until = who.tui.ask("{ ftr(id: 1) { assignableUntil } }")["assignableUntil"]
    assert datetime.fromisoformat(until) == nz_time(day)
    in_time, late = propose(who.tui, mw=1), propose(who.tui, mw=1)
    clock.now = nz_time(day) - timedelta(seconds=1)
    catch_up(market)
    confirm(who.kea, in_time)
    clock.now = nz_time(day)
    assert codes(answer(who.kea, "confirm", late)) == ["ASSIGNMENTS_CLOSED"]
    assert codes(offer(who.tui, mw=1)) == ["ASSIGNMENTS_CLOSED"]
    catch_up(market)
    assert look(who.tui, late) == {"status": "LAPSED"}


def test_a_sale_from_the_ftr_lapses_its_proposals(market, who):
    id = propose(who.tui, mw=1)
    award(market, "VAR_JAN_2027", trade("TUI", "2.0", "9.00", Side.SELL))
    assert look(who.kea, id) == {"status": "LAPSED"}


def test_the_clearing_manager_takes_a_defaulters_ftr_with_the_operator_and_passes_it_on(
    market, api, who
):
    assert codes(offer(who.manager, assignee=CLEARING_MANAGER_CODE)) == ["NOT_IN_DEFAULT"]
    own = propose(who.tui)
    give_prudentials(market, ["TUI"], in_breach=True)
    taking = propose(who.manager, assignee=CLEARING_MANAGER_CODE)
    assert codes(answer(who.tui, "withdraw", taking)) == ["FORBIDDEN"]
    assert codes(answer(who.manager, "confirm", taking)) == ["FORBIDDEN"]
    suspend(market, "TUI")
    confirm(who.operator, taking)
    assert look(who.kea, own) == {"status": "LAPSED"}
    assert who.manager.ask("{ holdings { nodes { id } } }") == {"nodes": [{"id": "1"}]}
    confirm(who.moa, propose(who.manager, assignee="MOA", price="3"))
    assert held(api)[0][:3] == ("1", "MOA", CLEARING_MANAGER_CODE)


def test_a_default_that_is_mended_stops_the_clearing_managers_proposal(market, who):
    give_prudentials(market, ["TUI"], in_breach=True)
    id = propose(who.manager)
    give_prudentials(market, ["TUI"])
    assert codes(answer(who.kea, "confirm", id)) == ["NOT_IN_DEFAULT"]


def test_confirming_and_withdrawing_at_once_has_one_winner(api, who):
    id = propose(who.tui, mw=4)
    moves = [(who.kea, "confirm"), (who.tui, "withdraw")] * 3
    with ThreadPoolExecutor(len(moves)) as pool:
        payloads = list(pool.map(lambda move: answer(*move, id), moves))
    [won] = [payload["assignment"]["status"] for payload in payloads if not payload["errors"]]
    assert len(held(api)) == (2 if won == "REGISTERED" else 1)


def test_a_repeated_proposal_is_made_once(who):
    assert len({propose(who.tui, mw=1, idempotencyKey="once") for _ in range(2)}) == 1


def test_the_parties_hear_of_each_step_and_a_rival_of_none(who):
    follow = "subscription { assignmentChanges { assignmentId status } }"
    with who.kea.subscribe(follow) as kea, who.moa.subscribe(follow) as moa:
        id = propose(who.tui, mw=1)
        assert kea() == {"assignmentId": id, "status": "PROPOSED"}
        confirm(who.kea, id)
        assert kea() == {"assignmentId": id, "status": "REGISTERED"}
        its_own = propose(who.tui, assignee="MOA")
        assert moa()["assignmentId"] == its_own
    with who.manager.subscribe(follow) as manager:
        assert manager() == {"assignmentId": id, "status": "REGISTERED"}


def test_the_clearing_managers_feed_carries_awards_and_assignments_as_they_were(who):
    confirm(who.kea, propose(who.tui, mw=4, price=7))
    awarded, assigned = who.manager.ask(
        """{ clearingManagerFeed { nodes {
          awards { nodes { kind holder mw amount ftr { source } } }
          assignment { assignedFtrId retainedMw differencePayment } } } }"""
    )["nodes"]
    award_ = {"kind": "AWARDED", "holder": "TUI", "mw": "10.0", "amount": "36050.00"}
    award_["ftr"] = {"source": "BEN"}
    assert awarded == {
        "awards": {"nodes": [award_]},
        "assignment": None,
    }
    figures = {"assignedFtrId": "2", "retainedMw": "6.0", "differencePayment": "5768.00"}
    assert assigned == {"awards": None, "assignment": figures}


def test_an_ftr_traces_back_through_its_parents_to_the_award(api, who):
    confirm(who.kea, propose(who.tui, mw=4))
    confirm(who.moa, propose(who.tui, assignee="MOA"))  # No part of the next FTR's story.
    confirm(who.moa, propose(who.kea, ftrId=2, assignee="MOA", mw=1, price=6))
    steps = api.ask("{ ftr(id: 3) { lineage { ftrId kind holder mw } } }")["lineage"]
    assert [tuple(step.values()) for step in steps] == [
        ("1", "AWARDED", "TUI", "10.0"),
        ("1", "SPLIT", "TUI", "6.0"),
        ("2", "ASSIGNED", "KEA", "4.0"),
        ("2", "SPLIT", "KEA", "3.0"),
        ("3", "ASSIGNED", "MOA", "1.0"),
    ]
    family = api.ask("{ ftr(id: 2) { parent { id } parts { id } } }")
    assert family == {"parent": {"id": "1"}, "parts": [{"id": "3"}]}
