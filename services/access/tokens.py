"""Access tokens: signed JWTs (RFC 9068), each checked against the database whenever it is used."""

import hashlib
import secrets
import time
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache

from joserfc import jwt
from joserfc.errors import JoseError
from sqlalchemy import bindparam, select, update
from sqlmodel import col

from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal
from domain.participants import ParticipantStatus, Scope
from services.access.keys import ALGORITHM, signing_key
from services.actor import Actor
from services.market import Market, Tx
from store.tables.access import AccountRow, TokenRow
from store.tables.participants import ParticipantRow

AUDIENCE = "ftr-market"
# After any of these, open subscriptions check their tokens again.
ACCESS_EVENTS = frozenset({"access.revoked", "account.changed", "participant.status"})

_STANDING = (
    select(
        col(AccountRow.id),
        col(AccountRow.scope),
        col(TokenRow.scope),
        col(AccountRow.participant),
        col(ParticipantRow.status),
        col(AccountRow.unapproved_group),
    )
    .join_from(TokenRow, AccountRow)
    .outerjoin(ParticipantRow)
    .where(
        col(TokenRow.jti) == bindparam("jti"),
        col(TokenRow.revoked).is_(False),
        col(AccountRow.removed_at).is_(None),
    )
)


@dataclass(frozen=True, slots=True)
class Claims:
    jti: str
    expires: float
    """Seconds since the epoch. Tokens age by the wall clock, even in a sandbox."""


def parse_scopes(text: str) -> frozenset[Scope]:
    return frozenset(map(Scope, text.split()))


def scope_text(scopes: Iterable[Scope]) -> str:
    return " ".join(sorted(set(scopes)))


def digest(secret: str) -> str:
    """For random 256-bit secrets, which need no slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def issue_access_token(
    tx: Tx, account: AccountRow, scope: str, client_id: str, issuer: str
) -> tuple[str, TokenRow]:
    issued = int(time.time())
    expires = issued + tx.market.config.access_token_seconds
    row = TokenRow(
        jti=(jti := secrets.token_urlsafe(16)),
        account_id=account.id,
        client_id=client_id,
        family=jti,
        scope=scope,
        keep_until=datetime.fromtimestamp(expires, UTC),
    )
    tx.session.add(row)
    key = signing_key(tx.market)
    claims = {"iss": issuer, "aud": AUDIENCE, "sub": account.id, "client_id": client_id}
    claims |= {"scope": scope, "jti": jti}
    header = {"alg": ALGORITHM, "typ": "at+jwt", "kid": key.kid}
    return jwt.encode(header, {**claims, "iat": issued, "exp": expires}, key), row


@lru_cache(maxsize=4096)
def read_claims(market: Market, token: str) -> Claims:
    """Checks the signature alone."""
    try:
        claims = jwt.decode(token, signing_key(market), [ALGORITHM]).claims
    except (JoseError, ValueError, TypeError):
        raise _invalid("is not one that this market issued") from None
    return Claims(claims["jti"], claims["exp"])


def authenticate(tx: Tx, token: str) -> Actor:
    """Who holds this token, with the rights that they have now rather than when it was issued.

    A token that expires while its request waits for its turn is still good for that request.
    """
    claims = read_claims(tx.market, token)
    waited = 0.0 if tx.arrival is None else time.monotonic() - tx.arrival.noted
    if claims.expires <= time.time() - waited:
        raise _invalid("has expired")
    found = tx.session.connection().execute(_STANDING, {"jti": claims.jti}).first()
    if found is None or found[4] is ParticipantStatus.CANCELLED:
        raise _invalid("has been revoked")
    account_id, allowed, granted, participant, status, unapproved_group = found
    scopes = with_implied(parse_scopes(allowed)) & with_implied(parse_scopes(granted))
    suspended = status is ParticipantStatus.SUSPENDED
    if suspended:
        scopes -= {Scope.BIDDER}
    return Actor(account_id, scopes, participant, suspended, unapproved_group)


def with_implied(scopes: frozenset[Scope]) -> frozenset[Scope]:
    """A bidder may read whatever a non-bidder may."""
    return scopes | {Scope.PUBLIC} | ({Scope.NON_BIDDER} if Scope.BIDDER in scopes else set())


def revoke_tokens(tx: Tx, account_id: str, why: str, family: str | None = None) -> None:
    """End one sign-in, or all of an account's."""
    statement = update(TokenRow).where(col(TokenRow.account_id) == account_id)
    if family is not None:
        statement = statement.where(col(TokenRow.family) == family)
    tx.session.exec(statement.values(revoked=True))
    tx.record("access.revoked", account_id, {"why": why})


def _invalid(why: str) -> Refusal:
    return refusal(ErrorCode.UNAUTHENTICATED, f"The access token {why}.")
