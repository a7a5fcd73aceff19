from datetime import UTC, date, datetime, timedelta

import pytest

from domain.periods import nz_time
from tests.support.api import codes, file_input
from tests.support.builders import add_companies
from tests.support.command import ftr
from tests.support.ftrs import APRIL
from tests.support.prices import price_file
from tests.support.settlement import DOLLARS, deliver, hold_april
from tests.support.sign_in import PASSWORD, client_token, holding, new_user, user_tokens

REGISTER = {
    "file": file_input(
        "FTR_ID,StartDate,CurrentOwner,HedgeType,Source,Sink,MW\n7,01/06/2027,PAL,OPT,BEN,OTA,1000"
    )
}
CANCEL = {"code": "KEA", "reason": "Made up."}
HELD = """{ heldChanges { nodes {
  id status title facts { label value } tableUrl requestedBy approvedBy obstacle } } }"""


@pytest.fixture
def operator(api):
    return api.as_("operator")


@pytest.fixture
def admin(api):
    return api.as_("admin")


@pytest.fixture
def on(operator, admin):
    operator.do("setTwoPersonPolicy", {"on": True})


@pytest.fixture
def april(market, clock):
    hold_april(market)
    clock.now = nz_time(date(2027, 5, 14), 10)
    deliver(market, APRIL, rentals="28840")


def held(caller, mutation, input):
    [error] = caller.attempt(mutation, input)["errors"]
    assert error["code"] == "AWAITING_APPROVAL"
    return {"id": error["path"][-1]}


def approve(caller, which):
    return codes(caller.attempt("approveHeldChange", which))


def latest(caller):
    return caller.ask(HELD)["nodes"][0]


def client_of(maker, scope):
    made = maker.do("addApiClient", {"name": "Robot", "scope": scope}, "client { id } clientSecret")
    return holding(maker, client_token(maker, made["client"]["id"], made["clientSecret"]).json())


def ftrs(api):
    return api.ask("{ register { totalCount } }")["totalCount"]


def test_it_is_off_at_first_and_needs_two_people_to_turn_on(api, admin):
    assert api.ask("{ twoPersonPolicy { on } }") == {"on": False}
    client_of(admin, "OPERATOR").do("importRegister", REGISTER)
    assert codes(admin.attempt("setTwoPersonPolicy", {"on": True})) == ["SAME_PERSON"]


def test_an_import_waits_shows_every_row_and_is_made_once(api, operator, admin, on):
    operator.do("importRegister", REGISTER | {"dryRun": True})
    which = held(operator, "importRegister", REGISTER)
    assert held(operator, "importRegister", REGISTER) == which
    assert (ftrs(api), api.ask('{ participant(code: "PAL") { code } }')) == (0, None)
    shown = latest(admin)
    assert {"label": "Volume", "value": "1,000.0 MW"} in shown["facts"]
    assert ",PAL," in admin.get(shown["tableUrl"]).text
    assert approve(operator, which) == ["SAME_PERSON"]
    assert approve(admin, which) == []
    assert (ftrs(api), latest(admin)["status"]) == (1, "APPROVED")
    assert approve(admin, which) == ["INVALID_STATUS"]


def test_a_reversal_waits_too(api, operator, admin, on):
    assert approve(admin, held(operator, "importRegister", REGISTER)) == []
    [past] = operator.ask("{ registerImports { nodes { id } } }")["nodes"]
    which = held(operator, "reverseRegisterImport", past | {"reason": "A mistake."})
    assert ftrs(api) == 1
    assert (approve(admin, which), ftrs(api)) == ([], 0)


def test_a_faulty_request_is_refused_and_not_held(operator, on):
    assert codes(operator.attempt("cancelParticipant", CANCEL)) == ["NOT_FOUND"]
    assert operator.ask(HELD)["nodes"] == []


def test_all_that_one_account_made_however_indirectly_is_one_person(market, operator, admin):
    add_companies(market, "KEA")
    sibling, second_admin = client_of(admin, "OPERATOR"), client_of(admin, "ADMIN")
    grandchild = client_of(second_admin, "OPERATOR")
    operator.do("setTwoPersonPolicy", {"on": True})
    which = held(grandchild, "cancelParticipant", CANCEL)
    for puppet in (admin, second_admin, sibling):
        assert approve(puppet, which) == ["SAME_PERSON"]
    assert "count as one person" in latest(sibling)["obstacle"]
    assert approve(operator, which) == []
    assert operator.ask('{ participant(code: "KEA") { status } }') == {"status": "CANCELLED"}


def test_taking_over_a_colleagues_account_gains_no_second_person(market, api, admin, on):
    add_companies(market, "KEA")
    which, theirs = held(admin, "cancelParticipant", CANCEL), "test-operator-None"
    secret = admin.do("rotateApiClientSecret", {"id": theirs}, "clientSecret")["clientSecret"]
    taken = holding(api, client_token(api, theirs, secret).json())
    assert approve(taken, which) == ["SAME_PERSON"]


def test_a_staff_account_and_a_promotion_wait_but_a_companys_login_does_not(
    api, market, operator, admin, on
):
    add_companies(market, "KEA")
    new_user(admin, "desk@kea.example", participant="KEA")
    visitor = new_user(admin, "visitor@market.example", "PUBLIC")
    held(admin, "changeUserScope", {"id": visitor, "scope": "OPERATOR"})
    held(admin, "addApiClient", {"name": "Robot", "scope": "AUTHORITY"})
    email = "new@market.example"
    which = held(admin, "addUser", {"name": "Desk", "email": email, "scope": "OPERATOR"})
    assert approve(operator, which) == []
    users = admin.ask("{ users { nodes { id email scope } } }")["nodes"]
    assert {user["email"]: user["scope"] for user in users}["visitor@market.example"] == "PUBLIC"
    [made] = [{"id": user["id"]} for user in users if user["email"] == email]
    link = admin.do("resetUserPassword", made, "setupUrl")["setupUrl"]
    api.client.post(link, data={"password": PASSWORD})
    newcomer = holding(api, user_tokens(api, email))
    assert approve(newcomer, held(admin, "cancelParticipant", CANCEL)) == ["SAME_PERSON"]


def test_a_settlement_is_refused_if_its_figures_have_moved(api, april, operator, on):
    manager, period = api.as_("clearing-manager"), {"period": "2027-04"}
    first = held(manager, "settlePeriod", period)
    assert {"label": "Scaling factor", "value": "0.75"} in latest(operator)["facts"]
    manager.do("setLossAndConstraintExcess", period | {"amount": "100"})
    assert approve(operator, first) == ["STALE_REQUEST"]
    assert api.ask('{ settlement(period: "2027-04") { ftrCount } }') is None
    assert approve(manager, held(operator, "settlePeriod", period)) == []
    assert api.ask('{ settlement(period: "2027-04") { ftrCount } }') == {"ftrCount": 3}
    assert approve(operator, first) == ["ALREADY_SETTLED"]


def test_a_correction_of_final_prices_waits_and_shows_each_price(api, april, operator, on):
    pricing = api.as_("pricing-manager")
    values = '{ hedgeValues(period: "2027-04") { dollarsPerMw } }'
    before, node = api.ask(values), next(iter(DOLLARS))
    pricing.do("uploadFinalPrices", {"file": file_input(price_file(APRIL, DOLLARS, days=[1]))})
    file = file_input(price_file(APRIL, {node: 999}, days=[1]))
    which = held(pricing, "uploadFinalPrices", {"file": file, "correctionReason": "Made up."})
    assert api.ask(values) == before
    rows = operator.get(latest(operator)["tableUrl"]).text.splitlines()
    assert len(rows) == 1 + 48
    assert rows[1].endswith(f"final {DOLLARS[node]}.00,final 999.00")
    assert approve(api.as_("clearing-manager"), which) == ["NOT_FOUND"]
    assert approve(operator, which) == []
    assert api.ask(values) != before


def test_turning_it_off_waits_and_can_be_rejected_or_expire(api, clock, operator, admin, on):
    which = held(operator, "setTwoPersonPolicy", {"on": False})
    admin.do("rejectHeldChange", which | {"reason": "No."})
    assert approve(admin, which) == ["INVALID_STATUS"]
    which = held(operator, "setTwoPersonPolicy", {"on": False})
    clock.now += timedelta(days=7)
    assert (approve(admin, which), latest(admin)["status"]) == (["INVALID_STATUS"], "EXPIRED")
    assert api.ask("{ twoPersonPolicy { on } }") == {"on": True}
    assert approve(admin, held(operator, "setTwoPersonPolicy", {"on": False})) == []
    assert api.ask("{ twoPersonPolicy { on } }") == {"on": False}


def test_a_removed_requesters_change_cannot_be_approved(operator, admin, on):
    which = held(operator, "importRegister", REGISTER)
    admin.do("removeApiClient", {"id": "test-operator-None"})
    assert approve(admin, which) == ["STALE_REQUEST"]


def test_the_command_line_needs_two_approvers_or_tells_everyone(
    api, database_url, clock, operator, admin, on
):
    def run(*arguments):
        return ftr(*arguments, env={"FTR_DATABASE_URL": database_url}, input=PASSWORD)

    clock.now = datetime.now(UTC)
    email = "shell@market.example"
    answer = run("user", "add", email, "--scope", "operator")
    assert (answer.returncode, "until two people approve" in answer.stderr) == (2, True)
    which = {"id": latest(admin)["id"]}
    assert [approve(admin, which), approve(admin, which)] == [[], ["SAME_PERSON"]]
    assert admin.ask("{ users { totalCount } }") == {"totalCount": 0}
    assert approve(operator, which) == []
    assert "access_token" in user_tokens(api, email)
    assert "two people" in run("user", "password", email).stderr

    assert run("two-person", "off", "--emergency", "Everyone has left.").returncode == 0
    assert api.ask("{ twoPersonPolicy { on } }") == {"on": False}
    [notice] = api.ask("{ notices { nodes { body special } } }")["nodes"]
    assert notice["special"]
    assert "Everyone has left." in notice["body"]
