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
from domain.grid.model import Grid, circuit_of
from domain.periods import NZ, Month, nz_date, nz_time

Span = tuple[datetime, datetime]

OUT_OF_SERVICE = ("RS", "OPE")
"""The natures that stop flow: removed from service, and open."""

POLES = ("POLE_2", "POLE_3")
BIPOLE = "BIPOLE"
"""Both poles at once."""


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
    HVDC_POLE = "HVDC_POLE"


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
            circuit = _tidy(circuit_of(branch.name))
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
_POLE = re.compile(r"(?:(?:HAY|BEN|HVDC)_?)?(?:POLE_?([23])|BI_?POLE)")
# The link's two lines have kept their numbers since pole 3 replaced pole 1.
_POLE_LINE = re.compile(r"(?:BEN_HAY|HAY_BEN)_?([12])(?:\.1)?")


def poles_of(block: str) -> tuple[str, ...]:
    """The HVDC poles that an outage block stops: HAY_POLE_2 and BEN_HAY_2 both stop POLE_2."""
    if found := _POLE.fullmatch(_tidy(block)):
        return (f"POLE_{found[1]}",) if found[1] else POLES
    if found := _POLE_LINE.fullmatch(_tidy(block)):
        return ("POLE_3" if found[1] == "1" else "POLE_2",)
    return ()


def block_key(block: str) -> str:
    """A block's name in the one spelling by which blocks are compared."""
    return _tidy(block)


def _tidy(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.strip().upper())


def branches_named(grid: Grid, names: Sequence[str], key: str = "outages") -> list[str]:
    """The branches that a person means by some names, listed as `outages` or as `unmonitored`."""
    if not names:
        return []
    matcher = BlockMatcher(grid)
    what = "Outage" if key == "outages" else "Unmonitored branch"
    refuse_if_any(
        Fault(
            ErrorCode.UNKNOWN_BRANCH,
            f"{what} {name[:60]} matches no branch of the grid."
            + (" For an HVDC pole, lower the link's limits." if poles_of(name) else ""),
            (key, number),
        )
        for number, name in enumerate(names)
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
    spans = _spans_by_block(outages, period, rule)
    hours = {block: _hours(own) for block, own in spans.items()}
    if not hours:
        return []
    matcher, ignored = BlockMatcher(grid), set(map(_tidy, rule.ignored_blocks))
    removed: dict[object, list[str]] = defaultdict(list)
    poles = _assets_out(matcher, spans, rule)
    review = []
    for block in sorted(hours, key=lambda block: (-hours[block], block)):
        branches, beside = matcher.branches(block), removed[_corridor(block)]
        if not branches and not poles_of(block):
            verdict = OutageVerdict.UNMATCHED
        elif block in ignored:
            verdict = OutageVerdict.IGNORED
        elif not branches:
            counts = not poles.isdisjoint(poles_of(block))
            verdict = OutageVerdict.HVDC_POLE if counts else OutageVerdict.TOO_SHORT
        elif hours[block] < rule.least_hours:
            verdict = OutageVerdict.TOO_SHORT
        elif any(not _overlap(spans[block], spans[other]) for other in beside):
            verdict = OutageVerdict.PARALLEL
        else:
            verdict = OutageVerdict.RELEVANT
            beside.append(block)
        review.append(BlockOutage(block, round(hours[block], 2), branches, verdict))
    return review


def assets_out(
    grid: Grid, outages: Iterable[PlannedOutage], period: Month, rule: OutageRule
) -> frozenset[str]:
    """What is out for `least_hours` and is no branch: poles, the bipole, and other blocks.

    A pole is out while any of its blocks is, at either end of the link.
    """
    spans = _spans_by_block(outages, period, rule)
    return _assets_out(BlockMatcher(grid), spans, rule) if spans else frozenset()


def _assets_out(
    matcher: BlockMatcher, spans: dict[str, list[Span]], rule: OutageRule
) -> frozenset[str]:
    ignored = set(map(_tidy, rule.ignored_blocks))
    by_asset: dict[str, list[Span]] = defaultdict(list)
    for block, own in spans.items():
        if block not in ignored and not matcher.branches(block):
            for asset in poles_of(block) or (block,):
                by_asset[asset] += own
    hours = {asset: _hours(own) for asset, own in by_asset.items()}
    if all(pole in hours for pole in POLES):
        either = _hours([span for pole in POLES for span in by_asset[pole]])
        hours[BIPOLE] = round(sum(hours[pole] for pole in POLES) - either, 6)
    return frozenset(asset for asset, out in hours.items() if out and out >= rule.least_hours)


def _spans_by_block(
    outages: Iterable[PlannedOutage], period: Month, rule: OutageRule
) -> dict[str, list[Span]]:
    statuses = ("CONFIRMED", "TENTATIVE") if rule.include_tentative else ("CONFIRMED",)
    spans: dict[str, list[Span]] = defaultdict(list)
    whole = period.start, period.end
    for outage in outages:
        if outage.nature in OUT_OF_SERVICE and outage.status in statuses:
            spans[_tidy(outage.block)] += _spans(outage, whole)
    return {block: own for block, own in spans.items() if own}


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
