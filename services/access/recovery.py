"""How an unapproved login gains its company's trust: by approval, by a code, or by waiting."""

import secrets
from datetime import datetime, timedelta

from sqlmodel import select

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from domain.periods import nz_text
from services.access.accounts import managed_account, record_account
from services.access.tokens import digest
from services.market import Tx
from store.settings import get_setting, put_setting
from store.tables.access import AccountRow

POLICY_EVENT = "account.company_changed"
LOCKED_OUT_WAIT = timedelta(days=7)


def require_approved_bidder(tx: Tx) -> str:
    """Gives the company's code."""
    tx.require(Scope.BIDDER)
    if tx.actor.unapproved_group:
        raise refusal(ErrorCode.FORBIDDEN, "Your company has not yet approved this login.")
    return tx.actor.own_participant


def approve_account(tx: Tx, account_id: str, waiting_since: datetime | None = None) -> None:
    require_approved_bidder(tx)
    account = managed_account(tx, account_id)
    if account.unapproved_since is None:
        raise refusal(ErrorCode.INVALID_STATUS, f"{account.name} needs no approval.", "id")
    if waiting_since not in (None, account.unapproved_since):
        message = f"{account.name} was reset again at {nz_text(account.unapproved_since)}."
        raise refusal(ErrorCode.STALE_REQUEST, message, "unapproved_since")
    _trust(tx, account, "approved")


def new_company_code(tx: Tx) -> str:
    """It replaces any earlier code, and only its hash is kept."""
    company = require_approved_bidder(tx)
    put_setting(tx.session, _setting(company), digest(code := secrets.token_urlsafe(32)))
    tx.record(POLICY_EVENT, company, {"what": "company recovery code made"}, participant=company)
    return code


def recover(tx: Tx, code: str | None) -> None:
    """Approve the caller's own login, when nobody is left who could."""
    tx.require(Scope.BIDDER)
    company, account = tx.actor.own_participant, tx.session.get_one(AccountRow, tx.actor.id)
    if account.unapproved_group is None:
        raise refusal(ErrorCode.INVALID_STATUS, "This login needs no approval.")
    if code is None:
        _require_locked_out(tx, company)
        _trust(tx, account, "approved itself after the company was locked out")
        return
    known = get_setting(tx.session, _setting(company), "")
    if not secrets.compare_digest(known, digest(code.strip())):
        raise refusal(ErrorCode.WRONG_CODE, "That is not the company's recovery code.", "code")
    put_setting(tx.session, _setting(company), "")
    _trust(tx, account, "approved itself with the company recovery code")


def _require_locked_out(tx: Tx, company: str) -> None:
    """Staff can take this way only by shutting the whole company out, for a week."""
    logins = tx.session.exec(select(AccountRow).where(AccountRow.participant == company)).all()
    for login in logins:
        if login.scope == Scope.BIDDER and not (login.removed_at or login.unapproved_group):
            message = f"{login.name} can approve you. If that login is lost, have it removed."
            raise refusal(ErrorCode.NOT_ELIGIBLE, message)
    if any(not (login.removed_at or login.unapproved_group) for login in logins):
        message = "An approved non-bidder is left. Have it made a bidder, to approve you."
        raise refusal(ErrorCode.NOT_ELIGIBLE, message)
    latest = max(at for login in logins for at in (login.removed_at, login.unapproved_since) if at)
    if tx.now < (ready := latest + LOCKED_OUT_WAIT):
        message = f"Without the company's recovery code, you must wait until {nz_text(ready)}."
        raise refusal(ErrorCode.NOT_ELIGIBLE, message)


def _trust(tx: Tx, account: AccountRow, how: str) -> None:
    account.unapproved_group = account.unapproved_since = None
    record_account(tx, account, how)


def _setting(company: str) -> str:
    return f"access.recovery_code.{company}"
