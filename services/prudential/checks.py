"""Whether a company may take on a potential liability."""

from decimal import Decimal

from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.participants import CLEARING_MANAGER_CODE
from domain.periods import Month
from domain.products import Product
from domain.prudential import assignee_liability, close_out_liability
from domain.register.assignments import AssignmentStatus
from domain.register.ftrs import NO_DOLLARS
from services.market import Tx
from services.prudential.usage import usage_of
from services.records.prudential import dsp_and_margin, standing
from store.tables.assignments import AssignmentRow
from store.tables.auctions import AuctionPeriodRow
from store.tables.prudential import StandingRow


def cover_faults(
    code: str, entry: StandingRow | None, needed_dollars: Decimal, used_dollars: Decimal
) -> list[Fault]:
    """Allocation Plan 3.10: the limit must cover this, allowing for all accepted before it."""
    if entry is None:
        return [
            Fault(ErrorCode.NO_TRADING_LIMIT, f"The Clearing Manager gave {code} no trading limit.")
        ]
    if entry.in_breach:
        return [Fault(ErrorCode.IN_BREACH, f"The Clearing Manager reported {code} as in breach.")]
    return _shortfall_faults(code, entry, needed_dollars, used_dollars)


def _shortfall_faults(
    code: str, entry: StandingRow, needed_dollars: Decimal, used_dollars: Decimal
) -> list[Fault]:
    short_dollars = needed_dollars + used_dollars - entry.trading_limit
    if short_dollars <= 0:
        return []
    message = (
        f"This needs ${needed_dollars:,.2f} of prudential cover. {code} has a trading limit of "
        f"${entry.trading_limit:,.2f} and has already used ${used_dollars:,.2f}, "
        f"so it is ${short_dollars:,.2f} short."
    )
    return [Fault(ErrorCode.PRUDENTIAL_LIMIT, message)]


def no_daily_price(product: Product, period: Month) -> str:
    return (
        f"The Clearing Manager gave no daily settlement price and margin for {product} "
        f"in {period}, so it cannot be traded."
    )


def check_assignee(
    tx: Tx,
    assignee: str,
    period: Month,
    product: Product,
    volume_mw: Decimal,
    cost_dollars: Decimal,
    used_dollars: Decimal,
) -> Decimal:
    """Functional Specification RT-010: an assignee's potential liability, if it has the cover."""
    if assignee == CLEARING_MANAGER_CODE:
        return Decimal("0.00")
    figures = dsp_and_margin(tx, period).get(product)
    if figures is None:
        raise refusal(ErrorCode.NO_DAILY_PRICE, no_daily_price(product, period))
    liability = assignee_liability(volume_mw, cost_dollars, period.hours, *figures)
    faults = cover_faults(assignee, standing(tx, assignee), liability, used_dollars)
    if faults and tx.actor.participant not in (None, assignee):
        # A company's limit and breach status are not its counterparty's business.
        raise refusal(ErrorCode.PRUDENTIAL_LIMIT, f"{assignee} does not pass the prudential check.")
    refuse_if_any(faults)
    return liability


def check_assignor(tx: Tx, assignment: AssignmentRow) -> None:
    """Allocation Plan 2.6: the assignor must be good for the difference that it is to pay in.

    The FTR account pays that difference out to the assignee whether or not it ever arrives.
    A waiting proposal's figures are current: a change to its FTR updates them or ends it.
    """
    code = assignment.assignor
    if code == CLEARING_MANAGER_CODE:
        return
    faults = _assignor_faults(tx, assignment, standing(tx, code))
    if faults and tx.actor.participant not in (None, code):
        raise refusal(ErrorCode.PRUDENTIAL_LIMIT, f"{code} does not pass the prudential check.")
    refuse_if_any(faults)


def _assignor_faults(tx: Tx, row: AssignmentRow, entry: StandingRow | None) -> list[Fault]:
    code, needed_dollars = row.assignor, -row.difference
    if entry and entry.in_breach and CLEARING_MANAGER_CODE not in (row.proposer, row.assignee):
        message = (
            f"The Clearing Manager reported {code} as in breach, so it can assign only to the "
            "Clearing Manager or at its proposal."
        )
        return [Fault(ErrorCode.IN_BREACH, message)]
    if needed_dollars > 0 and row.proposer == CLEARING_MANAGER_CODE:
        needed_dollars = _close_out_needs(tx, row)
    if needed_dollars <= 0:
        return []
    if entry is None:
        return cover_faults(code, entry, needed_dollars, NO_DOLLARS)
    # Nothing registers while bids are live, so they are left out, and no answer depends on them.
    used_dollars = usage_of(tx, code, entry.delivered_at).registered_dollars
    return _shortfall_faults(code, entry, needed_dollars, used_dollars)


def _close_out_needs(tx: Tx, row: AssignmentRow) -> Decimal:
    figures = dsp_and_margin(tx, row.period).get(Product(row.type, row.source, row.sink))
    if figures is None:
        return -row.difference
    dsp, margin = figures
    energy_mwh, cost = row.volume_mw * row.period.hours, row.acquisition_cost or NO_DOLLARS
    return close_out_liability(-row.difference, energy_mwh, cost, dsp - margin)


def close_out_faults(tx: Tx, code: str, auction_name: str) -> list[Fault]:
    """A defaulter cannot bid in an auction where a sale would undo the Clearing Manager's proposal.

    This goes by the latest breach status, not the auction's frozen one.
    """
    if not ((entry := standing(tx, code)) and entry.in_breach):
        return []
    offered = select(col(AuctionPeriodRow.period)).where(AuctionPeriodRow.auction == auction_name)
    waiting = select(AssignmentRow.ftr_id).where(
        AssignmentRow.assignor == code,
        AssignmentRow.proposer == CLEARING_MANAGER_CODE,
        AssignmentRow.status == AssignmentStatus.PROPOSED,
        col(AssignmentRow.period).in_(offered),
    )
    if (ftr_id := tx.session.exec(waiting.limit(1)).first()) is None:
        return []
    message = (
        f"{code} is in breach, and the Clearing Manager has proposed to assign its FTR {ftr_id}, "
        f"so it cannot bid in {auction_name}."
    )
    return [Fault(ErrorCode.IN_BREACH, message)]
