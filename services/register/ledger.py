"""What auctions and settlement read from the register, and write to it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from sqlalchemy import select

from domain.auction.bids import Holding
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from domain.periods import Month, nz_date
from domain.products import Side
from domain.register.awards import Postings, Trade, post_trades
from domain.register.ftrs import Ftr, FtrChangeKind, oldest_first
from services.market import Tx
from services.records.assignments import lapse_proposals
from services.records.documents import current_allocation_plan
from services.register.log_entries import log_register_changes
from store import events
from store.register import entries
from store.register.entries import FTRS, Entry

AWARDED_EVENT = "register.awarded"
SETTLED_EVENT = "register.settled"


def holdings(tx: Tx, period: Month, participant: str | None = None) -> list[Holding]:
    """The FTRs of a period that have some volume left, oldest first."""
    return [ftr.holding for ftr in oldest_first(_held(tx, period, participant))]


def _held(tx: Tx, period: Month, participant: str | None = None) -> list[Ftr]:
    whose = [] if participant is None else [FTRS.c.holder == participant]
    some_left = FTRS.c.volume_mw > Decimal(0)
    return entries.ftrs_where(tx.session, FTRS.c.period == period, some_left, *whose)


def held_hubs(tx: Tx, periods: Collection[Month]) -> dict[Month, set[str]]:
    """The hubs at which FTRs are held. A period cannot clear on a grid that lacks one."""
    paths = select(*FTRS.c["period", "source", "sink"]).distinct()
    paths = paths.where(FTRS.c.period.in_(periods), FTRS.c.volume_mw > Decimal(0))
    found: dict[Month, set[str]] = {period: set() for period in periods}
    for period, *ends in tx.session.connection().execute(paths):
        found[period].update(ends)
    return found


def ftrs_of_period(tx: Tx, period: Month, participant: str | None = None) -> list[Ftr]:
    """The FTRs that this market settles, sold-out ones too: all but those imported as settled."""
    whose = [] if participant is None else [FTRS.c.holder == participant]
    found = entries.ftrs_where(tx.session, FTRS.c.period == period, *whose)
    return [ftr for ftr in found if not ftr.settled or ftr.payment is not None]


def post_awards(
    tx: Tx,
    auction_name: str,
    trades: Sequence[Trade],
    log_facts: Mapping[str, object] | None = None,
    log_files: Mapping[str, bytes] | None = None,
) -> Postings:
    """Allocation Plan 3.14: enter all of an auction's results in the register, once.

    The public log gets one entry, with these changes and whatever else is given for it.
    """
    tx.require(Scope.OPERATOR)
    if events.read(tx.session, 0, events.EventFilter([AWARDED_EVENT], auction_name), limit=1):
        raise refusal(
            ErrorCode.ALREADY_PUBLISHED, f"The awards of {auction_name} are already registered."
        )
    sold = {t.bid.period for t in trades if t.bid.side is Side.SELL and t.cleared_mw}
    postings = post_trades(
        trades,
        [ftr for period in sold for ftr in _held(tx, period)],
        auction=auction_name,
        on=nz_date(tx.now),
        allocation_plan=current_allocation_plan(tx),
        new_ids=entries.unused_ids(tx.session),
    )

    def entry(kind: FtrChangeKind, ftr: Ftr, trade: int, mw: Decimal, amount: Decimal) -> Entry:
        return Entry(ftr, kind, auction_name, None, mw, trades[trade].clearing_price, amount)

    awards = [
        entry(FtrChangeKind.AWARDED, ftr, trade, ftr.volume_mw, ftr.cost)
        for trade, ftr in postings.awarded.items()
    ]
    sales = [
        entry(FtrChangeKind.SOLD, sale.ftr, sale.trade, sale.volume_mw, sale.proceeds)
        for sale in postings.sales
    ]
    entries.add(tx.session, tx.now, awards)
    entries.amend(tx.session, tx.now, sales)
    log_register_changes(tx, "result", auction_name, [*awards, *sales], log_facts, log_files)
    summary = {"awards": len(awards), "sales": len(sales), "net_revenue": postings.net_revenue}
    tx.record(AWARDED_EVENT, auction_name, summary)
    reason = f"The FTR was sold from in {auction_name}, which changed its volume and cost."
    lapse_proposals(tx, {sale.ftr_id for sale in postings.sales}, reason)
    return postings


def mark_settled(tx: Tx, period: Month, payments: Mapping[int, Decimal]) -> None:
    """Functional Specification PP-010: record every FTR's payment, by its number, once."""
    ftrs = ftrs_of_period(tx, period)
    if any(ftr.settled for ftr in ftrs):
        raise refusal(ErrorCode.ALREADY_SETTLED, f"The FTRs of {period} are already settled.")
    if payments.keys() != {ftr.id for ftr in ftrs}:
        raise ValueError("a settlement must pay exactly the FTRs of its period")
    settled = [replace(ftr, settled=True, payment=payments[ftr.id]) for ftr in ftrs]
    changes = [Entry(ftr, FtrChangeKind.SETTLED, amount=ftr.payment) for ftr in settled]
    entries.amend(tx.session, tx.now, changes)
    tx.record(SETTLED_EVENT, period, {"ftrs": len(ftrs)})
