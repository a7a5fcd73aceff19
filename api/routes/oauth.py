"""OAuth 2: tokens, sign-in, revocation (RFC 7009) and discovery (RFC 8414)."""

import asyncio
from collections.abc import Callable
from urllib.parse import parse_qsl

from authlib.oauth2 import OAuth2Error
from authlib.oauth2.rfc6749 import InvalidRequestError
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from api.context import Context
from api.http import route
from api.oauth import pages
from api.oauth.grants import AUTH_METHODS
from api.oauth.server import OAuthRequest, Server, issuer_of, oauth_response
from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal
from domain.participants import Scope
from services.access import accounts, keys, passwords, second_factor
from services.actor import SYSTEM
from services.market import Market
from services.sandbox.visitors import visitor
from store.tables.access import AccountRow

MAX_FORM_BYTES = 8192


async def _form(request: Request) -> list[tuple[str, str]]:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > MAX_FORM_BYTES:
            raise refusal(ErrorCode.LIMIT_EXCEEDED, f"A form has at most {MAX_FORM_BYTES:,} bytes.")
    pairs = parse_qsl(body.decode(errors="replace"))
    if any("\0" in value for _, value in pairs):
        raise refusal(ErrorCode.INVALID_TEXT, "The form holds a NUL character.")
    return pairs


def _status(refused: Refusal) -> int:
    return 429 if refused.faults[0].code == ErrorCode.TOO_MANY_ATTEMPTS else 200


async def _posted(
    request: Request, market: Market, answer: Callable[[Server, OAuthRequest], Response]
) -> Response:
    def run(asked: OAuthRequest) -> Response:
        # Authlib answers errors rather than raising them, so a revocation that comes with one
        # is committed.
        with market.write(SYSTEM) as tx:
            return answer(Server(tx, asked.issuer), asked)

    try:
        if request.headers.get("content-type", "").startswith(("application/json", "multipart/")):
            raise InvalidRequestError("Send the fields as application/x-www-form-urlencoded.")
        return await asyncio.to_thread(run, OAuthRequest(request, await _form(request)))
    except OAuth2Error as error:
        return oauth_response(*error())


@route("/oauth/token", Scope.PUBLIC, methods=("POST",), reads_token=False)
async def token(request: Request, context: Context) -> Response:
    return await _posted(request, context.market, Server.create_token_response)


@route("/oauth/revoke", Scope.PUBLIC, methods=("POST",), reads_token=False)
async def revoke(request: Request, context: Context) -> Response:
    return await _posted(
        request,
        context.market,
        lambda server, asked: server.create_endpoint_response("revocation", asked),
    )


@route("/oauth/authorize", Scope.PUBLIC, methods=("GET", "POST"), reads_token=False)
async def authorize(request: Request, context: Context) -> Response:
    market, form = context.market, dict(await _form(request))

    def grant_to(user: AccountRow, asked: OAuthRequest) -> Response:
        with market.write(SYSTEM) as tx:
            server = Server(tx, asked.issuer)
            grant = server.get_consent_grant(asked, user)
            response: Response = server.create_authorization_response(asked, user, grant)
            return response

    def second_step(ticket: str, asked: OAuthRequest) -> Response:
        with market.read(SYSTEM) as tx:
            challenge = second_factor.challenge_of(tx, ticket)
        try:
            user, new_codes = second_factor.answer(market, ticket, form.get("code", ""))
        except Refusal as refused:
            return pages.code_page(market.is_sandbox, challenge, str(refused), _status(refused))
        if new_codes:
            return pages.recovery_codes_page(market.is_sandbox, ticket, new_codes)
        return grant_to(user, asked)

    def run() -> Response:
        asked = OAuthRequest(request, request.query_params.multi_items())
        with market.read(SYSTEM) as tx:
            Server(tx, asked.issuer).get_consent_grant(asked)
            user = visitor(tx, request.query_params.get("login_hint", ""))
        if request.method != "POST":
            return grant_to(user, asked) if user else pages.sign_in_page(market.is_sandbox)
        email = form.get("email", "")
        try:
            if "ticket" in form:
                return second_step(form["ticket"], asked)
            user = passwords.check_password(
                market, email, form.get("password", ""), context.address
            )
        except Refusal as refused:
            return pages.sign_in_page(market.is_sandbox, email, str(refused), _status(refused))
        if challenge := second_factor.challenge(market, user):
            return pages.code_page(market.is_sandbox, challenge)
        return grant_to(user, asked)

    try:
        return await asyncio.to_thread(run)
    except OAuth2Error as error:
        if error.redirect_uri:
            return oauth_response(*error())
        cause = error.description or error.error
        return pages.page(market.is_sandbox, "Cannot sign in", error=cause, status=400)
    except ValueError:
        # Authlib quotes the request in its message, and then refuses some characters there.
        cause = "The request is not a valid authorization request."
        return pages.page(market.is_sandbox, "Cannot sign in", error=cause, status=400)


@route("/oauth/set-password", Scope.PUBLIC, methods=("GET", "POST"), reads_token=False)
async def set_password(request: Request, context: Context) -> Response:
    market, form = context.market, dict(await _form(request))
    ticket, sandbox = request.query_params.get("ticket", ""), market.is_sandbox

    def run() -> Response:
        with market.read(SYSTEM) as tx:
            email = accounts.user_with_ticket(tx, ticket).email or ""
        if request.method != "POST":
            return pages.set_password_page(sandbox, email)
        if faults := passwords.password_faults(form.get("password", "")):
            return pages.set_password_page(sandbox, email, faults[0].message)
        password_hash = passwords.hash_password(form["password"])
        with market.write(SYSTEM) as tx:
            accounts.use_setup_link(tx, ticket, password_hash)
        return pages.page(sandbox, "Password saved", "<p>You can now sign in.</p>")

    try:
        return await asyncio.to_thread(run)
    except Refusal as refused:
        return pages.page(sandbox, "Cannot set a password", error=str(refused), status=404)


@route("/.well-known/oauth-authorization-server", Scope.PUBLIC, reads_token=False)
async def metadata(request: Request, context: Context) -> Response:
    issuer = issuer_of(request)
    return JSONResponse(
        {
            "issuer": issuer,
            "authorization_endpoint": f"{issuer}/oauth/authorize",
            "token_endpoint": f"{issuer}/oauth/token",
            "revocation_endpoint": f"{issuer}/oauth/revoke",
            "jwks_uri": f"{issuer}/oauth/jwks",
            "scopes_supported": list(Scope),
            "response_types_supported": ["code"],
            "grant_types_supported": ["authorization_code", "refresh_token", "client_credentials"],
            "code_challenge_methods_supported": ["S256"],
            "token_endpoint_auth_methods_supported": AUTH_METHODS,
            "revocation_endpoint_auth_methods_supported": AUTH_METHODS,
        }
    )


@route("/oauth/jwks", Scope.PUBLIC, reads_token=False)
async def public_keys(request: Request, context: Context) -> Response:
    key = await asyncio.to_thread(keys.signing_key, context.market)
    return JSONResponse({"keys": [key.as_dict(private=False)]})
