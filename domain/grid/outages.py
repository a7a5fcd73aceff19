"""Allocation Plan 4.3: which planned outages are relevant, and the branches that they remove."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from itertools import combinations

from domain.error_codes import ErrorCode
from domain.errors import Fault, refuse_if_any
from domain.grid.model import Grid
from domain.periods import NZ, Month, nz_date, nz_time

Span = tuple[datetime, datetime]

OUT_OF_SERVICE = ("RS", "OPE")
"""The natures that stop flow: removed from service, and open."""


@dataclass(frozen=True, slots=True)
class PlannedOutage:
    """A daily outage runs from its start's clock time to its end's, on each of its days."""

    block: str
    start: datetime
    end: datetime
    daily: bool = False
    nature: str = "RS"
    status: str = "CONFIRMED"


@dataclass(frozen=True, slots=True)
class OutageRule:
    least_hours: float = 120
    """How long a block is out in the period, in all, before it counts."""
    include_tentative: bool = False
    ignored_blocks: tuple[str, ...] = ()


class OutageVerdict(StrEnum):
    RELEVANT = "RELEVANT"
    TOO_SHORT = "TOO_SHORT"
    PARALLEL = "PARALLEL"
    IGNORED = "IGNORED"
    UNMATCHED = "UNMATCHED"


@dataclass(frozen=True, slots=True)
class BlockOutage:
    """A block that is out at some time in a period, and what the rule makes of it."""

    block: str
    hours: float
    branches: tuple[str, ...]
    verdict: OutageVerdict


class BlockMatcher:
    """Finds the branches of an outage block: a circuit with all its sections, or a transformer."""

    def __init__(self, grid: Grid) -> None:
        self._by_name: dict[str, list[str]] = defaultdict(list)
        self._by_ends: dict[tuple[frozenset[str], str], list[str]] = defaultdict(list)
        self._legs: dict[tuple[frozenset[str], str], list[str]] = defaultdict(list)
        self._banks: dict[str, list[str]] = defaultdict(list)
        self._numbered: set[frozenset[str]] = set()
        self._stations: dict[str, frozenset[str]] = {}
        for branch in grid.branches:
            circuit = _tidy(branch.name.rpartition(".")[0] or branch.name)
            ends = frozenset(bus[:3].upper() for bus in (branch.from_bus, branch.to_bus))
            self._stations[branch.name] = ends
            for name in {_tidy(branch.name), circuit}:
                self._by_name[name].append(branch.name)
            if found := _CIRCUIT.fullmatch(circuit):
                stations, number = found[1].split("_"), found[2] or "1"
                self._by_ends[ends, number].append(branch.name)
                if found[2]:
                    self._numbered.add(frozenset(stations))
                for pair in combinations(stations, 2) if len(stations) == 3 else ():
                    if not ends.isdisjoint(pair):
                        self._legs[frozenset(pair), number].append(branch.name)
            elif found := _BANK.fullmatch(circuit):
                self._banks[found[1]].append(branch.name)

    def branches(self, block: str) -> tuple[str, ...]:
        name = _tidy(block)
        if named := self._by_name.get(name) or self._banks.get(name):
            return tuple(named)
        if not (found := _CIRCUIT.fullmatch(name)):
            return ()
        stations, number = found[1].split("_"), found[2] or "1"
        legs = self._legs.get((frozenset(stations), number), ())
        return tuple(self._circuit(stations, number) or legs)

    def _circuit(self, stations: list[str], number: str) -> list[str]:
        """ISL_KIK_1 is ISL_KIK1.*. A route's only circuit has no number: INV_MAN_2 is INV_MAN.*."""
        route = frozenset(stations)
        suffixes = [number, ""] if number == "1" or route not in self._numbered else [number]
        names = ("_".join(way) + end for way in (stations, stations[::-1]) for end in suffixes)
        if whole := next(filter(None, map(self._by_name.get, names)), None):
            return whole
        if len(stations) == 3:
            return self._through(*stations, number=number)
        return self._by_ends.get((route, number), [])

    def _through(self, start: str, middle: str, end: str, *, number: str) -> list[str]:
        """CYD_CML_TWZ_1 is CYD_TWZ1.*, if that passes CML, or else its two halves."""
        whole = self._circuit([start, end], number)
        if any(middle in self._stations[name] for name in whole):
            return whole
        first, second = (self._circuit([one, middle], number) for one in (start, end))
        return list(dict.fromkeys(first + second)) if first and second else []


_CIRCUIT = re.compile(r"([A-Z]{3}(?:_[A-Z]{3})+)_?([0-9]*)")
_BANK = re.compile(r"([A-Z]{3}_T[0-9]+)[A-Z]")


def _tidy(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.strip().upper())


def branches_named(grid: Grid, names: Sequence[str]) -> list[str]:
    """The branches that a person means by some branch names and outage blocks."""
    if not names:
        return []
    matcher = BlockMatcher(grid)
    refuse_if_any(
        Fault(
            ErrorCode.UNKNOWN_BRANCH,
            f"Outage {name[:60]} matches no branch of the grid.",
            ("outages", n),
        )
        for n, name in enumerate(names)
        if not matcher.branches(name)
    )
    return [branch for name in names for branch in matcher.branches(name)]


def review_outages(
    grid: Grid, outages: Iterable[PlannedOutage], period: Month, rule: OutageRule
) -> list[BlockOutage]:
    """Every block that is out in the period, longest first.

    A block is relevant if it matches a branch and is out for `least_hours`. Parallel circuits
    usually take turns, so one is not relevant if it never overlaps a longer one that is.
    """
    statuses = ("CONFIRMED", "TENTATIVE") if rule.include_tentative else ("CONFIRMED",)
    spans: dict[str, list[Span]] = defaultdict(list)
    whole = period.start, period.end
    for outage in outages:
        if outage.nature in OUT_OF_SERVICE and outage.status in statuses:
            spans[_tidy(outage.block)] += _spans(outage, whole)
    hours = {block: _hours(own) for block, own in spans.items() if own}
    if not hours:
        return []
    matcher, ignored = BlockMatcher(grid), set(map(_tidy, rule.ignored_blocks))
    removed: dict[object, list[str]] = defaultdict(list)
    review = []
    for block in sorted(hours, key=lambda block: (-hours[block], block)):
        branches, beside = matcher.branches(block), removed[_corridor(block)]
        if not branches:
            verdict = OutageVerdict.UNMATCHED
        elif block in ignored:
            verdict = OutageVerdict.IGNORED
        elif hours[block] < rule.least_hours:
            verdict = OutageVerdict.TOO_SHORT
        elif any(not _overlap(spans[block], spans[other]) for other in beside):
            verdict = OutageVerdict.PARALLEL
        else:
            verdict = OutageVerdict.RELEVANT
            beside.append(block)
        review.append(BlockOutage(block, round(hours[block], 2), branches, verdict))
    return review


def relevant_branches(review: Iterable[BlockOutage]) -> tuple[str, ...]:
    relevant = (one for one in review if one.verdict is OutageVerdict.RELEVANT)
    return tuple(sorted({branch for one in relevant for branch in one.branches}))


def _corridor(block: str) -> object:
    """What parallel blocks share: a circuit's stations, or a transformer's station."""
    if found := _CIRCUIT.fullmatch(block):
        return frozenset(found[1].split("_"))
    return re.sub(r"[0-9]+[A-Z]?$", "", block)


def _spans(outage: PlannedOutage, whole: Span) -> list[Span]:
    first, last = max(outage.start, whole[0]), min(outage.end, whole[1])
    if first >= last or not outage.daily:
        return [(first, last)] if first < last else []
    opens, closes = outage.start.astimezone(NZ), outage.end.astimezone(NZ)
    overnight = timedelta(days=closes.time() <= opens.time())
    spans = []
    for number in range(-1, (nz_date(last) - nz_date(first)).days + 1):
        day = nz_date(first) + timedelta(days=number)
        start = max(first, nz_time(day, opens.hour, opens.minute))
        end = min(last, nz_time(day + overnight, closes.hour, closes.minute))
        if start < end:
            spans.append((start, end))
    return spans


def _hours(spans: list[Span]) -> float:
    """Time that two outages share counts once."""
    total, reached = timedelta(), min(spans)[0]
    for start, end in sorted(spans):
        total += max(end, reached) - max(start, reached)
        reached = max(end, reached)
    return total / timedelta(hours=1)


def _overlap(one: list[Span], other: list[Span]) -> bool:
    return _hours(one + other) < _hours(one) + _hours(other) - 1e-6
