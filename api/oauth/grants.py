"""Authlib's grants, joined to our tables."""

from dataclasses import dataclass
from typing import Any

from authlib.oauth2 import rfc6749, rfc7009, rfc7636

from api.oauth.clients import granted_scope
from services.access import sign_ins
from services.access.tokens import revoke_tokens
from store.tables.access import AccountRow, AuthorizationCodeRow, TokenRow

AUTH_METHODS = ["client_secret_basic", "client_secret_post", "none"]


@dataclass(frozen=True)
class Code:
    row: AuthorizationCodeRow
    code_challenge: str
    code_challenge_method: str = "S256"

    def get_redirect_uri(self) -> str | None:
        return self.row.redirect_uri

    def get_scope(self) -> str:
        return self.row.scope


@dataclass(frozen=True)
class Token:
    row: TokenRow

    def check_client(self, client: Any) -> bool:
        return bool(client.id == self.row.client_id)

    def get_scope(self) -> str:
        return self.row.scope


class RequiredS256(rfc7636.CodeChallenge):
    """Authlib lets a client leave PKCE out, or use its plain form."""

    def validate_code_challenge(self, grant: Any, redirect_uri: str) -> None:
        if grant.request.payload.data.get("code_challenge_method") != "S256":
            raise rfc6749.InvalidRequestError("PKCE with code_challenge_method S256 is required.")
        super().validate_code_challenge(grant, redirect_uri)


class CodeGrant(rfc6749.AuthorizationCodeGrant):
    TOKEN_ENDPOINT_AUTH_METHODS = AUTH_METHODS

    def save_authorization_code(self, code: str, request: Any) -> None:
        asked = request.payload
        try:
            scope = granted_scope(request.user, asked.scope)
        except rfc6749.InvalidScopeError as error:
            error.redirect_uri = self.redirect_uri
            raise
        challenge = asked.data["code_challenge"]
        sign_ins.save_code(self.server.tx, code, request.user, scope, asked.redirect_uri, challenge)

    def query_authorization_code(self, code: str, client: Any) -> Code | None:
        row = sign_ins.unused_code(self.server.tx, code)
        return Code(row, row.code_challenge) if row else None

    def authenticate_user(self, code: Code) -> AccountRow | None:
        return sign_ins.live_account(self.server.tx, code.row.account_id)

    def delete_authorization_code(self, code: Code) -> None:
        code.row.family = self.server.issued.family
        self.server.tx.record("access.signed_in", code.row.account_id)


class RefreshGrant(rfc6749.RefreshTokenGrant):
    TOKEN_ENDPOINT_AUTH_METHODS = AUTH_METHODS
    INCLUDE_NEW_REFRESH_TOKEN = True

    def authenticate_refresh_token(self, secret: str) -> Token | None:
        row = sign_ins.unused_refresh_token(self.server.tx, secret)
        if row is None or sign_ins.live_account(self.server.tx, row.account_id) is None:
            return None
        self.server.replacing = row
        return Token(row)

    def authenticate_user(self, token: Token) -> AccountRow | None:
        return sign_ins.live_account(self.server.tx, token.row.account_id)

    def revoke_old_credential(self, token: Token) -> None:
        """It was marked as used when its successor was made."""


class ClientGrant(rfc6749.ClientCredentialsGrant):
    TOKEN_ENDPOINT_AUTH_METHODS = AUTH_METHODS


class Revocation(rfc7009.RevocationEndpoint):
    CLIENT_AUTH_METHODS = AUTH_METHODS

    def query_token(self, text: str, hint: str | None) -> Token | None:
        row = sign_ins.find_token(self.server.tx, text)
        return Token(row) if row and not row.revoked else None

    def revoke_token(self, token: Token, request: Any) -> None:
        revoke_tokens(self.server.tx, token.row.account_id, "revoked", token.row.family)
