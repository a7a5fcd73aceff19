"""Work on long columns whose values repeat, as a book's hubs, volumes and prices do."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import MISSING, fields, make_dataclass
from functools import cache
from itertools import islice, repeat
from operator import attrgetter, is_
from typing import Any, TypeVar

T = TypeVar("T")
U = TypeVar("U")

# Most runs of a long column hold nothing new, and so cost one look-up for each value.
_RUN = 1_000


def map_shared(convert: Callable[[T], U], values: Iterable[T]) -> list[U]:
    """As `map`, but an object that is listed many times is converted once.

    It goes by identity, which is quicker than equality and keeps 1.0 apart from 1.00.
    """
    listed = list(values)  # Holding them all keeps their identities distinct.
    if listed and all(map(is_, listed, repeat(listed[0]))):
        return [convert(listed[0])] * len(listed)
    known: dict[int, U] = {}
    converted: list[U] = []
    for start in range(0, len(listed), _RUN):
        run = listed[start : start + _RUN]
        try:
            converted += list(map(known.__getitem__, map(id, run)))
            continue
        except KeyError:
            keys = list(map(id, run))
        new = dict(zip(keys, run, strict=True))
        for key in new.keys() & known.keys():
            del new[key]
        known.update(zip(new, map(convert, new.values()), strict=True))
        converted += map(known.__getitem__, keys)
    return converted


def columns_of(items: Sequence[object], *names: str) -> list[list[Any]]:
    """For each attribute, such as "product.sink", its value in every item."""
    return [list(map(attrgetter(name), items)) for name in names]


def records_of(kind: type[T], count: int, /, **columns: Iterable[Any]) -> list[T]:
    """`count` instances of a frozen, slotted dataclass, from its fields' columns.

    A frozen class's own `__init__` is three times slower than another's. So each record is filled
    in as a twin class that is not frozen, and then becomes the class that was asked for.
    """
    twin, defaults = _twin(kind)  # type: ignore[arg-type]
    required = {name for name, default in defaults.items() if default is MISSING}
    if not required <= columns.keys() <= defaults.keys():
        raise TypeError(f"a {kind.__name__} cannot be made from these columns")
    values = (columns.get(name, repeat(default)) for name, default in defaults.items())
    records = list(islice(map(twin, *values), count))
    if len(records) < count:
        raise ValueError("a column is too short")
    for record in records:
        record.__class__ = kind
    return records


@cache
def _twin(kind: Any) -> tuple[Any, dict[str, Any]]:
    """The twin, and each field's default."""
    if hasattr(kind, "__post_init__"):
        raise TypeError(f"a {kind.__name__} checks its fields, so it must be made one at a time")
    defaults = {field.name: field.default for field in fields(kind)}
    return make_dataclass(kind.__name__, defaults, slots=True, eq=False, repr=False), defaults
