"""Allocation Plan 5.3: users and API clients.

An administrator manages anyone's. A participant's bidders nominate their own company's.
"""

import re
import secrets
from collections.abc import Callable
from datetime import timedelta

from sqlalchemy import delete, func, update
from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.participants import CLEARING_MANAGER_CODE, PARTICIPANT_SCOPES, ParticipantStatus, Scope
from domain.text import text_faults
from services.access import standing
from services.access.passwords import user_by_email
from services.access.people import ACCOUNT_EVENT
from services.access.tokens import digest, revoke_tokens
from services.market import Tx
from services.records.approvals import Proposal, second_person
from services.records.participants import get_participant
from store.paging import Page, PageRequest, paginate
from store.tables.access import AccountKind, AccountRow, AuthorizationCodeRow, SecondFactorRow
from store.tables.participants import ParticipantRow

MAX_ACCOUNTS_FOR_PARTICIPANT = 200
SETUP_LINK_LIFE = timedelta(days=3)
LONGEST_OVERLAP = timedelta(days=7)

_LIVE = col(AccountRow.removed_at).is_(None)


def list_accounts(
    tx: Tx,
    kind: AccountKind,
    participant: str | None,
    request: PageRequest,
    include_removed: bool = False,
) -> Page[AccountRow]:
    tx.require(Scope.ADMIN, Scope.NON_BIDDER, Scope.BIDDER)
    statement = select(AccountRow).where(AccountRow.kind == kind)
    if not include_removed:
        statement = statement.where(_LIVE)
    if not tx.actor.has(Scope.ADMIN):
        statement = statement.where(AccountRow.participant == tx.actor.own_participant)
    if participant is not None:
        statement = statement.where(AccountRow.participant == participant)
    return paginate(tx.session, statement, [AccountRow.name, AccountRow.id], request)


def email_faults(email: str) -> list[Fault]:
    if len(email) <= 254 and re.fullmatch(r"[^@\s]+@[^@\s]+", email.strip()):
        return text_faults(email.strip(), "email", most=254, one_line=True)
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
    company = _company(tx, scope, participant)
    return _add_user(tx, name, email, scope, company, password_hash, standing.note_new)


def new_user(
    tx: Tx, name: str, email: str, scope: Scope, participant: str | None, password_hash: str | None
) -> AccountRow:
    """For a caller that has checked the actor's right to add a user who chose this password."""
    return _add_user(tx, name, email, scope, participant, password_hash, lambda *_: None)


def _add_user(
    tx: Tx,
    name: str,
    email: str,
    scope: Scope,
    participant: str | None,
    password_hash: str | None,
    note: Callable[[Tx, AccountRow], None],
) -> AccountRow:
    faults = email_faults(email)
    if user_by_email(tx, email) is not None:
        faults.append(Fault(ErrorCode.ALREADY_EXISTS, f"{email} is already a user.", ("email",)))
    user = _checked(tx, AccountKind.USER, name, scope, participant, faults)
    user.email, user.secret_hash = email.strip().lower(), password_hash
    note(tx, user)
    return _save_new(tx, user)


def add_client(tx: Tx, name: str, scope: Scope, participant: str | None) -> tuple[AccountRow, str]:
    """The client, and its secret, which is not kept."""
    client = _checked(tx, AccountKind.CLIENT, name, scope, _company(tx, scope, participant), [])
    standing.note_new(tx, client)
    _save_new(tx, client)
    client.secret_hash = digest(secret := secrets.token_urlsafe(32))
    return client, secret


def rotate_secret(tx: Tx, client_id: str, overlap: timedelta) -> str:
    """With no overlap, the old secret and every token that it gave end now."""
    client = managed_account(tx, client_id, AccountKind.CLIENT)
    if not timedelta(0) <= overlap <= LONGEST_OVERLAP:
        message = f"The old secret can be kept for 0 seconds to {LONGEST_OVERLAP.days} days."
        raise refusal(ErrorCode.LIMIT_EXCEEDED, message, "overlap_seconds")
    client.spare_hash, client.spare_until = client.secret_hash, tx.market.wall() + overlap
    client.secret_hash = digest(secret := secrets.token_urlsafe(32))
    if not overlap:
        client.spare_hash = None
        revoke_tokens(tx, client.id, "secret rotated")
    standing.note_reset(tx, client, standing.origin_of(tx))
    record_account(tx, client, "secret rotated")
    return secret


def secret_matches(tx: Tx, client: AccountRow, secret: str) -> bool:
    good = [client.secret_hash]
    if client.spare_until is not None and tx.market.wall() < client.spare_until:
        good.append(client.spare_hash)
    return any(known and secrets.compare_digest(known, digest(secret)) for known in good)


def new_setup_link(tx: Tx, user_id: str) -> str:
    """The address, good for one use, at which a user chooses a password."""
    user = managed_account(tx, user_id, AccountKind.USER)
    user.spare_hash = digest(ticket := secrets.token_urlsafe(32))
    user.spare_until = tx.market.wall() + SETUP_LINK_LIFE
    user.link_origin = standing.origin_of(tx)
    record_account(tx, user, "password link made")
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
    end_sign_ins(tx, user.id, "password set")


def use_setup_link(tx: Tx, ticket: str, password_hash: str) -> None:
    """Whoever made the link might be the one who is using it."""
    user = user_with_ticket(tx, ticket)
    standing.note_reset(tx, user, user.link_origin)
    set_password(tx, user, password_hash)
    record_account(tx, user, "password chosen through a link")


def impose_password(tx: Tx, user_id: str, password_hash: str) -> None:
    """For the command line, where the person who types the password need not be its user."""
    user = managed_account(tx, user_id, AccountKind.USER)
    hold_for_staff(tx, "STAFF_PASSWORD", "Set the password of", user, password_hash=password_hash)
    standing.note_reset(tx, user, standing.origin_of(tx))
    set_password(tx, user, password_hash)
    record_account(tx, user, "password reset")


def end_sign_ins(tx: Tx, account_id: str, why: str) -> None:
    """Those that are only half done, too."""
    codes, factors = AuthorizationCodeRow, SecondFactorRow
    unused = col(codes.family).is_(None)
    tx.session.exec(delete(codes).where(col(codes.account_id) == account_id, unused))
    own = col(factors.account_id) == account_id
    tx.session.exec(update(factors).where(own).values(ticket_hash=None))
    revoke_tokens(tx, account_id, why)


def hold_for_staff(tx: Tx, kind: str, action: str, user: AccountRow, **arguments: str) -> None:
    """Put a change to a member of staff's account under the two-person policy."""
    if user.participant is None:
        proposal = Proposal(
            title=f"{action} {user.name}",
            facts={"Email": user.email, "Present scope": user.scope},
            arguments={"id": user.id, **arguments},
        )
        second_person(tx, kind, lambda: proposal)


def change_scope(tx: Tx, user_id: str, scope: Scope) -> None:
    user = managed_account(tx, user_id, AccountKind.USER)
    refuse_if_any(_scope_faults(scope, user.participant))
    if scope != user.scope:
        _keep_a_manager(tx, user)
        hold_for_staff(tx, "STAFF_SCOPE", f"Give the scope {scope} to", user, scope=scope.value)
        user.scope = scope.value
        record_account(tx, user, "scope changed")


def remove_account(tx: Tx, account_id: str, kind: AccountKind) -> None:
    """The row stays, so that the event log's actors can still be named."""
    account = managed_account(tx, account_id, kind)
    _keep_a_manager(tx, account)
    account.removed_at, account.secret_hash, account.spare_hash = tx.now, None, None
    record_account(tx, account, "removed")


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


def _checked(
    tx: Tx, kind: AccountKind, name: str, scope: Scope, participant: str | None, faults: list[Fault]
) -> AccountRow:
    if participant is not None:
        faults += _company_faults(get_participant(tx, participant, "participant"))
        if _count(tx, participant) >= MAX_ACCOUNTS_FOR_PARTICIPANT:
            message = f"A participant has at most {MAX_ACCOUNTS_FOR_PARTICIPANT} users and clients."
            faults.append(Fault(ErrorCode.LIMIT_EXCEEDED, message))
    refuse_if_any(text_faults(name, "name") + faults + _scope_faults(scope, participant))
    return AccountRow(
        id=f"{kind.lower()}-{secrets.token_hex(10)}",
        kind=kind,
        name=name.strip(),
        scope=scope.value,
        participant=participant,
        created_at=tx.now,
    )


def _staff_proposal(account: AccountRow) -> Proposal:
    name, email, scope = account.name, account.email, account.scope
    step = "resetUserPassword" if email else "rotateApiClientSecret"
    return Proposal(
        title=f"Add the {account.kind.lower()} {name}, with the scope {scope}",
        facts={"Name": name, "Scope": scope} | ({"Email": email} if email else {}),
        arguments={
            "name": name,
            "email": email,
            "scope": scope,
            "password_hash": account.secret_hash,
        },
        afterwards="" if account.secret_hash else f"Then `{step}` gives the way to sign in.",
    )


def _save_new(tx: Tx, account: AccountRow) -> AccountRow:
    if account.participant is None and account.scope != Scope.PUBLIC:
        second_person(tx, "STAFF_ACCOUNT", lambda: _staff_proposal(account))
    tx.session.add(account)
    record_account(tx, account, "added")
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


def managed_account(tx: Tx, account_id: str, kind: AccountKind | None = None) -> AccountRow:
    """One that the actor may change."""
    tx.require(Scope.ADMIN, Scope.BIDDER)
    account = tx.session.get(AccountRow, account_id)
    if (
        account is None
        or kind not in (None, account.kind)
        or account.removed_at is not None
        or not (tx.actor.has(Scope.ADMIN) or account.participant == tx.actor.own_participant)
    ):
        raise refusal(ErrorCode.NOT_FOUND, f"There is no such {(kind or 'account').lower()}.", "id")
    if tx.actor.unapproved_group not in (None, account.unapproved_group):
        message = "Until your company approves this login, it cannot change the company's others."
        raise refusal(ErrorCode.FORBIDDEN, message, "id")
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


def record_account(tx: Tx, account: AccountRow, what: str) -> None:
    data = {"what": what, "name": account.name, "scope": account.scope}
    if account.unapproved_group:
        data["standing"] = "unapproved"
    tx.record(ACCOUNT_EVENT, account.id, data, participant=account.participant)
