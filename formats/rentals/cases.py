"""A solved market case, read an interval at a time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

from domain.errors import Refusal
from domain.periods import nz_text
from domain.products import Hub
from domain.rentals.calculation import Calculation
from domain.rentals.coverage import Span
from domain.rentals.patterns import Patterns
from domain.rentals.shift_factors import LINK_ENDS
from domain.rentals.solved import SolvedInterval
from domain.rentals.weights import period_start_at
from formats.cases.archive import Archive
from formats.cases.case import STATIC_NETWORK
from formats.rentals.carry import Carry
from formats.rentals.columns import invalid_case
from formats.rentals.constraints import refuse_mixed_constraints
from formats.rentals.inputs import Inputs
from formats.rentals.members import SHARED, Members
from formats.rentals.solution import Join, interval_minutes, solutions_in
from formats.rentals.topology import Topology


def survey_case(archive: Archive, *, whole: bool = True) -> list[Span]:
    """A case's intervals in time order, once every member is found to be there and whole.

    Without `whole`, only the solutions are opened. Other damage shows when it is calculated.
    """
    members = Members(archive)
    for ending in SHARED if whole else ():
        members.source(ending).check_whole()
    for stamp in members.stamps if whole else ():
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


def solved_intervals(
    archive: Archive,
    hubs: Sequence[Hub],
    *,
    seconds: Mapping[datetime, int] | None = None,
    carry: Carry | None = None,
    allow_mixed: bool = False,
) -> Iterator[SolvedInterval]:
    """Each interval, with the shift factors of `hubs` on its own topology.

    `seconds` has the case's weights by the starts of their trading periods, and only the interval
    in each of those is given. A binding mixed constraint is refused unless `allow_mixed` is set,
    and the caller must then account for it.
    """
    members, carry = Members(archive), carry or Carry()
    nodes = {*LINK_ENDS.values(), *(hub.settlement_node for hub in hubs)}
    inputs = carry.inputs = Inputs(members, nodes, carry.inputs)
    unused = dict(seconds or {})
    for named, source in members.solutions(seconds):
        for solution in solutions_in(source):
            members.tick_off(solution.stamp, named, source)
            start, weight = members.start_of(solution.stamp, solution.minutes), None
            if seconds is not None:
                if (period := period_start_at(start)) not in seconds:
                    continue
                if (weight := unused.pop(period, None)) is None:
                    raise _misweighted(archive, period, "several intervals")
            if not allow_mixed:
                refuse_mixed_constraints(solution.constraints)
            topology = _topology(members, inputs, solution.stamp, hubs, carry)
            if not (carry.join and carry.join.serves(topology.branches, solution.branches)):
                carry.join = Join(topology.branches, solution.branches)
            yield replace(carry.join.interval(topology, solution, start), seconds=weight)
    members.check_all_solved()
    if unused:
        raise _misweighted(archive, min(unused), "no interval")


def _misweighted(archive: Archive, period: datetime, has: str) -> Refusal:
    return invalid_case(
        f"{archive.name} has seconds in the trading period from {nz_text(period)}, but {has} there"
    )


def _topology(
    members: Members, inputs: Inputs, stamp: datetime, hubs: Sequence[Hub], carry: Carry
) -> Topology:
    network, nodes = members.source(STATIC_NETWORK, stamp), inputs.node_parts(stamp)
    usable = [
        each
        for each in carry.topologies
        if each.branches.inputs.catalogue is inputs.catalogue and each.hubs == tuple(hubs)
    ]
    if same := next((each for each in usable if each.serves(network, nodes)), None):
        topology = same.for_inputs(inputs)
    else:
        earlier = usable[0].branches.for_inputs(inputs) if usable else None
        topology = Topology(network, inputs, nodes, hubs, earlier)
    carry.keep(topology)
    return topology


def calculate_case(
    archive: Archive,
    patterns: Patterns,
    hubs: Sequence[Hub],
    *,
    seconds: Mapping[datetime, int] | None = None,
    carry: Carry | None = None,
    allow_mixed: bool = False,
) -> Iterator[Calculation]:
    """A hub that no pattern uses need not be in the case. See `solved_intervals` for the rest."""
    in_use, carry = patterns.hubs_in_use, carry or Carry()
    used = [hub for hub in hubs if hub.code in in_use]
    for interval in solved_intervals(
        archive, used, seconds=seconds, carry=carry, allow_mixed=allow_mixed
    ):
        yield Calculation(interval, carry.flows_on(interval.network, patterns))
