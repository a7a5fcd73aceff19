from base64 import b64encode
from datetime import timedelta

import pytest
from joserfc import jwt
from joserfc.jwk import KeySet
from sqlmodel import select

from services.access.passwords import FREE_TRIES_FOR_EMAIL
from services.actor import SYSTEM
from store.tables.access import AccountRow
from tests.support.api import codes
from tests.support.builders import add_companies
from tests.support.sign_in import (
    PASSWORD,
    authorize,
    client_token,
    exchange,
    holding,
    new_user,
    sent_back,
    user_tokens,
)

EMAIL = "desk@kea.example"
SCOPES = "{ viewer { scopes } }"


@pytest.fixture
def admin(api, market):
    add_companies(market, "KEA")
    return api.as_("admin")


@pytest.fixture
def user(admin):
    return new_user(admin, EMAIL, participant="KEA")


@pytest.fixture
def robot(admin):
    wanted = {"name": "Robot", "scope": "BIDDER", "participant": "KEA"}
    added = admin.do("addApiClient", wanted, "client { id } clientSecret")
    return added["client"]["id"], added["clientSecret"]


def refresh(api, tokens):
    form = {"grant_type": "refresh_token", "refresh_token": tokens["refresh_token"]}
    return api.client.post("/oauth/token", data=form | {"client_id": "console"})


def works(api, tokens):
    return "errors" not in holding(api, tokens).send(SCOPES)


def test_a_clients_token_can_be_checked_with_the_published_keys(api, robot):
    metadata = api.get("/.well-known/oauth-authorization-server").json()
    assert metadata["code_challenge_methods_supported"] == ["S256"]
    keys = api.get(metadata["jwks_uri"]).json()
    assert "d" not in keys["keys"][0]
    token = client_token(api, *robot).json()
    claims = jwt.decode(
        token["access_token"], KeySet.import_key_set(keys), ["ES256", "RS256"]
    ).claims
    assert (claims["iss"], claims["sub"]) == (metadata["issuer"], robot[0])
    assert claims["exp"] - claims["iat"] == token["expires_in"] == 3600


def test_a_client_gets_less_than_it_holds_but_never_more(api, robot):
    narrow = client_token(api, *robot, scope="non-bidder").json()
    assert holding(api, narrow).ask(SCOPES) == {"scopes": ["non-bidder", "public"]}
    for scope in ("operator", "everything"):
        assert client_token(api, *robot, scope=scope).json()["error"] == "invalid_scope"


def test_a_token_request_in_the_wrong_encoding_is_told_so(api, robot):
    form = {"grant_type": "client_credentials"}
    latin = {"Authorization": "Basic " + b64encode(f"{robot[0]}:é".encode("latin-1")).decode()}
    for path in ("/oauth/token", "/oauth/revoke"):
        refused = api.client.post(path, data=form | {"token": "x"}, headers=latin)
        assert (refused.status_code, refused.json()["error"]) == (401, "invalid_client")
    as_json = api.client.post("/oauth/token", json=form, auth=robot).json()
    assert "x-www-form-urlencoded" in as_json["error_description"]


def test_a_wrong_secret_or_a_forged_token_is_refused(api, robot):
    wrong = client_token(api, robot[0], "guess")
    assert (wrong.status_code, wrong.json()["error"]) == (401, "invalid_client")
    head, body, _ = client_token(api, *robot).json()["access_token"].split(".")
    for token in (f"{head}.{body}.AAAA", f"eyJhbGciOiJub25lIn0.{body}.", "nonsense"):
        assert codes(holding(api, {"access_token": token}).send(SCOPES)) == ["UNAUTHENTICATED"]


def test_a_rotated_secret_ends_at_once_or_after_its_overlap(api, admin, robot, clock):
    def rotate(seconds):
        wanted = {"id": robot[0], "overlapSeconds": seconds}
        return admin.do("rotateApiClientSecret", wanted, "clientSecret")["clientSecret"]

    second = rotate(60)
    assert client_token(api, *robot).status_code == 200
    clock.now += timedelta(seconds=61)
    assert client_token(api, *robot).status_code == 401

    tokens = client_token(api, robot[0], second).json()
    third = rotate(0)
    assert not works(api, tokens)
    assert [client_token(api, robot[0], s).status_code for s in (second, third)] == [401, 200]


def test_a_person_signs_in_with_a_password_that_is_kept_only_as_argon2(api, user, market):
    answer = sent_back(authorize(api, EMAIL))
    assert answer["state"] == "xyz"
    tokens = exchange(api, answer["code"]).json()
    assert holding(api, tokens).ask("{ viewer { email } }") == {"email": EMAIL}
    with market.read(SYSTEM) as tx:
        stored = tx.session.exec(select(AccountRow.secret_hash).where(AccountRow.id == user)).one()
    assert stored.startswith("$argon2id$")


@pytest.mark.parametrize(
    "change",
    [{"code_challenge_method": "plain"}, {"code_challenge_method": None, "code_challenge": None}],
)
def test_pkce_with_s256_is_required(api, user, change):
    assert sent_back(authorize(api, EMAIL, **change))["error"] == "invalid_request"


def test_a_code_goes_only_to_the_consoles_own_address(api, user):
    answer = authorize(api, EMAIL, redirect_uri="https://elsewhere.example/<b>")
    assert answer.status_code == 400
    assert "location" not in answer.headers
    assert "<b>" not in answer.text


def test_a_code_needs_its_verifier_and_soon_expires(api, user, clock):
    code = sent_back(authorize(api, EMAIL))["code"]
    assert exchange(api, code, "w" * 50).json()["error"] == "invalid_grant"
    clock.now += timedelta(minutes=3)
    assert exchange(api, code).json()["error"] == "invalid_grant"


def test_a_code_used_twice_ends_its_sign_in(api, user):
    code = sent_back(authorize(api, EMAIL))["code"]
    tokens = exchange(api, code).json()
    assert exchange(api, code).status_code == 400
    assert not works(api, tokens)


def test_refresh_tokens_rotate_and_a_reused_one_ends_its_sign_in_alone(api, user):
    first, other = user_tokens(api, EMAIL), user_tokens(api, EMAIL)
    second = refresh(api, first).json()
    assert second["refresh_token"] != first["refresh_token"]
    assert works(api, second)
    assert refresh(api, first).status_code == 400
    assert not works(api, second)
    assert refresh(api, second).status_code == 400
    assert works(api, other)


def test_a_sign_in_cannot_be_refreshed_for_ever(api, user, clock):
    tokens = user_tokens(api, EMAIL)
    clock.now += timedelta(hours=11)
    tokens = refresh(api, tokens).json()
    clock.now += timedelta(hours=2)
    assert refresh(api, tokens).status_code == 400


@pytest.mark.parametrize("which", ["access_token", "refresh_token"])
def test_revoking_either_token_ends_the_sign_in(api, user, which):
    tokens = user_tokens(api, EMAIL)
    form = {"client_id": "console", "token": tokens[which]}
    assert api.client.post("/oauth/revoke", data=form).status_code == 200
    assert not works(api, tokens)
    assert refresh(api, tokens).status_code == 400


@pytest.mark.parametrize("email", [EMAIL, "nobody@kea.example"])
def test_failures_are_throttled_alike_for_known_and_unknown_addresses(api, user, clock, email):
    for _ in range(FREE_TRIES_FOR_EMAIL):
        assert "or the password is wrong" in authorize(api, email, "a wrong password").text
    assert authorize(api, email, PASSWORD).status_code == 429
    clock.now += timedelta(seconds=31)
    assert authorize(api, email, PASSWORD).status_code == (302 if email == EMAIL else 200)


def test_a_real_market_has_no_one_click_sign_in(api, admin):
    new_user(admin, "operator@sandbox.example", "OPERATOR")
    url = authorize(api, "", login_hint="operator").request.url
    page = api.client.get(str(url), follow_redirects=False)
    assert page.status_code == 200
    assert 'type="password"' in page.text
