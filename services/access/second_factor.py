"""A second factor at sign-in: time-based codes (RFC 6238), and single-use recovery codes."""

import secrets
from collections.abc import Collection
from dataclasses import dataclass
from datetime import timedelta

import pyotp
from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from services.access import accounts, passwords, standing
from services.access.recovery import POLICY_EVENT, require_approved_bidder
from services.access.tokens import digest
from services.actor import SYSTEM
from services.market import Market, Tx
from services.records.approvals import Proposal, second_person
from store.settings import get_setting, put_setting
from store.tables.access import AccountKind, AccountRow, SecondFactorRow

RECOVERY_CODES = 10
TICKET_LIFE = timedelta(minutes=10)
_STEP_SECONDS = 30


@dataclass(frozen=True, slots=True)
class Key:
    """What an authenticator app is given."""

    text: str
    uri: str


@dataclass(frozen=True, slots=True)
class Challenge:
    """A sign-in whose password was right."""

    ticket: str
    new_key: Key | None
    """For a user who must have a second factor, and has none yet."""


def is_required(tx: Tx, participant: str | None) -> bool:
    """Of a company's users or, with no company, of the market's staff."""
    return bool(get_setting(tx.session, _setting(participant), False))


def set_required(tx: Tx, *, required: bool) -> None:
    """Of the actor's own kind. Users who have none are signed out, to set one up."""
    company = None if tx.actor.has(Scope.ADMIN) else require_approved_bidder(tx)
    if required == is_required(tx, company):
        return
    if company is None and not required:
        title = "Stop requiring a second factor of staff"
        facts = {"From then on": "Staff who have none can sign in with a password alone."}
        second_person(tx, "SECOND_FACTOR_POLICY", lambda: Proposal(title=title, facts=facts))
    put_setting(tx.session, _setting(company), required)
    what = "second factor required" if required else "second factor made optional"
    tx.record(POLICY_EVENT, company or "staff", {"what": what}, participant=company)
    if required:
        users = select(AccountRow.id).where(
            AccountRow.kind == AccountKind.USER,
            AccountRow.participant == company,
            col(AccountRow.removed_at).is_(None),
        )
        ids = tx.session.exec(users).all()
        for user_id in sorted(set(ids) - recovery_codes_left(tx, ids).keys()):
            accounts.end_sign_ins(tx, user_id, what)


def recovery_codes_left(tx: Tx, user_ids: Collection[str]) -> dict[str, int]:
    """For those of these users who have a second factor."""
    rows = select(SecondFactorRow).where(
        col(SecondFactorRow.account_id).in_(user_ids), col(SecondFactorRow.last_step).is_not(None)
    )
    return {row.account_id: len(row.recovery_hashes) for row in tx.session.exec(rows)}


def begin_setup(tx: Tx, user: AccountRow) -> Key:
    """For a caller that has checked the password. The key counts once `finish_setup` proves it."""
    if _in_use(tx, user.id):
        raise refusal(ErrorCode.ALREADY_EXISTS, "You have a second factor. Remove it first.")
    row = tx.session.get(SecondFactorRow, user.id) or SecondFactorRow(
        account_id=user.id, key="", recovery_hashes=[]
    )
    row.key, row.ticket_hash = pyotp.random_base32(), None
    tx.session.add(row)
    tx.session.flush()
    return _key(user, row)


def finish_setup(tx: Tx, user: AccountRow, code: str) -> list[str]:
    """Gives the recovery codes."""
    row = tx.session.get(SecondFactorRow, user.id)
    if row is None or row.last_step is not None:
        raise refusal(ErrorCode.INVALID_STATUS, "No second factor is being set up.")
    _spend(tx, user, row, code)
    codes = ["-".join(secrets.token_hex(2) for _ in range(5)) for _ in range(RECOVERY_CODES)]
    row.recovery_hashes = [digest(_plain(each)) for each in codes]
    accounts.record_account(tx, user, "second factor set up")
    return codes


def count_try(market: Market, user_id: str) -> None:
    """Call before each check of a code. It commits by itself, so a refusal does not undo it."""
    with market.write(SYSTEM) as tx:
        passwords.count_code_try(tx, user_id)


def remove_own(tx: Tx, user: AccountRow, code: str) -> None:
    if (row := _in_use(tx, user.id)) is None:
        raise refusal(ErrorCode.NOT_FOUND, "You have no second factor.")
    _spend(tx, user, row, code)
    tx.session.delete(row)
    accounts.record_account(tx, user, "second factor removed")
    if is_required(tx, user.participant):
        accounts.end_sign_ins(tx, user.id, "second factor removed")


def reset(tx: Tx, user_id: str) -> None:
    """For a user who has lost it. This counts as a reset of the login, as a new password does."""
    user = accounts.managed_account(tx, user_id, AccountKind.USER)
    if user.id == tx.actor.id:
        raise refusal(ErrorCode.FORBIDDEN, "Removing your own second factor needs a code.", "id")
    if (row := _in_use(tx, user.id)) is None:
        raise refusal(ErrorCode.NOT_FOUND, f"{user.name} has no second factor.", "id")
    if tx.actor.id.startswith(SYSTEM.id):  # Any account would now count as one person with it.
        accounts.hold_for_staff(tx, "STAFF_SECOND_FACTOR", "Remove the second factor of", user)
    tx.session.delete(row)
    passwords.forget_code_tries(tx, user.id)
    standing.note_reset(tx, user, standing.origin_of(tx))
    accounts.end_sign_ins(tx, user.id, "second factor reset")
    accounts.record_account(tx, user, "second factor reset")


def challenge(market: Market, user: AccountRow) -> Challenge | None:
    """After the right password. None if that is enough."""
    with market.write(SYSTEM) as tx:
        in_use = _in_use(tx, user.id)
        if not in_use and not is_required(tx, user.participant):
            return None
        key = None if in_use else begin_setup(tx, user)
        row = tx.session.get_one(SecondFactorRow, user.id)
        row.ticket_hash = digest(ticket := secrets.token_urlsafe(32))
        row.ticket_until, row.ticket_passed = market.wall() + TICKET_LIFE, False
        return Challenge(ticket, key)


def challenge_of(tx: Tx, ticket: str) -> Challenge:
    user, row = _with_ticket(tx, ticket)
    return Challenge(ticket, _key(user, row) if row.last_step is None else None)


def answer(market: Market, ticket: str, code: str) -> tuple[AccountRow, list[str]]:
    """The user, who may now be signed in unless there are new recovery codes to show first.

    In that case the ticket stays good for one more call, which needs no code.
    """
    with market.write(SYSTEM) as tx:
        user, row = _with_ticket(tx, ticket)
        if row.ticket_passed:
            row.ticket_hash = None
            return user, []
        passwords.count_code_try(tx, user.id)
    with market.write(SYSTEM) as tx:
        user, row = _with_ticket(tx, ticket)
        if row.last_step is None:
            row.ticket_passed = True
            return user, finish_setup(tx, user, code)
        _spend(tx, user, row, code)
        row.ticket_hash = None
        return user, []


def _with_ticket(tx: Tx, ticket: str) -> tuple[AccountRow, SecondFactorRow]:
    statement = (
        select(AccountRow, SecondFactorRow)
        .join(SecondFactorRow)
        .where(SecondFactorRow.ticket_hash == digest(ticket))
        .where(col(SecondFactorRow.ticket_until) > tx.market.wall())
    )
    found = tx.session.exec(statement).first()
    if found is None or not passwords.may_sign_in(tx, found[0]):
        raise refusal(ErrorCode.UNAUTHENTICATED, "That sign-in has ended. Start again.")
    return found[0], found[1]


def _spend(tx: Tx, user: AccountRow, row: SecondFactorRow, code: str) -> None:
    """RFC 6238, 5.2: a clock may be one step out, and no step is accepted twice."""
    given, totp = digest(_plain(code)), pyotp.TOTP(row.key)
    now = int(tx.market.wall().timestamp()) // _STEP_SECONDS
    fresh = [step for step in (now + 1, now, now - 1) if step > (row.last_step or 0)]
    matching = [s for s in fresh if secrets.compare_digest(digest(totp.generate_otp(s)), given)]
    if matching:
        row.last_step = matching[0]
    elif given in row.recovery_hashes:
        row.recovery_hashes = [each for each in row.recovery_hashes if each != given]
        accounts.record_account(tx, user, "recovery code used")
    else:
        raise refusal(ErrorCode.WRONG_CODE, "The code is wrong, or has been used.", "code")
    passwords.forget_code_tries(tx, user.id)


def _plain(code: str) -> str:
    return "".join(code.replace("-", " ").split()).lower()


def _in_use(tx: Tx, user_id: str) -> SecondFactorRow | None:
    row = tx.session.get(SecondFactorRow, user_id)
    return row if row is not None and row.last_step is not None else None


def _key(user: AccountRow, row: SecondFactorRow) -> Key:
    return Key(
        row.key, pyotp.TOTP(row.key).provisioning_uri(name=user.email, issuer_name="FTR market")
    )


def _setting(participant: str | None) -> str:
    return f"access.second_factor_required.{participant or 'staff'}"
