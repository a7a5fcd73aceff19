"""2,000 obligations on the 2025 case, beside PyPSA's security-constrained optimiser.

Both start from the parsed grid and bids. Ours does more: it prices every product, breaks ties and
checks the result. PyPSA is given only the branches that hub flows reach, and is not charged for
finding them.
"""

import logging
import sys
import warnings
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.measure import at_least, at_most, best_seconds, in_fresh_process, real_data
from domain.auction.bids import Bid
from domain.auction.clearing import clear_period
from domain.grid.feasibility import build_rows
from domain.grid.model import Branch, Grid, GridPolicy
from domain.grid.network import Network, bridges
from domain.grid.topology import topology_of
from formats.bids import read_bids
from formats.grid import read_grid
from tests.support.books import BOOKS

RELEASE, SCALING = 0.25, 0.8
NO_LIMIT_MW = 1e6
LEAST_SHIFT = 1e-7


@dataclass(frozen=True)
class Reached:
    branches: list[Branch]
    contingencies: list[str]


def inputs() -> tuple[Grid, list[Bid]]:
    data = real_data() / "data"
    bids = read_bids((BOOKS / "obligations.csv").read_bytes(), "obligations.csv")
    return read_grid(data / "cases/MSS_251302025022230925_0X.ZIP"), bids


def ours(grid: Grid, bids: list[Bid]) -> float:
    rows = build_rows(grid, GridPolicy(scaling=SCALING))
    return float(clear_period(rows, bids, release=RELEASE).value_per_hour)


def ours_from_files() -> float:
    return ours(*inputs())


def one_rating_mw(branch: Branch) -> float:
    """PyPSA has one rating for both directions."""
    return min(branch.forward_mw or NO_LIMIT_MW, branch.reverse_mw or NO_LIMIT_MW)


def with_one_rating(grid: Grid) -> Grid:
    """The grid as PyPSA sees it, on which the two values must agree."""
    ratings = ((branch, one_rating_mw(branch)) for branch in grid.branches)
    branches = tuple(replace(branch, forward_mw=mw, reverse_mw=mw) for branch, mw in ratings)
    return replace(grid, branches=branches)


def reached_by_hubs(grid: Grid) -> Reached:
    whole = topology_of(grid, ())
    susceptance = np.array([branch.susceptance for branch in whole.branches])
    network = Network(whole.bus_count, whole.from_bus, whole.to_bus, susceptance, whole.references)
    kept = np.flatnonzero(np.abs(network.shift_factors(whole.injections)).max(axis=1) > LEAST_SHIFT)
    splits = bridges(whole.bus_count, whole.from_bus[kept], whole.to_bus[kept])
    return Reached(
        [whole.branches[n] for n in kept], [whole.branches[n].name for n in kept[~splits]]
    )


def pypsa_value(grid: Grid, reached: Reached, bids: list[Bid]) -> float:
    """A bid is a link from its sink to its source: the grid must carry the power back."""
    import pypsa

    def bus(node: str) -> str:
        buses = grid.buses_of(node)
        return max(buses, key=buses.__getitem__)

    hub_bus = {hub.code: bus(hub.settlement_node) for hub in grid.hubs}
    lines, link, share = reached.branches, grid.link, RELEASE * SCALING
    assert link is not None
    network = pypsa.Network()
    network.add("Bus", sorted({end for line in lines for end in (line.from_bus, line.to_bus)}))
    network.add(
        "Line",
        [line.name for line in lines],
        bus0=[line.from_bus for line in lines],
        bus1=[line.to_bus for line in lines],
        x=[1 / line.susceptance for line in lines],
        s_nom=[share * one_rating_mw(line) for line in lines],
    )
    network.add(
        "Link",
        "HVDC",
        bus0=bus(link.south_node),
        bus1=bus(link.north_node),
        p_nom=share * link.north_mw,
        p_min_pu=-link.south_mw / link.north_mw,
    )
    network.add(
        "Link",
        [f"bid {number}" for number in range(len(bids))],
        bus0=[hub_bus[bid.product.sink] for bid in bids],
        bus1=[hub_bus[bid.product.source] for bid in bids],
        p_nom=[float(bid.volume_mw) for bid in bids],
        marginal_cost=[-float(bid.price) for bid in bids],
    )
    network.optimize.optimize_security_constrained(
        branch_outages=reached.contingencies,
        solver_name="highs",
        io_api="direct",
        log_to_console=False,
    )
    return -float(network.objective)


def main() -> bool:
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    our_value, peak_mb = in_fresh_process(ours_from_files)
    grid, bids = inputs()
    reached = reached_by_hubs(grid)
    their_values: list[float] = []
    our_seconds, their_seconds = best_seconds(
        lambda: ours(grid, bids), lambda: their_values.append(pypsa_value(grid, reached, bids))
    )
    print(f"{len(bids):,} obligations; PyPSA has {len(reached.branches)} branches")
    print(f"Ours:  {our_seconds:.3f} s, ${our_value:,.2f} an hour")
    print(f"PyPSA: {their_seconds:.3f} s, ${their_values[0]:,.2f} an hour")
    gap = abs(ours(with_one_rating(grid), bids) - their_values[0])
    return all(
        [
            at_most("Difference in value, with one rating a branch in both", gap, 0.05, " $/h"),
            at_least("Faster than PyPSA", their_seconds / our_seconds, 25),
            at_most("Peak memory, in a process without PyPSA", peak_mb, 400, " MB"),
        ]
    )


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
