"""What auctions and settlement read from the register, and write to it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import repeat

from sqlalchemy import select

from domain.auction.bids import Holding
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from domain.periods import Month, nz_date
from domain.products import Side
from domain.register.awards import Postings, Trade, post_trades
from domain.register.ftrs import Ftr, FtrChangeKind, oldest_first
from domain.sharing import columns_of, records_of
from services.market import Tx
from services.records.assignments import lapse_proposals
from services.records.documents import current_allocation_plan
from services.register.log_entries import LoggedChanges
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


@dataclass(frozen=True, slots=True, kw_only=True)
class PreparedAwards:
    """An auction's changes to the register. They hold only while `awards_basis` is the same."""

    auction: str
    postings: Postings
    drafts: tuple[entries.Draft, ...]
    logged: LoggedChanges
    summary: dict[str, object]


def awards_basis(tx: Tx) -> tuple[object, ...]:
    """All that `prepare_awards` depends on, besides its trades. It is quick to read."""
    return entries.revision(tx.session), nz_date(tx.now), current_allocation_plan(tx)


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
    prepared = prepare_awards(tx, auction_name, trades)
    save_awards(tx, prepared, log_facts, log_files)
    return prepared.postings


def _require_unregistered(tx: Tx, auction_name: str) -> None:
    tx.require(Scope.OPERATOR)
    if events.read(tx.session, 0, events.EventFilter([AWARDED_EVENT], auction_name), limit=1):
        raise refusal(
            ErrorCode.ALREADY_PUBLISHED, f"The awards of {auction_name} are already registered."
        )


def prepare_awards(tx: Tx, auction_name: str, trades: Sequence[Trade]) -> PreparedAwards:
    """The slow part of `post_awards`, which needs no write lock."""
    _require_unregistered(tx, auction_name)
    sold = {t.bid.period for t in trades if t.bid.side is Side.SELL and t.cleared_mw}
    postings = post_trades(
        trades,
        [ftr for period in sold for ftr in _held(tx, period)],
        auction=auction_name,
        on=nz_date(tx.now),
        allocation_plan=current_allocation_plan(tx),
        new_ids=entries.unused_ids(tx.session),
    )

    bought = list(postings.awarded.values())
    volumes_mw, prices, costs = columns_of(bought, "volume_mw", "price", "acquisition_cost")
    awards = records_of(
        Entry,
        len(bought),
        ftr=bought,
        kind=repeat(FtrChangeKind.AWARDED),
        auction=repeat(auction_name),
        traded_mw=volumes_mw,
        price=prices,
        amount=costs,
    )
    sales = [
        Entry(
            sale.ftr,
            FtrChangeKind.SOLD,
            auction_name,
            traded_mw=sale.volume_mw,
            price=trades[sale.trade].clearing_price,
            amount=sale.proceeds,
        )
        for sale in postings.sales
    ]
    return PreparedAwards(
        auction=auction_name,
        postings=postings,
        drafts=(
            entries.draft_additions(tx.session, awards),
            entries.draft_amendments(tx.session, sales, ("volume_mw", "acquisition_cost")),
        ),
        logged=LoggedChanges.of([*awards, *sales]),
        summary={"awards": len(awards), "sales": len(sales), "net_revenue": postings.net_revenue},
    )


def save_awards(
    tx: Tx,
    prepared: PreparedAwards,
    log_facts: Mapping[str, object] | None = None,
    log_files: Mapping[str, bytes] | None = None,
) -> None:
    _require_unregistered(tx, prepared.auction)
    for draft in prepared.drafts:
        draft.save(tx.session, tx.now)
    prepared.logged.log(tx, "result", prepared.auction, log_facts, log_files)
    tx.record(AWARDED_EVENT, prepared.auction, prepared.summary)
    reason = f"The FTR was sold from in {prepared.auction}, which changed its volume and cost."
    lapse_proposals(tx, {sale.ftr_id for sale in prepared.postings.sales}, reason)


def mark_settled(tx: Tx, period: Month, payments: Mapping[int, Decimal]) -> None:
    """Functional Specification PP-010: record every FTR's payment, by its number, once."""
    save_settled(tx, period, prepare_settled(tx, period, ftrs_of_period(tx, period), payments))


def prepare_settled(
    tx: Tx, period: Month, ftrs: Sequence[Ftr], payments: Mapping[int, Decimal]
) -> entries.Draft:
    """The slow part of `mark_settled`. It holds only while the register's revision is the same."""
    if any(ftr.settled for ftr in ftrs):
        raise refusal(ErrorCode.ALREADY_SETTLED, f"The FTRs of {period} are already settled.")
    if payments.keys() != {ftr.id for ftr in ftrs}:
        raise ValueError("a settlement must pay exactly the FTRs of its period")
    settled = [replace(ftr, settled=True, payment=payments[ftr.id]) for ftr in ftrs]
    changes = [Entry(ftr, FtrChangeKind.SETTLED, amount=ftr.payment) for ftr in settled]
    return entries.draft_amendments(tx.session, changes, ("settled", "payment"))


def save_settled(tx: Tx, period: Month, draft: entries.Draft) -> None:
    draft.save(tx.session, tx.now)
    tx.record(SETTLED_EVENT, period, {"ftrs": len(draft.ftrs)})
