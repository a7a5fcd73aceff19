"""The rentals take each hub's shift factors within its island, so that must be the right one."""

from collections.abc import Sequence

from domain.error_codes import ErrorCode
from domain.errors import Fault
from domain.grid.model import Grid
from domain.grid.topology import live_buses
from domain.products import Hub, Island


def island_faults(grid: Grid, hubs: Sequence[Hub]) -> dict[Hub, Fault]:
    """For each hub whose settlement node the grid has on the other island."""
    if grid.link is None:
        return {}
    ends = {Island.NORTH: grid.link.north_node, Island.SOUTH: grid.link.south_node}
    buses = {island: live_buses(grid.branches, grid.buses_of(end)) for island, end in ends.items()}
    return {
        hub: Fault(
            ErrorCode.WRONG_ISLAND,
            f"The grid has {hub.settlement_node}, the node of hub {hub.code}, in the "
            f"{island.name.title()} Island, not the {hub.island.name.title()}.",
        )
        for hub in hubs
        for island in Island
        if island is not hub.island
        and not buses[island].isdisjoint(grid.buses_of(hub.settlement_node))
    }
