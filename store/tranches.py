"""The one mapping between bids and the text that a portfolio's tranches are stored as.

Version 1 is a JSON list of rows: [side, type, source, sink, tenths of a MW, cents, FTR id].

Version 2 is a JSON object with a column for each field. A column lists its different values once,
and then each tranche's place in that list, unless all are alike:

    {"version": 2, "count": 3, "columns": {"price": {"values": [500, 725], "places": [0, 1, 0]}, …}}

To store a new field of `Bid`, add a `_Column` and raise `VERSION`. Tranches that were stored before
its `since` get the field's default.
"""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import repeat
from operator import attrgetter
from typing import Any

from domain.auction.bids import Bid
from domain.periods import Month
from domain.products import FtrType, Product, Side
from domain.sharing import records_of
from domain.units import from_cents, from_tenths, to_cents, to_tenths

VERSION = 2


# So that equal values are one object across portfolios too.
_shared = lru_cache(maxsize=1 << 16)


@_shared
def _product(kind: str, source: str, sink: str) -> Product:
    return Product(FtrType(kind), source, sink)


def _same(value: Any) -> Any:
    return value


@dataclass(frozen=True, slots=True)
class _Column:
    """`stored` and `restored` are called once for each different value, not for each tranche."""

    get: Callable[[Bid], Any]
    stored: Callable[[Any], Any] = _same
    restored: Callable[[Any], Any] = _same
    since: int = 1


# A bid's participant and period are its portfolio's.
_COLUMNS = {
    "side": _Column(attrgetter("side"), restored=Side),
    "product": _Column(
        attrgetter("product.type", "product.source", "product.sink"),
        restored=lambda parts: _product(*parts),
    ),
    "volume_mw": _Column(attrgetter("volume_mw"), to_tenths, _shared(from_tenths)),
    "price": _Column(attrgetter("price"), to_cents, _shared(from_cents)),
    "ftr_id": _Column(attrgetter("ftr_id")),
}


def tranches_text(bids: Sequence[Bid]) -> str:
    """One portfolio's bids, in the current version."""
    columns = {
        name: _packed(map(column.get, bids), column.stored) for name, column in _COLUMNS.items()
    }
    document = {"version": VERSION, "count": len(bids), "columns": columns}
    return json.dumps(document, separators=(",", ":"))


def _packed(values: Iterable[Any], stored: Callable[[Any], Any] = _same) -> dict[str, list[Any]]:
    seen: dict[Any, int] = {}
    places = [seen.setdefault(value, len(seen)) for value in values]
    return {"values": list(map(stored, seen))} | ({"places": places} if len(seen) > 1 else {})


class StoredTranches:
    """A stored text of any version, parsed. Only the tranches asked for are made into bids."""

    def __init__(self, document: Any) -> None:
        if not isinstance(document, dict):
            document = _from_version_1(list(document))
        self._version: int = document["version"]
        if self._version > VERSION:
            raise ValueError(f"A later release stored these tranches, as version {self._version}.")
        self._count: int = document["count"]
        self._columns: dict[str, dict[str, list[Any]]] = document["columns"]

    @classmethod
    def parse(cls, text: str) -> "StoredTranches":
        return cls(json.loads(text))

    def __len__(self) -> int:
        return self._count

    def bids(
        self, participant: str, period: Month, positions: Sequence[int] | None = None
    ) -> list[Bid]:
        """Equal values share one object, which halves the memory of a large book."""
        count = self._count if positions is None else len(positions)
        if not count:
            return []
        columns = {
            name: self._values(name, positions, count)
            for name, column in _COLUMNS.items()
            if column.since <= self._version
        }
        return records_of(
            Bid, count, participant=repeat(participant), period=repeat(period), **columns
        )

    def _values(self, name: str, positions: Sequence[int] | None, count: int) -> Iterable[Any]:
        restored, values = _COLUMNS[name].restored, self._columns[name]["values"]
        if len(values) == 1:
            return repeat(restored(values[0]), count)
        places = self._columns[name]["places"]
        if positions is None:
            return map(list(map(restored, values)).__getitem__, places)
        return map(cache(lambda place: restored(values[place])), (places[at] for at in positions))


def _from_version_1(rows: list[list[Any]]) -> dict[str, Any]:
    side, kind, source, sink, tenths, cents, ftr_id = zip(*rows, strict=True) if rows else [()] * 7
    product = zip(kind, source, sink, strict=True)
    columns: dict[str, Iterable[Any]] = {
        "side": side,
        "product": product,
        "volume_mw": tenths,
        "price": cents,
        "ftr_id": ftr_id,
    }
    packed = {name: _packed(values) for name, values in columns.items()}
    return {"version": 1, "count": len(rows), "columns": packed}
