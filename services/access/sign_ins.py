"""What OAuth keeps between requests: authorization codes, and refresh tokens that rotate."""

import secrets
from datetime import UTC, datetime, timedelta

from sqlalchemy import delete
from sqlmodel import col, select

from domain.errors import Refusal
from services.access.passwords import may_sign_in
from services.access.tokens import digest, read_claims, revoke_tokens
from services.market import Tx
from store.tables.access import AccountRow, AuthorizationCodeRow, TokenRow

CODE_LIFE = timedelta(minutes=2)
# From the sign-in, however often it is refreshed.
SIGN_IN_LIFE = timedelta(hours=12)


def live_account(tx: Tx, account_id: str) -> AccountRow | None:
    account = tx.session.get(AccountRow, account_id)
    return account if account is not None and may_sign_in(tx, account) else None


def save_code(
    tx: Tx, code: str, user: AccountRow, scope: str, redirect_uri: str | None, challenge: str
) -> None:
    tx.session.add(
        AuthorizationCodeRow(
            code_hash=digest(code),
            account_id=user.id,
            redirect_uri=redirect_uri,
            scope=scope,
            code_challenge=challenge,
            expires_at=tx.market.wall() + CODE_LIFE,
        )
    )


def unused_code(tx: Tx, code: str) -> AuthorizationCodeRow | None:
    """RFC 6749, 4.1.2: a code that comes twice was stolen, so what it gave is revoked."""
    row = tx.session.get(AuthorizationCodeRow, digest(code))
    if row is not None and row.family is not None:
        revoke_tokens(tx, row.account_id, "authorization code used twice", row.family)
        return None
    return row if row is not None and tx.market.wall() < row.expires_at else None


def add_refresh_token(tx: Tx, token: TokenRow, replacing: TokenRow | None) -> str:
    token.refresh_hash = digest(secret := secrets.token_urlsafe(32))
    if replacing is None:
        token.refresh_until = tx.market.wall() + SIGN_IN_LIFE
    else:
        token.family, token.refresh_until = replacing.family, replacing.refresh_until
        replacing.refresh_used = True
    token.keep_until += SIGN_IN_LIFE
    return secret


def unused_refresh_token(tx: Tx, secret: str) -> TokenRow | None:
    """RFC 9700, 4.14: a refresh token that comes twice ends its whole sign-in."""
    row = _by_refresh_token(tx, secret)
    if row is None or row.revoked or not row.refresh_until or row.refresh_until <= tx.market.wall():
        return None
    if row.refresh_used:
        revoke_tokens(tx, row.account_id, "refresh token used twice", row.family)
        return None
    return row


def find_token(tx: Tx, text: str) -> TokenRow | None:
    """By its access token or its refresh token."""
    try:
        return tx.session.get(TokenRow, read_claims(tx.market, text).jti)
    except Refusal:
        return _by_refresh_token(tx, text)


def forget_expired(tx: Tx) -> None:
    tx.session.exec(delete(TokenRow).where(col(TokenRow.keep_until) < datetime.now(UTC)))
    long_over = col(AuthorizationCodeRow.expires_at) < tx.market.wall() - SIGN_IN_LIFE
    tx.session.exec(delete(AuthorizationCodeRow).where(long_over))


def _by_refresh_token(tx: Tx, secret: str) -> TokenRow | None:
    return tx.session.exec(select(TokenRow).where(TokenRow.refresh_hash == digest(secret))).first()
