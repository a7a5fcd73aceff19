"""Shift factors for the rentals: lossless, with each hub at its settlement node alone."""

from collections.abc import Mapping, Sequence

import numpy as np

from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal
from domain.grid.model import Link
from domain.grid.network import Floats, Indices, Network, islands
from domain.products import Hub, Island

LINK_ENDS = {Island.NORTH: Link().north_node, Island.SOUTH: Link().south_node}


def hub_shift_factors(
    from_bus: Indices,
    to_bus: Indices,
    susceptance: Floats,
    nodes: Mapping[str, Mapping[int, float]],
    hubs: Sequence[Hub],
) -> Floats:
    """Schedule 14.3, 7: branches × hubs, against each island's end of the HVDC link.

    `nodes` gives each pricing node's weights by bus. A part on a dead bus is left out.
    """
    bus_count = int(max(from_bus.max(), to_bus.max())) + 1
    island = islands(bus_count, from_bus, to_bus)
    size = np.bincount(island)
    injections = np.zeros((bus_count, len(hubs)))
    references: dict[int, int] = {}
    for column, hub in enumerate(hubs):
        # Where the network has no link, the island's first hub stands in for its end.
        ends = [LINK_ENDS[hub.island], *(h.settlement_node for h in hubs if h.island is hub.island)]
        end = next((node for node in ends if nodes.get(node)), None)
        if end is None or not nodes.get(hub.settlement_node):
            raise _cut_off(hub, "is absent or dead")
        reference = max(nodes[end], key=lambda bus: size[island[bus]])
        references.setdefault(island[reference], reference)
        for bus, weight in nodes[hub.settlement_node].items():
            injections[bus, column] = weight * (island[bus] == island[reference])
        if not injections[:, column].any():
            raise _cut_off(hub, f"is cut off from {end}")
    network = Network(bus_count, from_bus, to_bus, susceptance, list(references.values()))
    return network.shift_factors(injections / injections.sum(axis=0))


def _cut_off(hub: Hub, how: str) -> Refusal:
    return refusal(
        ErrorCode.HUB_CUT_OFF,
        f"{hub.settlement_node}, the settlement node of hub {hub.code}, {how}. "
        f"Supply injection patterns that leave {hub.code} out.",
    )
