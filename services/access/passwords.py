"""Passwords: argon2 hashes, and a wait that grows with each failure."""

import secrets
import threading
from collections.abc import Collection
from datetime import timedelta
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from sqlalchemy import delete
from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.participants import ParticipantStatus
from services.access.tokens import digest
from services.actor import SYSTEM
from services.market import Market, Tx
from store.tables.access import AccountRow, SignInFailureRow
from store.tables.participants import ParticipantRow

SHORTEST, LONGEST = 12, 200
FREE_TRIES_FOR_EMAIL, FREE_TRIES_FOR_ADDRESS = 5, 50
FIRST_WAIT, LONGEST_WAIT = timedelta(seconds=30), timedelta(minutes=15)
FORGOTTEN_AFTER = timedelta(hours=1)

_hasher = PasswordHasher()
# Each hash takes 64 MB, so a crowd signing in must queue.
_hashing = threading.Semaphore(2)


def password_faults(password: str, field: str = "password") -> list[Fault]:
    if SHORTEST <= len(password) <= LONGEST:
        return []
    message = f"A password has {SHORTEST} to {LONGEST} characters."
    return [Fault(ErrorCode.INVALID_PASSWORD, message, (field,))]


def hash_password(password: str, field: str = "password") -> str:
    """Slow on purpose, so call it outside a write transaction."""
    refuse_if_any(password_faults(password, field))
    with _hashing:
        return _hasher.hash(password)


def user_by_email(tx: Tx, email: str) -> AccountRow | None:
    statement = select(AccountRow).where(
        AccountRow.email == email.strip().lower(), col(AccountRow.removed_at).is_(None)
    )
    return tx.session.exec(statement).first()


def emails_in_use(tx: Tx, emails: Collection[str]) -> set[str | None]:
    statement = select(AccountRow.email).where(
        col(AccountRow.email).in_(emails), col(AccountRow.removed_at).is_(None)
    )
    return set(tx.session.exec(statement))


def may_sign_in(tx: Tx, account: AccountRow) -> bool:
    company = tx.session.get(ParticipantRow, account.participant) if account.participant else None
    cancelled = company is not None and company.status is ParticipantStatus.CANCELLED
    return account.removed_at is None and not cancelled


def check_password(market: Market, email: str, password: str, address: str) -> AccountRow:
    """The user with this email and password. An unknown email fails in just the same way."""
    by_email, by_address = digest(f"email {email.strip().lower()}"), digest(f"address {address}")
    with market.write(SYSTEM) as tx:
        # Counted before the check, so that guesses sent all at once get no extra tries.
        _count_try(tx, {by_email: FREE_TRIES_FOR_EMAIL, by_address: FREE_TRIES_FOR_ADDRESS})
        user = user_by_email(tx, email)
        known = user.secret_hash if user and may_sign_in(tx, user) else None
    try:
        with _hashing:
            _hasher.verify(known or _decoy(), password[: LONGEST + 1])
    except VerificationError:
        user = None
    if user is None:
        raise refusal(
            ErrorCode.WRONG_PASSWORD, "The email address or the password is wrong.", "password"
        )
    with market.write(SYSTEM) as tx:
        tx.session.exec(delete(SignInFailureRow).where(col(SignInFailureRow.key) == by_email))
        if (tries := tx.session.get(SignInFailureRow, by_address)) is not None:
            tries.count -= 1
    return user


def count_code_try(tx: Tx, account_id: str) -> None:
    """Apart from the password's count, which whoever knows the password can clear."""
    _count_try(tx, {digest(f"code {account_id}"): FREE_TRIES_FOR_EMAIL})


def forget_code_tries(tx: Tx, account_id: str) -> None:
    key = digest(f"code {account_id}")
    tx.session.exec(delete(SignInFailureRow).where(col(SignInFailureRow.key) == key))


def _count_try(tx: Tx, free_tries: dict[str, int]) -> None:
    now = tx.market.wall()
    old = col(SignInFailureRow.last_at) < now - FORGOTTEN_AFTER
    tx.session.exec(delete(SignInFailureRow).where(old))
    for key, free in free_tries.items():
        row = tx.session.get(SignInFailureRow, key) or SignInFailureRow(
            key=key, count=0, last_at=now
        )
        if row.count >= free:
            wait = min(FIRST_WAIT * 2 ** min(row.count - free, 10), LONGEST_WAIT)
            if (left := (row.last_at + wait - now).total_seconds()) > 0:
                message = f"Too many failed sign-ins. Try again in {left:.0f} seconds."
                raise refusal(ErrorCode.TOO_MANY_ATTEMPTS, message)
        row.count, row.last_at = row.count + 1, now
        tx.session.add(row)


@cache
def _decoy() -> str:
    return _hasher.hash(secrets.token_urlsafe())
