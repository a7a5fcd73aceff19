from datetime import date

import pytest

from domain.periods import nz_time
from tests.support.api import codes, file_input
from tests.support.builders import APRIL
from tests.support.clearing import AUCTION, RESULTS, prepare, reach, take_bids
from tests.support.prices import price_file
from tests.support.settlement import assign, deliver, give_prices, settle


@pytest.fixture
def operator(api, market):
    prepare(market)
    return api.as_("operator")


def bring_in(operator, *numbers, mw="10"):
    rows = "".join(f"{number},01/04/2027,KEA,OPT,BEN,HAY,{mw},100\n" for number in numbers)
    text = f"FTR_ID,StartDate,CurrentOwner,HedgeType,Source,Sink,MW,AcquisitionCost\n{rows}"
    operator.do("importRegister", {"file": file_input(text)})
    return operator.ask("{ registerImports { nodes { id } } }")["nodes"][-1]["id"]


def reverse(operator, import_id):
    return codes(operator.attempt("reverseRegisterImport", {"id": import_id, "reason": "Wrong."}))


def numbers(api):
    return [int(each["id"]) for each in api.ask("{ register { nodes { id } } }")["nodes"]]


def settle_april(market, clock):
    clock.now = nz_time(date(2027, 5, 14), 10)
    give_prices(market, price_file(APRIL, {"HAY2201": 70}))
    deliver(market, APRIL, rentals="28840")
    settle(market, APRIL)


def test_only_its_own_ftrs_go_and_their_numbers_can_be_used_again(api, operator):
    first, second, third = (bring_in(operator, *each) for each in ([1, 2], [9, 3], [4]))
    assert (reverse(operator, second), numbers(api)) == ([], [1, 2, 4])
    assert reverse(operator, second) == ["INVALID_STATUS"]
    assert reverse(operator, "none") == ["NOT_FOUND"]
    bring_in(operator, 3)
    assert (reverse(operator, third), numbers(api)) == ([], [1, 2, 3])
    assert (reverse(operator, first), numbers(api)) == ([], [3])
    with api.subscribe("subscription { registerUpdates { kind } }") as receive:
        assert [receive()["kind"] for _ in range(4)] == ["IMPORTED"] * 3 + ["IMPORT_REVERSED"]


def test_a_trade_or_a_settlement_makes_it_stand_but_a_proposal_does_not(
    api, market, clock, operator
):
    proposed, assigned, settled = (bring_in(operator, number) for number in (1, 2, 3))
    api.as_("bidder", "KEA").do("proposeAssignment", {"ftrId": "1", "assignee": "TUI"})
    assign(market, 2, "KEA", "TUI", "4", "1")
    assert (reverse(operator, proposed), reverse(operator, assigned)) == ([], ["INVALID_STATUS"])
    take_bids(market, clock)
    reach(market, clock)
    reach(market, clock, RESULTS)
    settle_april(market, clock)
    assert reverse(operator, settled) == ["INVALID_STATUS"]


def test_the_audit_passes_with_reversals_before_and_after_an_auction(
    market, clock, operator, audit
):
    assert reverse(operator, bring_in(operator, 1, 2, mw="1000")) == []
    corrected = bring_in(operator, 1, 2)
    take_bids(market, clock)
    assert reverse(operator, corrected) == ["AUCTION_IN_PROGRESS"]
    reach(market, clock)
    assert reverse(operator, corrected) == ["AUCTION_IN_PROGRESS"]
    reach(market, clock, RESULTS)
    assert reverse(operator, corrected) == []
    settle_april(market, clock)
    for report in (audit("auction", AUCTION), audit.offline(AUCTION), audit("settlement", APRIL)):
        assert report.faults == []
        assert report.proved
