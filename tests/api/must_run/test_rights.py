import pytest

from domain.periods import nz_time
from tests.support.api import codes
from tests.support.must_run import DAY, bid


@pytest.fixture
def authorisation(must_run):
    """KEA holds 30 MW of the night, for $240."""
    must_run.start()
    must_run.place("KEA", bid(30, 1))
    must_run.close()
    return must_run.rows("KEA", "mustRunAuthorisations", "id")[0][0]


def propose(must_run, authorisation, to, mw=None, who="KEA"):
    input = {"authorisationId": authorisation, "transferee": to, "mw": mw}
    return must_run.as_(who).attempt("proposeMustRunTransfer", input, "transfer { id }")


def may_offer(must_run, who, mw, period=16):
    offer = f'tradingDay: "{DAY}", tradingPeriod: {period}, mw: "{mw}"'
    return must_run.as_(who).ask(f"{{ mustRunZeroOffer({offer}) {{ allowed }} }}")["allowed"]


def test_a_generator_may_offer_at_zero_only_within_its_rights(must_run, authorisation):
    assert may_offer(must_run, "KEA", "30")
    assert not may_offer(must_run, "KEA", "30.001")
    assert not may_offer(must_run, "KEA", "1", period=17)
    assert not may_offer(must_run, "TUI", "1")
    with pytest.raises(AssertionError, match="trading periods 1 to 48"):
        may_offer(must_run, "KEA", "1", period=49)


def test_part_of_the_rights_moves_with_its_payment_once_accepted(must_run, authorisation):
    transfer = propose(must_run, authorisation, "TUI", "10")["transfer"]
    assert not may_offer(must_run, "TUI", "10")
    assert codes(must_run.as_("KEA").attempt("acceptMustRunTransfer", transfer)) == ["FORBIDDEN"]
    assert codes(must_run.as_("MOA").attempt("acceptMustRunTransfer", transfer)) == ["NOT_FOUND"]
    tui = must_run.as_("TUI")
    with (
        tui.subscribe("subscription { mustRunTransferChanges { status } }") as transfers,
        tui.subscribe(
            "subscription { mustRunAuthorisationChanges { authorisation { mw } } }"
        ) as held,
    ):
        tui.do("acceptMustRunTransfer", transfer)
        assert [transfers()["status"], transfers()["status"]] == ["PENDING", "ACCEPTED"]
        assert held() == {"authorisation": {"mw": "10.0"}}
    assert must_run.won() == [("KEA", "20.0", "160.00"), ("TUI", "10.0", "80.00")]
    assert may_offer(must_run, "TUI", "10")
    assert not may_offer(must_run, "KEA", "20.1")
    assert codes(tui.attempt("acceptMustRunTransfer", transfer)) == ["WRONG_STATUS"]


def test_whole_rights_can_be_passed_on_again(must_run, authorisation):
    for giver, taker in ("KEA", "TUI"), ("TUI", "MOA"):
        [(held,)] = must_run.rows(giver, "mustRunAuthorisations", "id")
        transfer = propose(must_run, held, taker, who=giver)["transfer"]
        must_run.as_(taker).do("acceptMustRunTransfer", transfer)
    assert must_run.won() == [
        ("KEA", "0.0", "0.00"),
        ("MOA", "30.0", "240.00"),
        ("TUI", "0.0", "0.00"),
    ]


def test_rights_cannot_be_promised_twice_or_to_a_purchaser(must_run, authorisation):
    first = propose(must_run, authorisation, "TUI", "20")["transfer"]
    assert codes(propose(must_run, authorisation, "MOA", "10.1")) == ["INSUFFICIENT_RIGHTS"]
    assert codes(propose(must_run, authorisation, "MILL", "1")) == ["NOT_ELIGIBLE"]
    assert codes(propose(must_run, authorisation, "KEA", "1")) == ["INVALID_TRANSFER"]
    assert codes(propose(must_run, authorisation, "MOA", "1", who="TUI")) == ["NOT_FOUND"]
    must_run.as_("TUI").do("cancelMustRunTransfer", first)
    assert codes(propose(must_run, authorisation, "MOA")) == []


def test_a_transfer_expires_when_its_block_begins(must_run, authorisation):
    transfer = propose(must_run, authorisation, "TUI")["transfer"]
    must_run.clock.now = nz_time(DAY)
    late = must_run.as_("TUI").attempt("acceptMustRunTransfer", transfer)
    assert codes(late) == ["WINDOW_CLOSED"]
    must_run.go_to(nz_time(DAY))
    assert must_run.rows("TUI", "mustRunTransfers", "status") == [("EXPIRED",)]
    assert must_run.rows("MOA", "mustRunTransfers", "status") == []
