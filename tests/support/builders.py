"""Made-up companies and auctions for tests."""

from datetime import date, timedelta
from decimal import Decimal

from domain.auction.status import AuctionKind, AuctionStatus
from domain.participants import ParticipantRole
from domain.periods import Month, nz_time
from services.actor import SYSTEM
from services.records.auctions import set_status
from services.records.participants import add_participant
from store.tables.auctions import AuctionPeriodRow, AuctionRow

APRIL = Month(2027, 4)
OPENS = nz_time(date(2027, 1, 20), 12)
CLOSES = nz_time(date(2027, 1, 20), 16, 30)


def add_companies(market, *codes, roles=(ParticipantRole.FTR,)):
    with market.write(SYSTEM) as tx:
        for code in codes:
            add_participant(tx, code, f"{code.title()} Energy", roles)


def add_auction(market, name="VAR_JAN_2027", periods=(APRIL,), opens_at=OPENS, release="1"):
    """A scheduled auction, straight into the tables, with a window of four and a half hours."""
    with market.write(SYSTEM) as tx:
        auction = AuctionRow(
            name=name,
            kind=AuctionKind.VARIATION,
            month=Month.of(opens_at),
            opens_at=opens_at,
            closes_at=opens_at + (CLOSES - OPENS),
            results_at=opens_at + timedelta(hours=28),
        )
        set_status(tx, auction, AuctionStatus.SCHEDULED)
        tx.session.add_all(
            AuctionPeriodRow(auction=name, period=period, release_factor=Decimal(release))
            for period in periods
        )
    return name
