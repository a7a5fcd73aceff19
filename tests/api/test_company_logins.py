"""An administrator tries to reach a company's bids through a login that it adds or resets."""

from datetime import timedelta
from decimal import Decimal

import pytest

from tests.support.api import codes
from tests.support.bidding import change, give_prudentials, typed_bid, upload
from tests.support.builders import APRIL, OPENS
from tests.support.clearing import AUCTION, RESULTS, prepare, reach
from tests.support.register import award, trade
from tests.support.sign_in import PASSWORD, client_token, holding, new_user, user_tokens

EMAIL = "desk@kea.example"
SECRET_BID = typed_bid("61.3", "27.19", sink="HAY")
COVER = f'{{ prudentialCover(auction: "{AUCTION}") {{ used }} }}'
HISTORY = "{ accessHistory { nodes { what by subject accountName unapproved } } }"


@pytest.fixture
def admin(api, market, clock):
    prepare(market)
    reach(market, clock, OPENS)
    return api.as_("admin")


@pytest.fixture
def kea(api, admin):
    return api.as_("bidder", "KEA")


@pytest.fixture
def sealed(kea):
    return upload(kea, SECRET_BID, submit=True)["portfolio"]


def add_client(maker, scope="BIDDER"):
    wanted = {"name": "Robot", "scope": scope, "participant": "KEA"}
    made = maker.do("addApiClient", wanted, "client { id } clientSecret")
    return holding(maker, client_token(maker, made["client"]["id"], made["clientSecret"]).json())


def own(login):
    return login.ask("{ viewer { id } }")


def seen(login):
    return {each["id"] for each in login.ask("{ bidPortfolios { nodes { id } } }")["nodes"]}


def bid(login, *bids):
    payload = upload(login, *(bids or [typed_bid(sink="HAY")]), submit=True)
    assert payload["errors"] == []
    return payload["portfolio"]["id"]


def reset_password(admin, user_id):
    link = admin.do("resetUserPassword", {"id": user_id}, "setupUrl")["setupUrl"]
    return lambda: admin.client.post(link, data={"password": PASSWORD})


def test_no_route_shows_or_changes_the_companys_portfolios(market, clock, admin, kea, sealed):
    spy, portfolio = add_client(admin), sealed["id"]
    for login in (spy, add_client(spy)):
        assert seen(login) == set()
        assert login.ask(f'{{ bidPortfolio(id: "{portfolio}") {{ receipt }} }}') is None
        for file in ("", "/receipt.json"):
            assert login.get(f"/downloads/portfolios/{portfolio}{file}").status_code == 404
        for verb in ("submit", "retract", "delete"):
            assert codes(change(login, verb, portfolio)) == ["NOT_FOUND"]
        assert codes(change(login, "revise", portfolio, bids=[typed_bid()])) == ["NOT_FOUND"]
        preview = f'{{ previewBidPortfolio(input: {{id: "{portfolio}"}}) {{ trancheCount }} }}'
        assert codes(login.send(preview)) == ["NOT_FOUND"]
        assert login.ask(COVER) == {"used": "0.00"}

    its_own, later = bid(spy), bid(kea)
    assert (seen(spy), seen(kea)) == ({its_own}, {portfolio, its_own, later})
    with spy.subscribe("subscription { bidPortfolioChanges { portfolioId } }") as receive:
        assert receive() == {"portfolioId": its_own}
    reach(market, clock)
    reach(market, clock, RESULTS)
    awards = spy.ask(f'{{ awards(auction: "{AUCTION}") {{ nodes {{ portfolioId }} }} }}')
    assert awards["nodes"] == [{"portfolioId": its_own}]
    file = f"/downloads/auctions/{AUCTION}/awards.csv"
    assert ("27.19" in kea.get(file).text, "27.19" in spy.get(file).text) == (True, False)

    kea.do("approveAccount", own(spy))
    assert seen(spy) == seen(kea)


def test_a_planted_portfolio_is_hidden_once_the_company_revises_it(admin, kea, sealed):
    spy = add_client(admin)
    assert change(kea, "revise", bid(spy), bids=[SECRET_BID])["errors"] == []
    assert seen(spy) == set()


def test_a_login_planted_before_the_first_bid_sees_none_of_the_companys(admin, kea):
    spy = add_client(admin)
    bid(kea)
    assert seen(spy) == set()


def test_probing_the_limit_finds_only_a_rough_size_and_cannot_pass_it(api, market, clock):
    prepare(market)
    give_prudentials(market, ["KEA"], [APRIL], limit="2000000")
    reach(market, clock, OPENS)
    used = upload(api.as_("bidder", "KEA"), SECRET_BID, submit=True)["portfolio"]
    assert 4**10 < Decimal(used["potentialLiability"]) < 2_000_000
    [error] = upload(add_client(api.as_("admin")), SECRET_BID, submit=True)["errors"]
    assert error["code"] == "PRUDENTIAL_LIMIT"
    assert f"already used ${4**11:,}.00" in error["message"]


def test_it_cannot_probe_what_the_company_is_selling(market, admin, sealed):
    award(market, "EARLIER", trade("KEA", "10", "1"))
    sale = {"side": "SELL", "type": "OPTION", "source": "BEN", "sink": "OTA", "mw": "1"}
    answer = upload(add_client(admin), sale | {"minimumPrice": "1"}, submit=True)
    assert codes(answer) == ["FORBIDDEN"]


def test_a_companys_first_clients_bid_and_read_as_they_always_did(admin):
    first, reader = add_client(admin), add_client(admin, "NON_BIDDER")
    portfolio = bid(first)
    assert seen(first) == seen(reader) == seen(add_client(first)) == {portfolio}
    later = add_client(admin)
    assert seen(later) == set()
    first.do("approveAccount", own(later))
    assert seen(later) == {portfolio}


def test_a_reset_counts_when_its_link_is_used_even_after_an_approval(api, admin, kea, sealed):
    user = new_user(kea, EMAIL)
    use_link = reset_password(admin, user)
    assert seen(holding(api, user_tokens(api, EMAIL))) == {sealed["id"]}
    use_link()
    assert seen(holding(api, user_tokens(api, EMAIL))) == set()
    use_link = reset_password(admin, user)
    kea.do("approveAccount", {"id": user})
    use_link()
    assert seen(holding(api, user_tokens(api, EMAIL))) == set()


def test_a_rotated_secret_hides_even_the_clients_own_bids(api, admin, kea, sealed):
    client = add_client(admin)
    bid(client)
    secret = admin.do("rotateApiClientSecret", own(client) | {"overlapSeconds": 60}, "clientSecret")
    taken = holding(api, client_token(api, own(client)["id"], secret["clientSecret"]).json())
    assert seen(taken) == set()


def test_it_cannot_approve_itself_or_take_over_an_approved_login(admin, kea, sealed):
    user, spy = new_user(kea, EMAIL), add_client(admin)
    for name, input in [
        ("approveAccount", own(spy)),
        ("resetUserPassword", {"id": user}),
        ("rotateApiClientSecret", own(kea)),
        ("removeUser", {"id": user}),
        ("newCompanyRecoveryCode", {}),
        ("requireSecondFactor", {"required": True}),
    ]:
        assert codes(spy.attempt(name, input)) == ["FORBIDDEN"], name
    assert codes(admin.send('mutation { approveAccount(input: {id: "x"}) { errors { code } } }'))


def test_a_locked_out_company_returns_at_once_with_its_code(admin, kea, sealed):
    code = kea.do("newCompanyRecoveryCode", {}, "code")["code"]
    login, other = add_client(admin), add_client(admin)
    assert codes(login.attempt("recoverCompanyAccess", {"code": "guess"})) == ["WRONG_CODE"]
    login.do("recoverCompanyAccess", {"code": code})
    assert seen(login) == {sealed["id"]}
    for again in (code, ""):
        assert codes(other.attempt("recoverCompanyAccess", {"code": again})) == ["WRONG_CODE"]


def test_without_a_code_the_whole_company_must_be_out_for_a_week(clock, admin, kea, sealed):
    login = add_client(admin)
    clock.now += timedelta(days=30)
    assert codes(login.attempt("recoverCompanyAccess", {})) == ["NOT_ELIGIBLE"]
    admin.do("removeApiClient", own(kea))
    clock.now += timedelta(days=7, seconds=-1)
    assert codes(login.attempt("recoverCompanyAccess", {})) == ["NOT_ELIGIBLE"]
    clock.now += timedelta(seconds=1)
    login.do("recoverCompanyAccess", {})
    assert seen(login) == {sealed["id"]}


def test_the_company_is_told_and_still_sees_a_removed_logins_maker(api, admin, kea, sealed):
    with kea.subscribe("subscription { accessChanges { what unapproved by } }") as receive:
        admin.do("removeApiClient", own(add_client(admin)))
        told = receive()
    assert (told["what"], told["unapproved"]) == ("added", True)
    clients = kea.ask("{ apiClients(includeRemoved: true) { nodes { addedBy removedAt } } }")
    assert [each["addedBy"] for each in clients["nodes"] if each["removedAt"]] == [told["by"]]
    assert told["by"].startswith("test-admin")
    assert api.as_("bidder", "TUI").ask(HISTORY)["nodes"] == []


@pytest.mark.parametrize(
    "read",
    [
        lambda staff, _: staff.ask("{ bidPortfolios { nodes { bids { nodes { mw } } } } }"),
        lambda staff, _: staff.ask(f'{{ awards(auction: "{AUCTION}") {{ nodes {{ mw }} }} }}'),
        lambda staff, portfolio: staff.get(f"/downloads/portfolios/{portfolio}"),
        lambda staff, _: staff.get(f"/downloads/auctions/{AUCTION}/awards.csv"),
        lambda staff, _: staff.get(f"/downloads/auctions/{AUCTION}/export.zip"),
    ],
)
def test_the_company_sees_which_staff_read_its_bids(api, market, clock, kea, sealed, read):
    reach(market, clock)
    for _ in range(2):
        read(api.as_("authority"), sealed["id"])
    [told] = kea.ask(HISTORY)["nodes"]
    assert (told["what"], told["subject"]) == ("bids read", AUCTION)
    assert told["by"].startswith("test-authority")
    assert api.as_("bidder", "TUI").ask(HISTORY)["nodes"] == []
