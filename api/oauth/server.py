"""Authlib's `AuthorizationServer`, adapted to Starlette and to one transaction."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from authlib.oauth2 import rfc6749
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from api.oauth import grants
from api.oauth.clients import CONSOLE, ConsoleClient, ProgramClient, granted_scope
from domain.participants import Scope
from services.access import sign_ins
from services.access.tokens import issue_access_token
from services.market import Tx
from store.tables.access import AccountKind, AccountRow, TokenRow


def issuer_of(request: Request) -> str:
    return str(request.app.state.market.config.public_url or request.base_url).rstrip("/")


class _Payload(rfc6749.OAuth2Payload):
    def __init__(self, pairs: Iterable[tuple[str, str]]) -> None:
        self._lists: defaultdict[str, list[str]] = defaultdict(list)
        for name, value in pairs:
            self._lists[name].append(value)

    @property
    def data(self) -> dict[str, str]:
        return {name: values[0] for name, values in self._lists.items()}

    @property
    def datalist(self) -> defaultdict[str, list[str]]:
        return self._lists


class OAuthRequest(rfc6749.OAuth2Request):
    """Authlib refuses plain HTTP, except on loopback."""

    def __init__(self, request: Request, pairs: Iterable[tuple[str, str]]) -> None:
        self.issuer = issuer_of(request)
        super().__init__(request.method, self.issuer + request.url.path, headers=request.headers)
        self.payload = _Payload(pairs)

    @property
    def form(self) -> dict[str, str]:
        return self.payload.data


class Server(rfc6749.AuthorizationServer):
    def __init__(self, tx: Tx, issuer: str) -> None:
        super().__init__([scope.value for scope in Scope])
        self.tx, self.issuer = tx, issuer
        self.issued: TokenRow | None = None
        self.replacing: TokenRow | None = None
        self.register_grant(grants.ClientGrant)
        self.register_grant(grants.CodeGrant, [grants.RequiredS256()])
        self.register_grant(grants.RefreshGrant)
        self.register_endpoint(grants.Revocation)
        self.register_token_generator("default", self._new_token)

    def authenticate_client(self, request: Any, methods: Any, endpoint: str = "token") -> Any:
        try:
            return super().authenticate_client(request, methods, endpoint)
        except ValueError:  # Authlib lets this out of a Basic header that is not UTF-8.
            cause = "The Authorization header is not Base64 of UTF-8."
            raise rfc6749.InvalidClientError(cause, status_code=401) from None

    def query_client(self, client_id: str) -> ConsoleClient | ProgramClient | None:
        if client_id == CONSOLE:
            return ConsoleClient(self.issuer)
        account = sign_ins.live_account(self.tx, client_id) if client_id.isprintable() else None
        if account is None or account.kind is not AccountKind.CLIENT:
            return None
        return ProgramClient(self.tx, account)

    def _new_token(
        self, client: Any, user: AccountRow | None, scope: str | None, **_: Any
    ) -> dict[str, object]:
        scope = scope if user and scope else granted_scope(client.account, scope)
        sign_ins.forget_expired(self.tx)
        access_token, self.issued = issue_access_token(
            self.tx, user or client.account, scope, client.id, self.issuer
        )
        token: dict[str, object] = {
            "token_type": "Bearer",
            "access_token": access_token,
            "expires_in": self.tx.market.config.access_token_seconds,
            "scope": scope,
        }
        if user is not None:
            token["refresh_token"] = sign_ins.add_refresh_token(
                self.tx, self.issued, self.replacing
            )
        return token

    def save_token(self, token: object, request: object) -> None:
        """It was saved as it was made."""

    def send_signal(self, name: str, *args: object, **kwargs: object) -> None:
        """Nothing listens."""

    def create_oauth2_request(self, request: OAuthRequest) -> OAuthRequest:
        return request

    def handle_response(self, status: int, body: Any, headers: Any) -> Response:
        return oauth_response(status, body, headers)


def oauth_response(status: int, body: Any, headers: Any) -> Response:
    kind = JSONResponse if isinstance(body, dict) else Response
    return kind(body, status, dict(headers))
