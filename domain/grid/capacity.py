"""Indicative capacity: the most that one path could clear if nothing else were bid."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import permutations

import numpy as np

from domain.error_codes import ErrorCode
from domain.errors import Fault, refuse_if_any
from domain.grid.network import NOISE, Floats
from domain.grid.rows import RowLabel, Rows
from domain.products import FtrType, Product


@dataclass(frozen=True, slots=True)
class PathCapacity:
    """Both are None where nothing limits the path. MW are to two decimals."""

    source: str
    sink: str
    mw: Decimal | None
    limited_by: RowLabel | None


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
