"""Run by the first release's own code: stores made-up auctions, before and after publication."""

import shutil
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from domain.grid.model import Branch, Contingency, GridPolicy
from formats.grid import sample_grid
from services.actor import SYSTEM
from services.clearing.exports import export_auction
from services.config import Config
from services.market import Market
from services.startup import open_market
from tests.support.bidding import give_prudentials, submit, tranche
from tests.support.builders import APRIL, CLOSES, OPENS, add_auction, add_companies
from tests.support.clearing import AUCTION, RESULTS, reach
from tests.support.grid import give_grid
from tests.support.markets import Clock

BOOKS = {
    # The counterflow truncates to 45 MW, which leaves 104.9 MW on a link of 100.
    "split": {
        "TUI": [tranche("149.9", "10", type="OBL", source="BEN", sink="HAY")],
        "KEA": [tranche("1", "-1", type="OBL", source="HAY", sink="BEN")] * 50,
    },
    # The release skips the loss of the tee, and sells more than the other lines could carry.
    "stranded": {"TUI": [tranche("9000", "10", source="WKM", sink="OTA")]},
    "sound": {"TUI": [tranche("150", "10", source="BEN", sink="HAY")]},
}


def grid_with_a_tee():
    grid = sample_grid()
    tee = Branch("TEE.1", "WKM2201", "TEE", 50), Branch("TEE.2", "TEE", "OTA2201", 50)
    return replace(
        grid,
        branches=grid.branches + tee,
        contingencies=(Contingency("TEE", ("TEE.1", "TEE.2")),),
        policy=GridPolicy(hvdc_north_mw=100),
    )


def store(folder, book):
    clock, config = Clock(), Config(data=folder / "published")
    open_market(config).close()
    with closing(Market(config, clock)) as market:
        add_companies(market, "KEA", "TUI")
        give_prudentials(market, ["KEA", "TUI"])
        add_auction(market)
        give_grid(market, grid_with_a_tee())
        reach(market, clock, OPENS)
        for code, tranches in book.items():
            submit(market, code, AUCTION, APRIL, tranches)
        reach(market, clock, CLOSES)
    shutil.copytree(config.data, folder / "cleared")
    with closing(Market(config, clock)) as market:
        reach(market, clock, RESULTS)
        with market.read(SYSTEM) as tx:
            (folder / "export.zip").write_bytes(export_auction(tx, AUCTION))


if __name__ == "__main__":
    for name, book in BOOKS.items():
        store(Path(sys.argv[1]) / name, book)
