"""New Zealand's FTR market as a library: the engine that the server and the `ftr` commands use.

    grid = ftr_market.read_grid("sample")
    ftr_market.capacity(grid).to_pandas()
    ftr_market.clear(grid, "bids.csv").awards

A table can be a path, a DataFrame or a list of records. Bad input raises `Refusal`, which names the
row and column of every fault. Warnings go to the logger "ftr_market".
"""

from domain.auction.result import ClearingError
from domain.error_codes import ErrorCode
from domain.errors import Refusal
from domain.grid.model import Grid
from domain.periods import Month
from ftr_market._version import __version__
from ftr_market.auctions import AuctionResult, ClearedPeriod, clear
from ftr_market.grids import Capacity, capacity, read_grid
from ftr_market.market_cases import Rentals, injection_patterns, rentals
from ftr_market.prices import HedgeValues, hedge_values
from ftr_market.records import Records

__all__ = [
    "AuctionResult",
    "Capacity",
    "ClearedPeriod",
    "ClearingError",
    "ErrorCode",
    "Grid",
    "HedgeValues",
    "Month",
    "Records",
    "Refusal",
    "Rentals",
    "__version__",
    "capacity",
    "clear",
    "hedge_values",
    "injection_patterns",
    "read_grid",
    "rentals",
]
