"""Imported auctions and their prices. They are worked out from the imported FTRs alone.

So an import, its reversal and an upgrade all do the same thing: work them out again.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from sqlalchemy import delete, func, insert, select
from sqlmodel import col

from domain.auction.status import AuctionStatus
from domain.periods import Month, nz_date, nz_time
from domain.products import Product
from domain.register.ftrs import FtrChangeKind
from domain.register.past_auctions import PastAuction, Sighting, past_auctions
from services.business_days import business_days
from services.market import Tx
from services.records.auctions import auctions_by_name
from store.register.entries import CHANGES, FTRS
from store.settings import get_setting, put_setting
from store.tables.auctions import AuctionPeriodRow, AuctionRow
from store.tables.clearing import ClearingPriceRow

MAX_IMPORTED_AUCTIONS = 1_000
# A migration sets this where an earlier release imported FTRs and recorded no auctions.
_DUE_SETTING = "register.past_auctions_due"
_EXAMPLES = 5


@dataclass(frozen=True, slots=True, kw_only=True)
class History:
    """What can be recorded of some auctions, and why the rest cannot."""

    auctions: list[PastAuction]
    warnings: list[str]


def history_of(tx: Tx, names: Collection[str], coming: Sequence[Sighting] = ()) -> History:
    """From the FTRs that were imported before, and any that are about to be."""
    today = nz_date(tx.now)
    found = past_auctions([*_imported(tx, names), *coming], business_days(tx), today)
    own = {name for name, row in auctions_by_name(tx, names).items() if not row.imported}
    ahead = {one.name for one in found if one.results_day > today} - own
    auctions = [one for one in found if one.name not in own and one.name not in ahead]
    return History(auctions=auctions, warnings=list(_warnings(auctions, own, ahead)))


def record_past_auctions(tx: Tx, names: Collection[str], history: History | None = None) -> None:
    """Bring these auctions into line with the register. This market's own are never touched."""
    auctions = (history or history_of(tx, names)).auctions
    stale = [name for name, row in auctions_by_name(tx, names).items() if row.imported]
    for table in (ClearingPriceRow, AuctionPeriodRow):
        tx.session.exec(delete(table).where(col(table.auction).in_(stale)))
    tx.session.exec(delete(AuctionRow).where(col(AuctionRow.name).in_(stale)))
    rows = [_row(tx, auction) for auction in auctions]
    tx.session.add_all(rows)
    tx.session.flush()
    periods = [
        {"auction": auction.name, "period": period, "release_factor": Decimal(0)}
        for auction in auctions
        for period in auction.periods
    ]
    prices = [
        {
            "auction": auction.name,
            "period": one.period,
            "type": one.product.type,
            "source": one.product.source,
            "sink": one.product.sink,
            "price": one.prices[0],
            "bought_mw": one.volume_mw,
            "sold_mw": Decimal("0.0"),
            "auction_closed_at": row.closes_at,
        }
        for auction, row in zip(auctions, rows, strict=True)
        for one in auction.prices
    ]
    for model, values in ((AuctionPeriodRow, periods), (ClearingPriceRow, prices)):
        if values:
            tx.session.connection().execute(insert(model), values)


def earlier_imports_are_due(tx: Tx) -> bool:
    return bool(get_setting(tx.session, _DUE_SETTING))


def record_earlier_imports(tx: Tx) -> None:
    named = select(FTRS.c.auction).where(FTRS.c.auction.is_not(None)).distinct()
    names = tx.session.connection().scalars(named).all()
    for start in range(0, len(names), MAX_IMPORTED_AUCTIONS):
        record_past_auctions(tx, names[start : start + MAX_IMPORTED_AUCTIONS])
    put_setting(tx.session, _DUE_SETTING, False)


def _imported(tx: Tx, names: Collection[str]) -> Iterator[Sighting]:
    """As they were imported, whatever has been sold or assigned since."""
    same = (
        *FTRS.c["auction", "period", "type", "source", "sink", "price"],
        *CHANGES.c["status", "acquired_on"],
    )
    statement = (
        select(*same, func.sum(CHANGES.c.volume_mw))
        .join_from(FTRS, CHANGES)
        .where(FTRS.c.auction.in_(names), CHANGES.c.kind == FtrChangeKind.IMPORTED)
        .group_by(*same)
    )
    for name, period, kind, source, sink, *rest in tx.session.connection().execute(statement):
        yield Sighting(name, period, Product(kind, source, sink), *rest)


def _row(tx: Tx, auction: PastAuction) -> AuctionRow:
    """A register gives no times of day, so these are the routine ones."""
    closes_at = nz_time(auction.day, 16, 30)
    results_at = max(closes_at, min(nz_time(auction.results_day, 16), tx.now))
    return AuctionRow(
        name=auction.name,
        kind=auction.kind,
        month=Month.of(auction.day),
        opens_at=nz_time(auction.day, 12),
        closes_at=closes_at,
        results_at=results_at,
        published_at=results_at,
        status=AuctionStatus.PUBLISHED,
        imported=True,
    )


def _warnings(auctions: list[PastAuction], own: set[str], ahead: set[str]) -> Iterator[str]:
    disputed = [
        f"{auction.name}, {one.period}, {one.product} "
        f"({' and '.join(map(str, one.prices[:_EXAMPLES]))})"
        for auction in auctions
        for one in auction.disputed
    ]
    for problem, places in {
        "These auctions are on this market's own calendar, so their prices are not recorded "
        "unless they are deleted from it": own,
        "These auctions are dated in the future, so they are not recorded": ahead,
        "FTRs disagree on these prices, which are left out of the price history": disputed,
        "These auctions have no award's date, so each is dated as late as it could have been": [
            auction.name for auction in auctions if not auction.dated
        ],
    }.items():
        if places:
            more = f"; and {len(places) - _EXAMPLES:,} more" if len(places) > _EXAMPLES else ""
            yield f"{problem}: {'; '.join(sorted(places)[:_EXAMPLES])}{more}."
