"""Signs in as a browser does: the authorization code flow, with PKCE."""

import base64
import hashlib
from urllib.parse import parse_qsl, urlsplit

from tests.support.api import Api

PASSWORD = "correct horse battery"
VERIFIER = "v" * 50
CHALLENGE = base64.urlsafe_b64encode(hashlib.sha256(VERIFIER.encode()).digest()).decode().strip("=")


def authorize(api, email, password=PASSWORD, **changes):
    asked = {
        "response_type": "code",
        "client_id": "console",
        "state": "xyz",
        "code_challenge": CHALLENGE,
        "code_challenge_method": "S256",
    } | changes
    return api.client.post(
        "/oauth/authorize",
        params={name: value for name, value in asked.items() if value is not None},
        data={"email": email, "password": password},
        follow_redirects=False,
    )


def sent_back(response):
    """What a redirect carries to the client."""
    return dict(parse_qsl(urlsplit(response.headers["location"]).query))


def exchange(api, code, verifier=VERIFIER):
    form = {"grant_type": "authorization_code", "code": code, "code_verifier": verifier}
    return api.client.post("/oauth/token", data=form | {"client_id": "console"})


def user_tokens(api, email, password=PASSWORD):
    return exchange(api, sent_back(authorize(api, email, password))["code"]).json()


def client_token(api, client_id, secret, **more):
    form = {"grant_type": "client_credentials", **more}
    return api.client.post("/oauth/token", data=form, auth=(client_id, secret))


def holding(api, tokens):
    return Api(api.market, api.client, tokens["access_token"])


def new_user(manager, email, scope="BIDDER", participant=None):
    """Add a user, who then chooses `PASSWORD`. Gives the user's id."""
    wanted = {"name": "Desk", "email": email, "scope": scope, "participant": participant}
    added = manager.do("addUser", wanted, "user { id } setupUrl")
    assert "saved" in manager.client.post(added["setupUrl"], data={"password": PASSWORD}).text
    return added["user"]["id"]
