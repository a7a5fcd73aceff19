"""Which of a company's logins it has yet to approve.

Staff see the secret or the link of any login that they add or reset. So that login joins an
*unapproved group*, along with the logins that it goes on to add. A group can bid, but it sees only
the bids that it wrote itself: `services.records.bid_access` applies that.
"""

import secrets

from sqlmodel import col, select

from services.actor import SYSTEM
from services.market import Tx
from store.tables.access import AccountRow, Origin
from store.tables.must_run import MustRunBidRow
from store.tables.portfolios import PortfolioRow

# Shared by the logins that staff set up before a company's first bid.
_FIRST_GROUP = "first"


def origin_of(tx: Tx) -> Origin | None:
    """None if the actor is one that a company already trusts."""
    if tx.actor.participant is None:
        return None if tx.actor.id == SYSTEM.id else Origin.STAFF
    return Origin.UNAPPROVED if tx.actor.unapproved_group else None


def note_new(tx: Tx, account: AccountRow) -> None:
    account.origin = origin_of(tx)
    if account.origin is Origin.UNAPPROVED:
        _join(tx, account, tx.actor.unapproved_group)
    else:
        note_reset(tx, account, account.origin)


def note_reset(tx: Tx, account: AccountRow, origin: Origin | None) -> None:
    """Someone of this origin now has a way into the account."""
    code = account.participant
    if code is None or origin is None:
        return
    if origin is Origin.UNAPPROVED:
        _join(tx, account, account.unapproved_group or secrets.token_hex(16))
    elif _has_bid(tx, code):
        _join(tx, account, secrets.token_hex(16))
    elif _has_own_login(tx, code):
        _join(tx, account, _FIRST_GROUP)
    # Otherwise it is one of the company's first logins, with nothing to hide and nobody to ask.


def _join(tx: Tx, account: AccountRow, group: str | None) -> None:
    if group != account.unapproved_group:
        account.unapproved_group, account.unapproved_since = group, tx.now


def _has_bid(tx: Tx, code: str) -> bool:
    portfolios = select(PortfolioRow.id).where(PortfolioRow.participant == code)
    must_run = select(MustRunBidRow.id).where(MustRunBidRow.generator == code)
    return any(tx.session.exec(bids.limit(1)).first() for bids in (portfolios, must_run))


def _has_own_login(tx: Tx, code: str) -> bool:
    """Removed ones count, or staff could remove them all and start again."""
    own = select(AccountRow.id).where(
        AccountRow.participant == code, col(AccountRow.origin).is_(None)
    )
    return tx.session.exec(own.limit(1)).first() is not None
