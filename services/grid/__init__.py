"""Functional Specification PA-010: the grid of each auction and period."""

from services.grid.published import AuctionGrid, auction_grid, offered_hubs
from services.grid.publishing import publish_grids

__all__ = ["AuctionGrid", "auction_grid", "offered_hubs", "publish_grids"]
