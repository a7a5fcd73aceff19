import pytest

from tests.support.api import codes
from tests.support.builders import add_auction, add_companies
from tests.support.sign_in import PASSWORD, authorize, holding, new_user, user_tokens

EMAIL = "desk@kea.example"
STATUSES = "subscription { auctionStatus { status } }"


@pytest.fixture
def bidder(api, market):
    add_companies(market, "KEA", "TUI")
    return api.as_("bidder", "KEA")


def test_a_bidder_nominates_only_its_own_companys_bidders_and_non_bidders(api, bidder):
    new_user(bidder, EMAIL, "NON_BIDDER")
    users = "{ users { nodes { email scope participant } } }"
    assert bidder.ask(users)["nodes"] == [
        {"email": EMAIL, "scope": "NON_BIDDER", "participant": "KEA"}
    ]
    assert api.as_("bidder", "TUI").ask(users)["nodes"] == []
    for change in ({"scope": "OPERATOR"}, {"participant": "TUI"}):
        wanted = {"name": "Desk", "email": "other@kea.example", "scope": "BIDDER"} | change
        assert codes(bidder.attempt("addUser", wanted)) == ["FORBIDDEN"]


@pytest.mark.usefixtures("bidder")
def test_no_bidder_is_added_to_the_clearing_manager_or_a_cancelled_company(api):
    admin = api.as_("admin")
    admin.do("cancelParticipant", {"code": "TUI", "reason": "It has left."})
    for code in ("CLEARING-MANAGER", "TUI"):
        wanted = {"name": "Robot", "scope": "BIDDER", "participant": code}
        assert codes(admin.attempt("addApiClient", wanted)) == ["NOT_ELIGIBLE"]


def test_a_rival_cannot_manage_a_user_and_nobody_is_promoted_out_of_a_company(api, bidder):
    user = new_user(bidder, EMAIL)
    for name in ("removeUser", "resetUserPassword"):
        assert codes(api.as_("bidder", "TUI").attempt(name, {"id": user})) == ["NOT_FOUND"]
    promotion = {"id": user, "scope": "ADMIN"}
    assert codes(bidder.attempt("changeUserScope", promotion)) == ["INVALID_SCOPE"]


def test_removing_a_user_ends_its_tokens_and_open_subscriptions_at_once(api, bidder, market):
    add_auction(market)
    user = new_user(bidder, EMAIL)
    desk = holding(api, user_tokens(api, EMAIL))
    with desk.subscribe(STATUSES) as receive:
        assert receive() == {"status": "SCHEDULED"}
        bidder.do("removeUser", {"id": user})
        assert codes(receive()) == ["UNAUTHENTICATED"]
    assert codes(desk.send("{ viewer { id } }")) == ["UNAUTHENTICATED"]
    assert "wrong" in authorize(api, EMAIL).text


@pytest.mark.parametrize("settings", [{"access_token_seconds": 4}])
def test_a_subscription_ends_when_its_token_expires(api):
    with api.as_("operator").subscribe(STATUSES) as receive:
        assert receive()["errors"][0]["message"] == "The access token has expired."


def test_a_demoted_user_loses_the_right_to_bid_on_the_token_it_has(api, bidder):
    user = new_user(bidder, EMAIL)
    desk = holding(api, user_tokens(api, EMAIL))
    bidder.do("changeUserScope", {"id": user, "scope": "NON_BIDDER"})
    assert desk.ask("{ viewer { scopes } }") == {"scopes": ["non-bidder", "public"]}


def test_a_setup_link_works_once(bidder):
    wanted = {"name": "Desk", "email": EMAIL, "scope": "BIDDER"}
    link = bidder.do("addUser", wanted, "setupUrl")["setupUrl"]
    assert "12 to 200" in bidder.client.post(link, data={"password": "short"}).text
    assert bidder.client.post(link, data={"password": PASSWORD}).status_code == 200
    assert bidder.client.post(link, data={"password": PASSWORD}).status_code == 404


def test_changing_a_password_needs_the_old_one_and_ends_every_sign_in(api, bidder):
    new_user(bidder, EMAIL)
    desk = holding(api, user_tokens(api, EMAIL))
    change = {"password": "not the password", "newPassword": "another long phrase"}
    assert codes(desk.attempt("changePassword", change)) == ["WRONG_PASSWORD"]
    desk.do("changePassword", change | {"password": PASSWORD})
    assert codes(desk.send("{ viewer { id } }")) == ["UNAUTHENTICATED"]
    assert authorize(api, EMAIL, "another long phrase").status_code == 302


def test_the_last_administrator_cannot_be_removed(api):
    admin = api.as_("admin")
    own = admin.ask("{ viewer { id } }")["id"]
    assert codes(admin.attempt("removeApiClient", {"id": own})) == ["LAST_MANAGER"]


def test_a_repeated_request_makes_one_client_and_shows_its_secret_once(bidder):
    wanted = {"name": "Robot", "scope": "BIDDER", "idempotencyKey": "k"}
    first, again = (bidder.do("addApiClient", wanted, "client { id } clientSecret") for _ in "12")
    assert again["client"] == first["client"]
    assert first["clientSecret"]
    assert again["clientSecret"] is None
    other = bidder.attempt("addApiClient", wanted | {"name": "Other"})
    assert codes(other) == ["IDEMPOTENCY_KEY_REUSED"]
