import pytest

from domain.text import text_faults
from tests.support.api import codes, file_input
from tests.support.bidding import open_april, typed_bid, upload

DISGUISED = "Tui\u202eygrenE"
REGISTER = "FTR_ID,StartDate,CurrentOwner,HedgeType,Source,Sink,MW,AllocationPlan\n"


@pytest.mark.parametrize("mark", "\t\n\x1b\x7f\x85\u061c\u200e\u200f\u2028\u202a\u202e\u2066\u2069")
def test_a_name_refuses_each_kind_of_mark_and_says_where(mark):
    [fault] = text_faults(f"Tui{mark}Energy", "name")
    assert f"U+{ord(mark):04X}, at position 4" in fault.message


def test_macrons_other_scripts_and_a_reasons_lines_are_welcome():
    assert text_faults("Tūī Hiko 電力 طاقة", "name") == []
    assert text_faults("One.\nTwo.", "reason", most=2000) == []


def test_every_way_of_giving_a_name_refuses_one(api, market, clock):
    open_april(market, clock)
    user = {"name": "Desk", "email": "desk@market.example", "scope": "OPERATOR"}
    company = {"code": "NEW", "name": DISGUISED, "roles": ["PURCHASER"]}
    form = company | {"name": "New", "contactName": DISGUISED, "email": user["email"]}
    form |= {"password": "a made-up password"}
    form |= {"warranties": ["AUTHORISED", "ACCURATE", "INTERNAL_APPROVALS"]}
    limit = {"participant": "TUI", "name": DISGUISED, "tradingLimit": "1"}
    row = "7,01/06/2027,TUI,OPT,BEN,OTA,1,"
    for scope, mutation, input in [
        ("admin", "addUser", user | {"name": DISGUISED}),
        ("admin", "addUser", user | {"email": "desk\u202e@market.example"}),
        ("admin", "addApiClient", {"name": DISGUISED, "scope": "OPERATOR"}),
        ("admin", "addParticipant", company),
        ("public", "applyToParticipate", form),
        ("clearing-manager", "deliverTradingLimits", {"limits": [limit]}),
        ("operator", "importRegister", {"file": file_input(REGISTER + row, DISGUISED)}),
        ("operator", "importRegister", {"file": file_input(REGISTER + row + DISGUISED)}),
    ]:
        assert codes(api.as_(scope).attempt(mutation, input)) == ["INVALID_TEXT"], mutation
    bidder = api.as_("bidder", "TUI")
    assert codes(upload(bidder, typed_bid(), name=DISGUISED)) == ["INVALID_TEXT"]
    assert upload(bidder, typed_bid(), idempotencyKey="any\ttext")["errors"] == []
