"""A trading limit is spent once: everything that counts against it, in two queries."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from sqlalchemy import bindparam, case, func, or_, select
from sqlmodel import col

from domain.auction.portfolios import PortfolioStatus
from domain.auction.status import AuctionStatus
from domain.register.assignments import AssignmentStatus
from domain.register.ftrs import NO_DOLLARS
from services.market import Tx
from services.records.remembered import remembered
from store.tables.assignments import AssignmentRow
from store.tables.auctions import AuctionRow
from store.tables.portfolios import PortfolioRow


@dataclass(frozen=True, slots=True, kw_only=True)
class Usage:
    """What one company has used of a trading limit."""

    bids_dollars: Decimal = NO_DOLLARS
    """Its submitted portfolios, in every auction that is neither published nor suspended.

    They count in full until publication, so this figure says nothing of a result. It is as
    secret as the bids.
    """
    awards_dollars: Decimal = NO_DOLLARS
    """What it won and sold in auctions published since the limit was delivered."""
    assignments_dollars: Decimal = NO_DOLLARS
    """The FTRs that it has taken, and the difference payments that it owes, since then."""

    @property
    def registered_dollars(self) -> Decimal:
        """All but the bids."""
        return self.awards_dollars + self.assignments_dollars

    @property
    def total_dollars(self) -> Decimal:
        return self.bids_dollars + self.registered_dollars


_PUBLISHED = col(AuctionRow.status) == AuctionStatus.PUBLISHED
_COUNTED_AUCTIONS = select(col(AuctionRow.name)).where(
    col(AuctionRow.status) != AuctionStatus.SUSPENDED,
    or_(~_PUBLISHED, col(AuctionRow.published_at) >= bindparam("since")),
)
_IN_AUCTIONS = (
    select(
        func.sum(case((~_PUBLISHED, col(PortfolioRow.liability)))),
        func.sum(PortfolioRow.awarded_liability),
    )
    .join_from(PortfolioRow, AuctionRow)
    .where(
        col(PortfolioRow.participant) == bindparam("code"),
        # As a list of names, the index skips the company's portfolios in older auctions.
        col(PortfolioRow.auction).in_(_COUNTED_AUCTIONS.correlate(None)),
        col(PortfolioRow.status) == PortfolioStatus.SUBMITTED,
        col(PortfolioRow.id) != bindparam("without"),
    )
)

_TAKEN = col(AssignmentRow.assignee) == bindparam("code")
_OWED = (col(AssignmentRow.assignor) == bindparam("code")) & (
    col(AssignmentRow.difference) < NO_DOLLARS
)
_IN_ASSIGNMENTS = select(
    func.sum(case((_TAKEN, col(AssignmentRow.liability)))),
    func.sum(case((_OWED, col(AssignmentRow.difference)))),
).where(
    or_(_TAKEN, _OWED),
    col(AssignmentRow.status) == AssignmentStatus.REGISTERED,
    col(AssignmentRow.decided_at) >= bindparam("since"),
)


def usage_of(
    tx: Tx, code: str, since: datetime, *, without: str = "", to_show: bool = False
) -> Usage:
    """The use of a limit delivered at `since`, leaving out the portfolio `without`.

    The Clearing Manager allowed for earlier awards and assignments when it set the limit. One at
    the very same instant counts, because nothing shows that it was allowed for.

    An unapproved login is shown only its own bids. To check its requests, the company's other bids
    count rounded up, so that trying amounts tells it only their rough size.
    """
    wanted = {"code": code, "since": since}
    tx.session.flush()
    execute = tx.session.connection().execute
    bids, awards = execute(_IN_AUCTIONS, wanted | {"without": without}).one()
    if tx.actor.unapproved_group and code == tx.actor.participant:
        own = _IN_AUCTIONS.where(col(PortfolioRow.unapproved_group) == tx.actor.unapproved_group)
        seen = execute(own, wanted | {"without": without}).one()[0] or NO_DOLLARS
        bids = seen if to_show else seen + _rounded_up((bids or NO_DOLLARS) - seen)
    taken, owed = remembered(
        tx, ("assignments", code, since), lambda: execute(_IN_ASSIGNMENTS, wanted).one()
    )
    return Usage(
        bids_dollars=bids or NO_DOLLARS,
        awards_dollars=awards or NO_DOLLARS,
        assignments_dollars=(taken or NO_DOLLARS) - (owed or NO_DOLLARS),
    )


def _rounded_up(dollars: Decimal) -> Decimal:
    """To a power of four."""
    power = 1
    while power < dollars:
        power *= 4
    return NO_DOLLARS + power if dollars > 0 else NO_DOLLARS
