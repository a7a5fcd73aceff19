"""A solved market case, read an interval at a time."""

from collections.abc import Iterator, Sequence

from domain.products import Hub
from domain.rentals.calculation import Calculation, calculate
from domain.rentals.patterns import Patterns
from domain.rentals.shift_factors import LINK_ENDS
from domain.rentals.solved import SolvedInterval
from formats.cases.archive import Archive
from formats.cases.case import STATIC_NETWORK
from formats.cases.records import stamp_text
from formats.rentals.columns import invalid_case
from formats.rentals.inputs import Inputs
from formats.rentals.members import Members
from formats.rentals.solution import Join, solutions_in
from formats.rentals.topology import Topology


def solved_intervals(archive: Archive, hubs: Sequence[Hub]) -> Iterator[SolvedInterval]:
    """Each interval, with the shift factors of `hubs` on its own topology."""
    members = Members(archive)
    inputs = Inputs(members, {*LINK_ENDS.values(), *(hub.settlement_node for hub in hubs)})
    unsolved = set(members.stamps)
    topology: Topology | None = None
    join: Join | None = None
    for named, source in members.solutions():
        for solution in solutions_in(source):
            stamp = solution.stamp
            if named not in (None, stamp) or stamp not in unsolved:
                cause = "was solved already, or has no .MSSNET file"
                cause = cause if named in (None, stamp) else "is not the one in the file's name"
                raise invalid_case(f"{source.name}: its interval, {stamp_text(stamp)}, {cause}")
            unsolved.remove(stamp)
            network, nodes = members.source(STATIC_NETWORK, stamp), inputs.node_parts(stamp)
            if not (topology and topology.serves(network, nodes)):
                earlier = topology.branches if topology else None
                topology = Topology(network, inputs, nodes, hubs, earlier)
            if not (join and join.serves(topology.branches, solution.branches)):
                join = Join(topology.branches, solution.branches)
            yield join.interval(topology, solution, members.start_of(stamp, solution.minutes))
    if unsolved:
        raise invalid_case(f"{archive.name} lacks a solution for {stamp_text(min(unsolved))}")


def calculate_case(
    archive: Archive, patterns: Patterns, hubs: Sequence[Hub]
) -> Iterator[Calculation]:
    """A hub that no pattern uses need not be in the case."""
    used = [hub for hub in hubs if hub.code in patterns.hubs_in_use]
    return calculate(solved_intervals(archive, used), patterns)
