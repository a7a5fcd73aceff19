"""Made-up companies' investor certificates, and what was waived when they got the FTR role."""

from datetime import date

import pytest

from domain.participants import CertificateKind, ParticipantRole, Warranty, warranties_needed
from domain.periods import nz_time
from services.actor import ANONYMOUS, SYSTEM
from services.participants.applications import Certificate, Form, apply, approve
from tests.support.api import codes
from tests.support.bidding import give_prudentials

WARNINGS = "{ certificateWarnings { participant status validUntil } }"
WAIVERS = '{ participant(code: "%s") { waivers { requirements warranties reason } } }'


def admit(market, code, role=ParticipantRole.FTR, valid_until=None):
    """By an approved application."""
    kind = CertificateKind.WHOLESALE_INVESTOR
    certificate = valid_until and Certificate(kind, valid_until, "first.txt", b"Made up.")
    email, warranties = f"desk@{code.lower()}.example", warranties_needed([role])
    give_prudentials(market, [code], periods=())
    with market.write(ANONYMOUS) as tx:
        form = Form(code, f"{code} Energy", [role], "Desk", email, warranties, certificate)
        application = apply(tx, form, None).id
    with market.write(SYSTEM) as tx:
        approve(tx, application)


def renewal(code="TUI", valid_until="2029-06-30", text="Renewed."):
    file = {"name": "second.txt", "text": text}
    certificate = {"kind": "ELIGIBLE_INVESTOR", "validUntil": valid_until, "file": file}
    return {"code": code, "certificate": certificate}


@pytest.mark.parametrize(
    ("day", "flagged"),
    [
        (date(2027, 4, 30), []),
        (date(2027, 5, 1), ["EXPIRING"]),
        (date(2027, 6, 30), ["EXPIRING"]),
        (date(2027, 7, 1), ["EXPIRED"]),
    ],
)
def test_the_company_and_the_operator_are_warned_from_sixty_days_before_and_no_rival_is(
    market, api, clock, day, flagged
):
    admit(market, "TUI", valid_until=date(2027, 6, 30))
    admit(market, "KEA", valid_until=date(2028, 6, 30))
    admit(market, "MILL", ParticipantRole.PURCHASER)
    clock.now = nz_time(day)
    wanted = [{"participant": "TUI", "status": s, "validUntil": "2027-06-30"} for s in flagged]
    assert api.as_("operator").ask(WARNINGS) == api.as_("non-bidder", "TUI").ask(WARNINGS) == wanted
    rival = api.as_("bidder", "KEA")
    assert rival.ask(WARNINGS) == []
    assert rival.ask('{ participant(code: "TUI") { certificate { status } } }') == {
        "certificate": None
    }


def test_a_renewal_ends_the_warning_and_a_bad_one_changes_nothing(market, api):
    admit(market, "TUI", valid_until=date(2027, 1, 31))
    operator = api.as_("operator")
    for given, code in [
        (renewal(valid_until="2027-01-03"), "CERTIFICATE_EXPIRED"),
        (renewal(text=""), "INVALID_FILE"),
        (renewal("NOBODY"), "NOT_FOUND"),
    ]:
        assert codes(operator.attempt("recordInvestorCertificate", given)) == [code]
    assert len(operator.ask(WARNINGS)) == 1
    fields = "participant { certificate { status kind downloadUrl } }"
    held = operator.do("recordInvestorCertificate", renewal(), fields)["participant"]["certificate"]
    assert (held["status"], held["kind"]) == ("CURRENT", "ELIGIBLE_INVESTOR")
    assert operator.get(held["downloadUrl"]).content == b"Renewed."
    assert operator.ask(WARNINGS) == []


def test_registering_without_an_application_records_all_that_was_waived(api):
    operator = api.as_("operator")
    company = {"code": "TUI", "name": "Tui Energy", "roles": ["FTR"]}
    assert codes(operator.attempt("addParticipant", company | {"reason": "x" * 2001})) == [
        "LIMIT_EXCEEDED"
    ]
    operator.do("addParticipant", company | {"reason": " It applied on paper. "})
    assert operator.ask(WAIVERS % "TUI")["waivers"] == [
        {
            "requirements": ["PRUDENTIAL_STANDING", "INVESTOR_CERTIFICATE", "WARRANTIES"],
            "warranties": list(Warranty),
            "reason": "It applied on paper.",
        }
    ]
    assert [each["status"] for each in operator.ask(WARNINGS)] == ["MISSING"]


def test_adding_the_role_records_only_what_the_company_had_not_shown(market, api):
    admit(market, "TUI", valid_until=date(2028, 6, 30))
    admit(market, "MILL", ParticipantRole.PURCHASER)
    operator = api.as_("operator")
    operator.do("recordInvestorCertificate", renewal("MILL"))
    for code in ("TUI", "MILL", "MILL"):
        operator.do("setParticipantRoles", {"code": code, "roles": ["FTR", "PURCHASER"]})
    assert operator.ask(WAIVERS % "TUI")["waivers"] == []
    warranties = ["NEW_ZEALAND_PRESENCE", "REGISTERED_TRADER", "PARTICIPATION_AGREEMENT"]
    assert api.as_("authority").ask(WAIVERS % "MILL")["waivers"] == [
        {"requirements": ["WARRANTIES"], "warranties": warranties, "reason": None}
    ]
