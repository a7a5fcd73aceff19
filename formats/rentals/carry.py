"""What one case hands on to the next, since most of a dispatch case is as the last one had it."""

from dataclasses import dataclass, field

from domain.rentals.calculation import PatternFlows
from domain.rentals.patterns import Patterns
from domain.rentals.solved import AcNetwork
from formats.rentals.inputs import Inputs
from formats.rentals.solution import Join
from formats.rentals.topology import Topology

# Dispatch and forecast cases take turns, each with a network of its own.
_TOPOLOGIES_KEPT = 4


@dataclass(slots=True)
class Carry:
    """Give the same one to each case in turn.

    A part is used again only if the tables that it came from compare equal, so no result depends
    on which cases came before.
    """

    inputs: Inputs | None = None
    join: Join | None = None
    topologies: list[Topology] = field(default_factory=list)
    """The latest first."""
    _flows: tuple[Patterns, PatternFlows] | None = None

    def flows_on(self, network: AcNetwork, patterns: Patterns) -> PatternFlows:
        last = self._flows
        if not (last and last[0] is patterns and last[1].network is network):
            last = self._flows = patterns, PatternFlows(network, patterns)
        return last[1]

    def keep(self, topology: Topology) -> None:
        others = [each for each in self.topologies if each.network is not topology.network]
        self.topologies = [topology, *others][:_TOPOLOGIES_KEPT]
