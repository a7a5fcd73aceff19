"""Allocation Plan 5.3: users and API clients.

An administrator manages anyone's. A participant's bidders nominate their own company's.
"""

import re
import secrets
from datetime import timedelta

from sqlalchemy import func
from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.participants import CLEARING_MANAGER_CODE, PARTICIPANT_SCOPES, ParticipantStatus, Scope
from domain.text import text_faults
from services.access.passwords import user_by_email
from services.access.tokens import digest, revoke_tokens
from services.market import Tx
from services.records.participants import get_participant
from store.paging import Page, PageRequest, paginate
from store.tables.access import AccountKind, AccountRow
from store.tables.participants import ParticipantRow

MAX_ACCOUNTS_FOR_PARTICIPANT = 200
SETUP_LINK_LIFE = timedelta(days=3)
LONGEST_OVERLAP = timedelta(days=7)

_LIVE = col(AccountRow.removed_at).is_(None)


def list_accounts(
    tx: Tx, kind: AccountKind, participant: str | None, request: PageRequest
) -> Page[AccountRow]:
    tx.require(Scope.ADMIN, Scope.NON_BIDDER, Scope.BIDDER)
    statement = select(AccountRow).where(AccountRow.kind == kind, _LIVE)
    if not tx.actor.has(Scope.ADMIN):
        statement = statement.where(AccountRow.participant == tx.actor.own_participant)
    if participant is not None:
        statement = statement.where(AccountRow.participant == participant)
    return paginate(tx.session, statement, [AccountRow.name, AccountRow.id], request)


def email_faults(email: str) -> list[Fault]:
    if len(email) <= 254 and re.fullmatch(r"[^@\s]+@[^@\s]+", email.strip()):
        return []
    return [Fault(ErrorCode.INVALID_EMAIL, f"{email[:60]!r} is not an email address.", ("email",))]


def add_user(
    tx: Tx,
    name: str,
    email: str,
    scope: Scope,
    participant: str | None,
    password_hash: str | None = None,
) -> AccountRow:
    """Without a password, the user needs a link from `new_setup_link`."""
    return new_user(tx, name, email, scope, _company(tx, scope, participant), password_hash)


def new_user(
    tx: Tx, name: str, email: str, scope: Scope, participant: str | None, password_hash: str | None
) -> AccountRow:
    """For a caller that has checked the actor's right to add this user."""
    faults = email_faults(email)
    if user_by_email(tx, email) is not None:
        faults.append(Fault(ErrorCode.ALREADY_EXISTS, f"{email} is already a user.", ("email",)))
    user = _add(tx, AccountKind.USER, name, scope, participant, faults)
    user.email, user.secret_hash = email.strip().lower(), password_hash
    return user


def add_client(tx: Tx, name: str, scope: Scope, participant: str | None) -> tuple[AccountRow, str]:
    """The client, and its secret, which is not kept."""
    client = _add(tx, AccountKind.CLIENT, name, scope, _company(tx, scope, participant), [])
    client.secret_hash = digest(secret := secrets.token_urlsafe(32))
    return client, secret


def rotate_secret(tx: Tx, client_id: str, overlap: timedelta) -> str:
    """With no overlap, the old secret and every token that it gave end now."""
    client = _managed(tx, client_id, AccountKind.CLIENT)
    if not timedelta(0) <= overlap <= LONGEST_OVERLAP:
        message = f"The old secret can be kept for 0 seconds to {LONGEST_OVERLAP.days} days."
        raise refusal(ErrorCode.LIMIT_EXCEEDED, message, "overlap_seconds")
    client.spare_hash, client.spare_until = client.secret_hash, tx.market.wall() + overlap
    client.secret_hash = digest(secret := secrets.token_urlsafe(32))
    if not overlap:
        client.spare_hash = None
        revoke_tokens(tx, client.id, "secret rotated")
    _record(tx, client, "secret rotated")
    return secret


def secret_matches(tx: Tx, client: AccountRow, secret: str) -> bool:
    good = [client.secret_hash]
    if client.spare_until is not None and tx.market.wall() < client.spare_until:
        good.append(client.spare_hash)
    return any(known and secrets.compare_digest(known, digest(secret)) for known in good)


def new_setup_link(tx: Tx, user_id: str) -> str:
    """The address, good for one use, at which a user chooses a password."""
    user = _managed(tx, user_id, AccountKind.USER)
    user.spare_hash = digest(ticket := secrets.token_urlsafe(32))
    user.spare_until = tx.market.wall() + SETUP_LINK_LIFE
    _record(tx, user, "password link made")
    return f"/oauth/set-password?ticket={ticket}"


def user_with_ticket(tx: Tx, ticket: str) -> AccountRow:
    statement = select(AccountRow).where(
        AccountRow.kind == AccountKind.USER,
        AccountRow.spare_hash == digest(ticket),
        col(AccountRow.spare_until) > tx.market.wall(),
        _LIVE,
    )
    if (user := tx.session.exec(statement).first()) is None:
        raise refusal(ErrorCode.NOT_FOUND, "This link is used or out of date. Ask for a new one.")
    return user


def set_password(tx: Tx, user: AccountRow, password_hash: str) -> None:
    """For a caller that has proved who it is. It ends all of the user's sign-ins."""
    user.secret_hash, user.spare_hash, user.spare_until = password_hash, None, None
    revoke_tokens(tx, user.id, "password set")


def change_scope(tx: Tx, user_id: str, scope: Scope) -> None:
    user = _managed(tx, user_id, AccountKind.USER)
    refuse_if_any(_scope_faults(scope, user.participant))
    if scope != user.scope:
        _keep_a_manager(tx, user)
        user.scope = scope.value
        _record(tx, user, "scope changed")


def remove_account(tx: Tx, account_id: str, kind: AccountKind) -> None:
    """The row stays, so that the event log's actors can still be named."""
    account = _managed(tx, account_id, kind)
    _keep_a_manager(tx, account)
    account.removed_at, account.secret_hash, account.spare_hash = tx.now, None, None
    _record(tx, account, "removed")


def has_administrator(tx: Tx) -> bool:
    return _count(tx, None, Scope.ADMIN) > 0


def _company(tx: Tx, scope: Scope, participant: str | None) -> str | None:
    """Whose account the actor is adding."""
    tx.require(Scope.ADMIN, Scope.BIDDER)
    if tx.actor.has(Scope.ADMIN):
        return participant
    if participant not in (None, tx.actor.own_participant) or scope not in PARTICIPANT_SCOPES:
        raise refusal(
            ErrorCode.FORBIDDEN, "You can add only your own company's bidders and non-bidders."
        )
    return tx.actor.own_participant


def _add(
    tx: Tx, kind: AccountKind, name: str, scope: Scope, participant: str | None, faults: list[Fault]
) -> AccountRow:
    if participant is not None:
        faults += _company_faults(get_participant(tx, participant, "participant"))
        if _count(tx, participant) >= MAX_ACCOUNTS_FOR_PARTICIPANT:
            message = f"A participant has at most {MAX_ACCOUNTS_FOR_PARTICIPANT} users and clients."
            faults.append(Fault(ErrorCode.LIMIT_EXCEEDED, message))
    refuse_if_any(text_faults(name, "name") + faults + _scope_faults(scope, participant))
    account = AccountRow(
        id=f"{kind.lower()}-{secrets.token_hex(10)}",
        kind=kind,
        name=name.strip(),
        scope=scope.value,
        participant=participant,
        created_at=tx.now,
    )
    tx.session.add(account)
    _record(tx, account, "added")
    return account


def _company_faults(company: ParticipantRow) -> list[Fault]:
    if company.code == CLEARING_MANAGER_CODE:
        # Its bidder could assign defaulters' FTRs, and add more accounts that can.
        message = "The Clearing Manager's accounts have its own scope, and no participant."
    elif company.status is ParticipantStatus.CANCELLED:
        message = f"{company.name}'s registration is cancelled, so its users cannot sign in."
    else:
        return []
    return [Fault(ErrorCode.NOT_ELIGIBLE, message, ("participant",))]


def _scope_faults(scope: Scope, participant: str | None) -> list[Fault]:
    if (scope in PARTICIPANT_SCOPES) == (participant is not None):
        return []
    message = "Bidders and non-bidders belong to a participant, and no other scope does."
    return [Fault(ErrorCode.INVALID_SCOPE, message, ("scope",))]


def _managed(tx: Tx, account_id: str, kind: AccountKind) -> AccountRow:
    tx.require(Scope.ADMIN, Scope.BIDDER)
    account = tx.session.get(AccountRow, account_id)
    if (
        account is None
        or account.kind is not kind
        or account.removed_at is not None
        or not (tx.actor.has(Scope.ADMIN) or account.participant == tx.actor.own_participant)
    ):
        raise refusal(ErrorCode.NOT_FOUND, f"There is no such {kind.lower()}.", "id")
    return account


def _keep_a_manager(tx: Tx, account: AccountRow) -> None:
    """Nobody can lock the market, or their own company, out of managing its users."""
    scope = Scope(account.scope)
    guarded = scope is Scope.ADMIN or (scope is Scope.BIDDER and not tx.actor.has(Scope.ADMIN))
    if guarded and _count(tx, account.participant, scope) == 1:
        message = f"{account.name} is the last with the scope {scope}. Add another first."
        raise refusal(ErrorCode.LAST_MANAGER, message, "id")


def _count(tx: Tx, participant: str | None, scope: Scope | None = None) -> int:
    statement = select(func.count()).where(AccountRow.participant == participant, _LIVE)
    if scope is not None:
        statement = statement.where(AccountRow.scope == scope.value)
    return tx.session.exec(statement).one()


def _record(tx: Tx, account: AccountRow, what: str) -> None:
    data = {"what": what, "name": account.name, "scope": account.scope}
    tx.record("account.changed", account.id, data, participant=account.participant)
