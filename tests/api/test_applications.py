from datetime import timedelta

import pytest

from services.participants import applications
from tests.support.api import codes, counting_statements, file_input
from tests.support.bidding import give_prudentials
from tests.support.builders import add_companies
from tests.support.sign_in import PASSWORD, authorize, holding, user_tokens

WARRANTIES = "query($r: [ParticipantRole!]!) { applicationWarranties(roles: $r) { warranty } }"
STATUS = "query($id: String!) { application(id: $id) { status reason } }"


def form(api, code="KEA", roles=("FTR",), **changes):
    return {
        "code": code,
        "name": f"{code} Power",
        "roles": list(roles),
        "contactName": "Trading desk",
        "email": f"desk@{code.lower()}.example",
        "password": PASSWORD,
        "warranties": [terms["warranty"] for terms in api.ask(WARRANTIES, r=list(roles))],
        "certificate": {
            "kind": "WHOLESALE_INVESTOR",
            "validUntil": "2027-06-30",
            "file": file_input("<script>made up</script>", 'a"b.html'),
        },
    } | changes


def apply(api, *arguments, **changes):
    made = api.do("applyToParticipate", form(api, *arguments, **changes), "application { id }")
    return made["application"]["id"]


def test_an_approved_applicant_signs_in_as_its_first_bidder(api, market):
    application = apply(api)
    give_prudentials(market, ["KEA"], periods=())
    assert "wrong" in authorize(api, "desk@kea.example").text

    with api.subscribe(
        "subscription($id: String) { applicationStatus(id: $id) { status } }", id=application
    ) as receive:
        api.as_("operator").do("approveApplication", {"id": application})
        assert [receive()["status"], receive()["status"]] == ["PENDING", "APPROVED"]

    desk = holding(api, user_tokens(api, "Desk@Kea.example"))
    viewer = desk.ask("{ viewer { scopes participant { code name status roles } } }")
    assert "bidder" in viewer["scopes"]
    assert viewer["participant"] == {
        "code": "KEA",
        "name": "KEA Power",
        "status": "ACTIVE",
        "roles": ["FTR"],
    }


def test_all_of_a_forms_faults_come_at_once(api, market):
    add_companies(market, "TUI")
    bad = form(api, code="k e a", name="tui energy", email="nobody", password="short")
    bad["warranties"].remove("AUTHORISED")
    bad["certificate"]["validUntil"] = "2027-01-03"
    errors = api.attempt("applyToParticipate", bad)["errors"]
    assert {error["code"]: error["path"] for error in errors} == {
        "INVALID_CODE": ["code"],
        "ALREADY_EXISTS": ["name"],
        "INVALID_EMAIL": ["email"],
        "WARRANTY_MISSING": ["warranties"],
        "CERTIFICATE_EXPIRED": ["certificate", "validUntil"],
        "INVALID_PASSWORD": ["password"],
    }
    assert api.as_("operator").ask("{ applications { totalCount } }") == {"totalCount": 0}


def test_only_an_ftr_applicant_needs_a_certificate_and_the_clearing_managers_list(api):
    assert codes(api.attempt("applyToParticipate", form(api, certificate=None))) == ["REQUIRED"]
    generator = apply(api, roles=["GENERATOR"], certificate=None)
    api.as_("operator").do("approveApplication", {"id": generator})
    listed = api.ask("{ participants(role: GENERATOR) { nodes { code } } }")
    assert listed["nodes"] == [{"code": "KEA"}]
    assert api.ask("{ participants(role: FTR) { totalCount } }") == {"totalCount": 0}


@pytest.mark.parametrize("obstacle", ["NOT_LISTED", "IN_BREACH", "CERTIFICATE_EXPIRED"])
def test_an_obstacle_is_shown_and_stops_approval(api, market, clock, obstacle):
    application = apply(api)
    if obstacle != "NOT_LISTED":
        give_prudentials(market, ["KEA"], periods=(), in_breach=obstacle == "IN_BREACH")
    if obstacle == "CERTIFICATE_EXPIRED":
        clock.now += timedelta(days=200)
    operator = api.as_("operator")
    shown = operator.ask("{ applications { nodes { obstacles { code } } } }")
    assert shown["nodes"] == [{"obstacles": [{"code": obstacle}]}]
    assert codes(operator.attempt("approveApplication", {"id": application})) == [obstacle]
    assert api.ask(STATUS, id=application)["status"] == "PENDING"
    assert api.ask('{ participant(code: "KEA") { code } }') is None


def test_the_operator_can_approve_under_the_clearing_managers_code(api, market):
    application = apply(api)
    give_prudentials(market, ["KEAP"], periods=())
    api.as_("operator").do("approveApplication", {"id": application, "code": "KEAP"})
    assert api.ask('{ participant(code: "KEAP") { name } }') == {"name": "KEA Power"}


def test_a_rejection_gives_its_reason_and_is_final(api):
    application, operator = apply(api), api.as_("operator")
    operator.do("rejectApplication", {"id": application, "reason": "Not a registered trader."})
    assert api.ask(STATUS, id=application) == {
        "status": "REJECTED",
        "reason": "Not a registered trader.",
    }
    assert codes(operator.attempt("approveApplication", {"id": application})) == ["INVALID_STATUS"]


def test_contact_details_and_the_certificate_are_for_the_operator_alone(api):
    application = apply(api)
    asked = "query($id: String!) { application(id: $id) { certificate { downloadUrl } } }"
    assert codes(api.send(asked, id=application)) == ["UNAUTHENTICATED"]
    with api.subscribe("subscription { applicationStatus { id } }") as receive:
        assert codes(receive()) == ["UNAUTHENTICATED"]
    operator = api.as_("operator")
    url = operator.ask(asked, id=application)["certificate"]["downloadUrl"]
    assert api.get(url).status_code == 401
    download = operator.get(url)
    assert download.content == b"<script>made up</script>"
    assert download.headers["content-type"] == "application/octet-stream"
    assert 'filename="a_b.html"' in download.headers["content-disposition"]


def test_strangers_can_store_only_so_much(api, monkeypatch):
    monkeypatch.setattr(applications, "MAX_PENDING", 1)
    large = form(api)
    large["certificate"]["file"] = file_input(b"x" * (applications.MAX_CERTIFICATE_BYTES + 1))
    assert codes(api.attempt("applyToParticipate", large)) == ["INVALID_FILE"]
    apply(api)
    assert codes(api.attempt("applyToParticipate", form(api, "TUI"))) == ["LIMIT_EXCEEDED"]


def test_a_longer_page_of_applications_takes_no_more_statements(api, market):
    for code in ("KEA", "TUI", "MOA"):
        apply(api, code)
    operator, counts = api.as_("operator"), []
    for first in (1, 3):
        with counting_statements(market) as statements:
            operator.ask(
                f"{{ applications(first: {first}) {{ nodes {{ obstacles {{ code }} }} }} }}"
            )
        counts.append(len(statements))
    assert counts[0] == counts[1]
