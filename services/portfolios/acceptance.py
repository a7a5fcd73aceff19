"""Whether a portfolio fits beside those already accepted. Nothing here writes."""

from typing import Any

from sqlalchemy import Executable, Row, bindparam, func, select

from domain.auction import portfolios as limits
from domain.auction.portfolios import PortfolioStatus
from domain.auction.validation import bid_faults
from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from services.market import Tx
from services.portfolios.content import bids_of, sales_of
from services.portfolios.drafts import Draft, Tranche, assess, draft
from services.portfolios.reading import has_hidden_bids, own_cover, own_live_ids
from services.prudential.checks import close_out_faults, cover_faults
from services.records.remembered import memory_of, remembered
from services.register import holdings
from store.tables.auctions import AuctionRow
from store.tables.portfolios import PortfolioRow
from store.tranches import StoredTranches

_COLUMNS = PortfolioRow.metadata.tables["portfolio"].c
_IN_AUCTION = select(func.count(), func.coalesce(func.sum(_COLUMNS.tranche_count), 0)).where(
    _COLUMNS.auction == bindparam("auction")
)
_OWN = _IN_AUCTION.where(_COLUMNS.participant == bindparam("code"))
_OTHERS_SUBMITTED = _IN_AUCTION.where(
    _COLUMNS.status == PortfolioStatus.SUBMITTED, _COLUMNS.id != bindparam("id")
)


def check_room(tx: Tx, ready: Draft, replaced: PortfolioRow | None) -> int:
    """Refuse beyond the participant's own limits, and count its portfolios in the auction."""
    code = tx.actor.own_participant
    portfolios, tranches = _one(tx, _OWN, auction=ready.auction, code=code)
    tranches += ready.tranche_count - (replaced.tranche_count if replaced else 0)
    if replaced is None and portfolios >= limits.MAX_PARTICIPANT_PORTFOLIOS:
        message = f"{code} has uploaded its limit of {portfolios:,} portfolios. Revise one instead."
        raise refusal(ErrorCode.LIMIT_EXCEEDED, message)
    if tranches > limits.MAX_PARTICIPANT_TRANCHES:
        raise refusal(
            ErrorCode.LIMIT_EXCEEDED,
            f"{code} would have {tranches:,} tranches in {ready.auction}, and its limit is "
            f"{limits.MAX_PARTICIPANT_TRANCHES:,}. Delete a portfolio first.",
        )
    return int(portfolios)


def check_submission(
    tx: Tx, auction: AuctionRow, row: PortfolioRow, new: Draft | None = None
) -> None:
    """Allocation Plan 3.10: check it together with the participant's other accepted portfolios.

    `new` gives its tranches, in place of any that are stored. The row gains a liability if it has
    none.
    """
    code = row.participant
    if row.liability is None:
        row.liability = draft(tx, auction, row.period, _tranches(tx, row, new)).liability
    cover = own_cover(tx, auction, row.id, to_show=False)
    faults = _sale_faults(tx, auction, row, new)
    faults += remembered(
        tx, ("close-out", code, auction.name), lambda: close_out_faults(tx, code, auction.name)
    ) or cover_faults(code, cover.standing, row.liability, cover.used_dollars)
    if not _auction_has_room(tx, row):
        message = f"An auction takes at most {limits.MAX_AUCTION_TRANCHES:,} tranches."
        faults.append(Fault(ErrorCode.LIMIT_EXCEEDED, message))
    refuse_if_any(faults)


def surely_has_room(most_tranches: dict[str, int], row: PortfolioRow) -> bool:
    most = most_tranches.get(row.auction)
    return most is not None and most + row.tranche_count <= limits.MAX_AUCTION_TRANCHES


def _auction_has_room(tx: Tx, row: PortfolioRow) -> bool:
    memory = memory_of(tx)
    known = memory.most_tranches if memory else {}
    if not surely_has_room(known, row):
        known[row.auction] = _one(tx, _OTHERS_SUBMITTED, auction=row.auction, id=row.id)[1]
    return surely_has_room(known, row)


def _sale_faults(tx: Tx, auction: AuctionRow, row: PortfolioRow, new: Draft | None) -> list[Fault]:
    code, period = row.participant, row.period
    if new is None:
        sales = sales_of(tx, [row.id], code, period)
    else:
        sales = StoredTranches.parse(new.sales).bids(code, period) if new.sales else []
    if not sales:
        return []
    if has_hidden_bids(tx, auction.name):  # Trying volumes would find what they sell.
        message = f"Until {code} approves this login, it cannot sell in {auction.name}."
        return [Fault(ErrorCode.FORBIDDEN, message)]
    live = sales_of(tx, own_live_ids(tx, auction.name, period, row.id), code, period)
    if not bid_faults(sales, None, holdings(tx, period, code), live):
        return []
    # Only a refusal pays for reading every tranche, to say which ones are at fault.
    return assess(tx, auction, period, _tranches(tx, row, new), live).entries.faults


def _tranches(tx: Tx, row: PortfolioRow, new: Draft | None) -> list[Tranche]:
    if new is None:
        return list(map(Tranche.of, bids_of(tx, row)))
    return list(
        map(Tranche.of, StoredTranches.parse(new.tranches).bids(row.participant, row.period))
    )


def _one(tx: Tx, statement: Executable, **values: str) -> Row[Any, Any]:
    tx.session.flush()
    return tx.session.connection().execute(statement, values).one()
