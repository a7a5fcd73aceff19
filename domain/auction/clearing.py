"""Clears one period of an auction, and has the result checked before anyone sees it."""

from collections.abc import Sequence
from decimal import Decimal

from domain.auction.bids import Bid, Holding
from domain.auction.checker import check_result
from domain.auction.optimiser import optimise
from domain.auction.result import ClearingError, PeriodResult
from domain.auction.solver import Solver
from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal, refuse_if_any
from domain.grid.rows import Rows


def clear_period(
    rows: Rows,
    bids: Sequence[Bid],
    holdings: Sequence[Holding] = (),
    release: Decimal | float = 1.0,
    solver: Solver = Solver.HIGHS,
) -> PeriodResult:
    """Allocation Plan 3.11 and 3.12. The bids are valid ones, and all for the holdings' period.

    Raises `ClearingError` rather than return a result that the checker does not pass.
    """
    release = float(release)
    if not 0 <= release <= 1:
        raise refusal(
            ErrorCode.INVALID_RELEASE, f"The release factor {release} is not from 0 to 1."
        )
    products = {bid.product for bid in bids} | {holding.product for holding in holdings}
    hubs = {hub for product in products for hub in (product.source, product.sink)}
    refuse_if_any(
        Fault(ErrorCode.UNKNOWN_HUB, f"The grid has no hub {hub}, which a bid or a held FTR names.")
        for hub in sorted(hubs - set(rows.hubs))
    )

    result = optimise(rows, bids, holdings, release, solver)
    if findings := check_result(rows, bids, holdings, release, result):
        raise ClearingError("The result failed its independent check.", *findings)
    return result
