"""Results that an earlier edition of the rules cleared."""

from domain.auction.checker import worst_breach
from domain.auction.edition import CURRENT_EDITION
from domain.grid.feasibility import build_rows
from formats.grid import grid_from_bytes
from services.clearing.results import book_of, trade_of
from services.market import Tx
from services.register import holdings
from store.files import get_file
from store.tables.clearing import PeriodResultRow


def breaks_current_rules(tx: Tx, result: PeriodResultRow) -> bool:
    """Whether a result from before an upgrade would overload its grid, as today's rules see it.

    Today's results passed this test when they were cleared.
    """
    if result.edition is CURRENT_EDITION:
        return False
    grid = grid_from_bytes(get_file(tx.session, result.grid_sha256), f"{result.period}'s grid")
    trades = list(map(trade_of, book_of(tx, result.auction, result.period, cleared_only=True)))
    breach = worst_breach(
        build_rows(grid),
        [trade.bid for trade in trades],
        holdings(tx, result.period),
        float(result.release_factor),
        [trade.cleared_mw for trade in trades],
    )
    return breach is not None
