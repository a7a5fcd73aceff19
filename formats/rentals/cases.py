"""A solved market case, read an interval at a time."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import pairwise

from domain.products import Hub
from domain.rentals.calculation import Calculation, calculate
from domain.rentals.coverage import Span
from domain.rentals.patterns import Patterns
from domain.rentals.shift_factors import LINK_ENDS
from domain.rentals.solved import SolvedInterval
from formats.cases.archive import Archive
from formats.cases.case import STATIC_NETWORK
from formats.rentals.columns import invalid_case
from formats.rentals.inputs import Inputs
from formats.rentals.members import SHARED, Members
from formats.rentals.solution import Join, interval_minutes, solutions_in
from formats.rentals.topology import Topology


def survey_case(archive: Archive) -> list[Span]:
    """A case's intervals in time order, once every member is found to be there and whole."""
    members = Members(archive)
    for ending in SHARED:
        members.source(ending).check_whole()
    for stamp in members.stamps:
        members.source(STATIC_NETWORK, stamp).check_whole()
    spans = []
    for named, source in members.solutions():
        for stamp, minutes in interval_minutes(source).items():
            members.tick_off(stamp, named, source)
            start = members.start_of(stamp, minutes)
            spans.append(Span(start, start + timedelta(minutes=minutes)))
    members.check_all_solved()
    spans.sort()
    for earlier, later in pairwise(spans):
        if later.start < earlier.end:
            raise invalid_case(f"{archive.name}: the intervals {earlier} and {later} overlap")
    return spans


def solved_intervals(archive: Archive, hubs: Sequence[Hub]) -> Iterator[SolvedInterval]:
    """Each interval, with the shift factors of `hubs` on its own topology."""
    members = Members(archive)
    inputs = Inputs(members, {*LINK_ENDS.values(), *(hub.settlement_node for hub in hubs)})
    topology: Topology | None = None
    join: Join | None = None
    for named, source in members.solutions():
        for solution in solutions_in(source):
            stamp = solution.stamp
            members.tick_off(stamp, named, source)
            network, nodes = members.source(STATIC_NETWORK, stamp), inputs.node_parts(stamp)
            if not (topology and topology.serves(network, nodes)):
                earlier = topology.branches if topology else None
                topology = Topology(network, inputs, nodes, hubs, earlier)
            if not (join and join.serves(topology.branches, solution.branches)):
                join = Join(topology.branches, solution.branches)
            yield join.interval(topology, solution, members.start_of(stamp, solution.minutes))
    members.check_all_solved()


def calculate_case(
    archive: Archive, patterns: Patterns, hubs: Sequence[Hub]
) -> Iterator[Calculation]:
    """A hub that no pattern uses need not be in the case."""
    used = [hub for hub in hubs if hub.code in patterns.hubs_in_use]
    return calculate(solved_intervals(archive, used), patterns)
