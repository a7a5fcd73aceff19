"""Indicative capacity: the most that one path could clear if nothing else were bid."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import permutations

import numpy as np

from domain.auction.bids import Holding
from domain.error_codes import ErrorCode
from domain.errors import Fault, refuse_if_any
from domain.grid.network import NOISE, Floats
from domain.grid.rows import RowKind, RowLabel, Rows
from domain.products import FtrType, Product

_MOST_NAMED = 20


@dataclass(frozen=True, slots=True)
class PathCapacity:
    """Both are None where nothing limits the path. MW are to two decimals."""

    source: str
    sink: str
    mw: Decimal | None
    limited_by: RowLabel | None


@dataclass(frozen=True, slots=True, kw_only=True)
class OversoldLimit:
    """A row that the FTRs already held exceed. MW are to two decimals, and the limit is scaled."""

    row: RowLabel
    limit_mw: Decimal
    excess_mw: Decimal

    @property
    def held_mw(self) -> Decimal:
        return self.limit_mw + self.excess_mw

    def __str__(self) -> str:
        excess, held, limit = (
            f"{mw.normalize():,f} MW" for mw in (self.excess_mw, self.held_mw, self.limit_mw)
        )
        return f"{self.row} is oversold by {excess}: FTRs held put {held} on a limit of {limit}."


def indicative_capacity(
    rows: Rows, held_mw: Mapping[Product, Decimal] | None = None, release: Fraction | float = 1.0
) -> list[PathCapacity]:
    """For each path, the least room / use over the rows that it uses."""
    room_mw = float(release) * np.maximum(0.0, rows.limit_mw - _use_mw(rows, held_mw or {}))
    # The reciprocal needs no mask: the tightest row is the one with the most use per MW of room.
    per_room = 1 / np.maximum(room_mw, 1e-100)
    capacities = []
    for (a, source), (b, sink) in permutations(enumerate(rows.hubs), 2):
        use = rows.shift[:, a] - rows.shift[:, b]
        strain = use * per_room
        if (most := strain.max(initial=0.0)) <= 0:
            capacities.append(PathCapacity(source, sink, None, None))
            continue
        # Of rows that tie, such as a circuit's sections, name the first on any machine.
        row = int(np.argmax(strain >= most * (1 - NOISE)))
        mw = Decimal(f"{room_mw[row] / use[row]:.2f}")
        capacities.append(PathCapacity(source, sink, mw, rows.label(row)))
    return capacities


def oversold_limits(rows: Rows, held_mw: Mapping[Product, Decimal]) -> list[OversoldLimit]:
    """The limits that holdings exceed, the worst first.

    A branch can be over after hundreds of contingencies, so only its worst row each way is given.
    """
    if not held_mw:
        return []
    excess_mw = np.round(_use_mw(rows, held_mw) - rows.limit_mw, 2)
    over = np.flatnonzero(excess_mw > 0)
    worst: dict[tuple[bool, str, str], OversoldLimit] = {}
    for row in over[np.argsort(-excess_mw[over], kind="stable")].tolist():
        label = rows.label(row)
        if (key := (label.kind is RowKind.GROUP, label.element, label.direction)) not in worst:
            limit, excess = (Decimal(f"{mw[row]:.2f}") for mw in (rows.limit_mw, excess_mw))
            worst[key] = OversoldLimit(row=label, limit_mw=limit, excess_mw=excess)
    return list(worst.values())


def oversold_warnings(oversold: Sequence[OversoldLimit], most: int = _MOST_NAMED) -> list[str]:
    """A sentence for each of the worst limits, and a count of the rest."""
    rest = len(oversold) - most
    more = [f"Limits that are oversold by less: {rest:,} more."] if rest > 0 else []
    return [*map(str, oversold[:most]), *more]


def held_by_product(holdings: Iterable[Holding]) -> dict[Product, Decimal]:
    held_mw: dict[Product, Decimal] = defaultdict(Decimal)
    for holding in holdings:
        held_mw[holding.product] += holding.volume_mw
    return dict(held_mw)


def _use_mw(rows: Rows, held_mw: Mapping[Product, Decimal]) -> Floats:
    """An obligation uses a row by its shift factor. An option never gives counterflow."""
    column = dict(zip(rows.hubs, rows.shift.T, strict=True))
    unknown = {hub for one in held_mw for hub in (one.source, one.sink)} - set(column)
    refuse_if_any(
        Fault(ErrorCode.UNKNOWN_HUB, f"FTRs are held at hub {hub}, which the grid does not have.")
        for hub in sorted(unknown)
    )
    total = np.zeros(len(rows.limit_mw))
    for product, mw in sorted(held_mw.items()):
        use = column[product.source] - column[product.sink]
        total += float(mw) * (np.maximum(use, 0.0) if product.type is FtrType.OPTION else use)
    return total
