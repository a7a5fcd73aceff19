"""Allocation Plan 4.1: the grids of an auction go into the public log as its window opens."""

from services.grid.published import auction_grid, current_grids
from services.market import Tx
from services.public_log.writing import add_entry
from services.records.auctions import get_auction, periods_of
from services.records.disclosure import disclosure_delay_days


def log_window(tx: Tx, name: str, **more: object) -> None:
    """A grid that comes after the opening is logged then, and the audit shows that it was late."""
    offers = periods_of(tx, name)
    published = current_grids(tx, [(name, offer.period) for offer in offers])
    facts = {
        "closes_at": get_auction(tx, name).closes_at,
        "release": {str(offer.period): offer.release_factor for offer in offers},
        "disclosure_delay_days": disclosure_delay_days(tx),
    }
    grids = {
        f"{period}/grid.zip": auction_grid(tx, name, period).content
        for _, period in sorted(published)
    }
    add_entry(tx, "window", name, facts | more, grids)
