"""An interval's lines as arrays: a month has some 600,000, and few are ever looked at."""

import json
import math
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from domain.rentals.amounts import Line, RentalsPart
from domain.rentals.solved import Floats
from domain.units import from_cents

PARTS = tuple(RentalsPart)
COLUMNS = 8
_STORED_FLOAT = "<f8"


@dataclass(frozen=True, slots=True, eq=False)
class LineTable:
    elements: list[str]
    figures: Floats
    """A row a line: its place in `PARTS`, its cents, then `Line`'s figures, with NaN for none."""

    def lines(self) -> list[Line]:
        """The largest amount first."""
        lines = [
            Line(
                PARTS[int(part)],
                element,
                from_cents(int(cents)),
                price,
                flow_mw,
                *(None if math.isnan(figure) else figure for figure in rest),
            )
            for element, (part, cents, price, flow_mw, *rest) in zip(
                self.elements, self.figures.tolist(), strict=True
            )
        ]
        return sorted(lines, key=lambda line: (-line.amount, line.part, line.element))

    def cents(self) -> Iterator[tuple[RentalsPart, str, int]]:
        parts, cents = self.figures[:, :2].astype(np.int64).T.tolist()
        return zip(map(PARTS.__getitem__, parts), self.elements, cents, strict=True)

    def packed(self) -> bytes:
        figures = self.figures.astype(_STORED_FLOAT, copy=False).tobytes()
        return zlib.compress(b"%b\n%b" % (json.dumps(self.elements).encode(), figures), 1)

    @classmethod
    def unpacked(cls, data: bytes) -> Self:
        elements, _, figures = zlib.decompress(data).partition(b"\n")
        return cls(json.loads(elements), np.frombuffer(figures, _STORED_FLOAT).reshape(-1, COLUMNS))
