"""Whether a company may take on a potential liability."""

from decimal import Decimal

from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.participants import CLEARING_MANAGER_CODE
from domain.periods import Month
from domain.products import Product
from domain.prudential import assignee_liability
from services.market import Tx
from services.records.prudential import dsp_and_margin, standing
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
