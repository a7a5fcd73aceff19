import re
from datetime import timedelta
from urllib.parse import urlsplit

import pyotp
import pytest

from tests.support.api import codes
from tests.support.builders import add_companies
from tests.support.sign_in import (
    PASSWORD,
    authorize,
    exchange,
    holding,
    new_user,
    sent_back,
    user_tokens,
)

EMAIL = "desk@kea.example"
STEP = timedelta(seconds=30)


@pytest.fixture
def kea(api, market):
    add_companies(market, "KEA")
    return api.as_("bidder", "KEA")


@pytest.fixture
def user(api, kea, clock):
    """Its id, a function that gives its present code, and its recovery codes."""
    user_id = new_user(kea, EMAIL)
    desk = holding(api, user_tokens(api, EMAIL))
    assert codes(desk.attempt("beginSecondFactor", {"password": "wrong"})) == ["WRONG_PASSWORD"]
    totp = pyotp.parse_uri(desk.do("beginSecondFactor", {"password": PASSWORD}, "uri")["uri"])
    made = desk.do("confirmSecondFactor", {"code": totp.at(clock.now)}, "recoveryCodes")
    clock.now += STEP
    return user_id, lambda: totp.at(clock.now), made["recoveryCodes"]


def answer(api, page, code):
    ticket = re.search('name="ticket" value="([^"]+)"', page.text)[1]
    address = f"/oauth/authorize?{urlsplit(str(page.url)).query}"
    return api.client.post(address, data={"ticket": ticket, "code": code}, follow_redirects=False)


def signs_in(api, code):
    return answer(api, authorize(api, EMAIL), code).is_redirect


def test_a_password_is_not_enough_and_no_code_works_twice(api, clock, user):
    _, code, recovery = user
    assert not authorize(api, EMAIL).is_redirect
    assert [signs_in(api, each) for each in ("", "\uff11" * 6, code(), code())] == [0, 0, 1, 0]
    assert [signs_in(api, each) for each in (recovery[0].upper(), recovery[0])] == [True, False]
    clock.now += STEP
    old = code()
    clock.now += 2 * STEP
    assert (signs_in(api, old), signs_in(api, code())) == (False, True)


def test_a_ticket_works_once_and_ends_with_time_or_a_new_password(api, clock, kea, user):
    user_id, code, recovery = user
    page = authorize(api, EMAIL)
    assert answer(api, page, code()).is_redirect
    assert "Start again" in answer(api, page, recovery[0]).text
    page = authorize(api, EMAIL)
    clock.now += timedelta(minutes=10)
    assert "Start again" in answer(api, page, code()).text
    page, link = authorize(api, EMAIL), kea.do("resetUserPassword", {"id": user_id}, "setupUrl")
    api.client.post(link["setupUrl"], data={"password": PASSWORD})
    assert "Start again" in answer(api, page, code()).text
    assert not authorize(api, EMAIL).is_redirect


def test_giving_the_password_again_buys_no_more_guesses(api, clock, user):
    _, code, _ = user
    assert not any(signs_in(api, "wrong") for _ in range(5))
    assert answer(api, authorize(api, EMAIL), code()).status_code == 429
    clock.now += STEP
    assert signs_in(api, code())


@pytest.mark.parametrize("scope", ["BIDDER", "OPERATOR"])
def test_requiring_it_signs_a_user_out_to_set_one_up(api, clock, kea, scope):
    admin = api.as_("admin")
    manager, other = (kea, admin) if scope == "BIDDER" else (admin, kea)
    new_user(manager, EMAIL, scope)
    other.do("requireSecondFactor", {"required": True})
    desk = holding(api, user_tokens(api, EMAIL))
    manager.do("requireSecondFactor", {"required": True})
    assert codes(desk.send("{ viewer { id } }")) == ["UNAUTHENTICATED"]
    page = answer(api, authorize(api, EMAIL), "wrong")
    totp = pyotp.TOTP(re.search(r"<code>(\w+)</code>", page.text)[1])
    page = answer(api, page, totp.at(clock.now))
    assert len(re.findall(r"(?:[0-9a-f]{4}-){4}", page.text)) == 10
    assert [answer(api, page, "").is_redirect for _ in range(2)] == [True, False]
    assert "Enter your code" in authorize(api, EMAIL).text


@pytest.mark.parametrize(("by_staff", "unapproved"), [(True, True), (False, False)])
def test_a_reset_by_staff_leaves_the_login_unapproved(api, kea, user, by_staff, unapproved):
    (api.as_("admin") if by_staff else kea).do("resetSecondFactor", {"id": user[0]})
    viewer = holding(api, user_tokens(api, EMAIL)).ask("{ viewer { unapprovedSince } }")
    assert bool(viewer["unapprovedSince"]) == unapproved


def test_a_stolen_token_cannot_remove_it(api, user):
    user_id, code, recovery = user
    signed_in = sent_back(answer(api, authorize(api, EMAIL), code()))
    desk = holding(api, exchange(api, signed_in["code"]).json())
    assert codes(desk.attempt("resetSecondFactor", {"id": user_id})) == ["FORBIDDEN"]
    assert codes(desk.attempt("beginSecondFactor", {"password": PASSWORD})) == ["ALREADY_EXISTS"]
    assert codes(desk.attempt("removeSecondFactor", {"code": code()})) == ["WRONG_CODE"]
    desk.do("removeSecondFactor", {"code": recovery[0]})
    assert authorize(api, EMAIL).is_redirect
