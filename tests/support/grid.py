"""Gives a test's market a network model."""

from formats.grid import sample_grid
from services.actor import SYSTEM
from services.grid.inputs import add_network, check_network


def give_grid(market, grid=None):
    """The sample by default. Its hubs must be the market's, and it serves every period."""
    network = check_network(grid or sample_grid(), "made-up grid")
    with market.write(SYSTEM) as tx:
        return add_network(tx, network).id
