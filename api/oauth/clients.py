"""The two kinds of OAuth client, in the form that Authlib asks of them."""

from dataclasses import dataclass

from authlib.oauth2.rfc6749 import InvalidScopeError

from domain.participants import Scope
from services.access.accounts import secret_matches
from services.access.tokens import parse_scopes, scope_text, with_implied
from services.market import Tx
from store.tables.access import AccountRow

CONSOLE = "console"


def granted_scope(account: AccountRow, requested: str | None) -> str:
    """RFC 6749, 3.3: what was asked for and is held. To ask for nothing is to ask for all."""
    if not requested or not requested.split():
        return account.scope
    granted = parse_scopes(requested) & with_implied(parse_scopes(account.scope))
    if not granted or (granted == {Scope.PUBLIC} and granted != parse_scopes(requested)):
        raise InvalidScopeError(f"This account holds only the scope {account.scope}.")
    return scope_text(granted)


@dataclass(frozen=True)
class ConsoleClient:
    """The browser console, which can keep no secret and signs people in."""

    issuer: str
    id: str = CONSOLE

    def get_default_redirect_uri(self) -> str:
        return f"{self.issuer}/signed-in"

    def check_redirect_uri(self, uri: str) -> bool:
        return uri == self.get_default_redirect_uri()

    def check_client_secret(self, secret: str) -> bool:
        return False

    def check_endpoint_auth_method(self, method: str, endpoint: str) -> bool:
        return method == "none"

    def check_response_type(self, response_type: str) -> bool:
        return response_type == "code"

    def check_grant_type(self, grant_type: str) -> bool:
        return grant_type in ("authorization_code", "refresh_token")

    def get_allowed_scope(self, scope: str | None) -> str:
        return scope or ""


@dataclass(frozen=True)
class ProgramClient:
    """A program with a secret of its own, which acts as itself."""

    tx: Tx
    account: AccountRow

    @property
    def id(self) -> str:
        return self.account.id

    def get_default_redirect_uri(self) -> None:
        return None

    def check_redirect_uri(self, uri: str) -> bool:
        return False

    def check_client_secret(self, secret: str) -> bool:
        return secret_matches(self.tx, self.account, secret)

    def check_endpoint_auth_method(self, method: str, endpoint: str) -> bool:
        return method != "none"

    def check_grant_type(self, grant_type: str) -> bool:
        return grant_type == "client_credentials"
