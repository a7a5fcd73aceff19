"""Clears one period of an auction, and has the result checked before anyone sees it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal

from domain.auction.bids import Bid, Holding
from domain.auction.checker import check_result
from domain.auction.edition import CURRENT_EDITION, Edition
from domain.auction.optimiser import optimise
from domain.auction.result import ClearingError, PeriodResult
from domain.auction.solver import GLPK_IS_MISSING, Solver, is_installed
from domain.error_codes import ErrorCode
from domain.errors import Fault, Refusal, refusal, refuse_if_any
from domain.grid.rows import Rows


def clear_period(
    rows: Rows,
    bids: Sequence[Bid],
    holdings: Sequence[Holding] = (),
    release: Decimal | float = 1.0,
    solver: Solver = Solver.HIGHS,
    *,
    edition: Edition = CURRENT_EDITION,
) -> PeriodResult:
    """Allocation Plan 3.11 and 3.12. The bids are valid ones, and all for the holdings' period.

    Raises `ClearingError` rather than return a result that the checker does not pass. An earlier
    `edition` is only for replaying a result that it gave.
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
    if not is_installed(solver):  # Otherwise the other solver would stand in for it unnoticed.
        raise ClearingError(GLPK_IS_MISSING)

    def checked(by: Solver) -> PeriodResult:
        result = optimise(rows, bids, holdings, release, by, edition)
        if findings := check_result(rows, bids, holdings, release, result, edition=edition):
            raise ClearingError("The result failed its independent check.", *findings)
        return result

    return checked(solver) if edition is Edition.FIRST else _one_answer(checked, solver)


def _one_answer(checked: Callable[[Solver], PeriodResult], solver: Solver) -> PeriodResult:
    """HiGHS's checked result, or GLPK's where HiGHS has none. `solver` always has its try.

    Rows that agree to nine places or so leave several answers that no solver can tell apart, and
    the checker passes them all. Any tolerance has such cases at its edge, so one solver decides.
    """
    second = Solver.GLPK if solver is Solver.HIGHS else Solver.HIGHS
    try:
        own = checked(solver)
    except ClearingError as error:
        try:
            return replace(checked(second), decided_by=second)
        except (ClearingError, Refusal):
            raise error from None
    if solver is Solver.HIGHS:
        return own
    try:
        other = checked(second)
    except ClearingError:
        return own
    if (other.awarded_mw, other.prices) == (own.awarded_mw, own.prices):
        return own
    return replace(other, decided_by=second)
