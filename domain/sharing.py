"""Work on long columns whose values repeat, as a book's hubs, volumes and prices do."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import MISSING, fields
from itertools import repeat
from operator import attrgetter, is_
from typing import Any, TypeVar

T = TypeVar("T")
U = TypeVar("U")


def map_shared(convert: Callable[[T], U], values: Iterable[T]) -> list[U]:
    """As `map`, but an object that is listed many times is converted once.

    It goes by identity, which is quicker than equality and keeps 1.0 apart from 1.00.
    """
    listed = list(values)  # Holding them all keeps their identities distinct.
    if listed and all(map(is_, listed, repeat(listed[0]))):
        return [convert(listed[0])] * len(listed)
    keys = list(map(id, listed))
    distinct = dict(zip(keys, listed, strict=True))
    if len(distinct) == len(listed):
        return list(map(convert, listed))
    converted = dict(zip(distinct, map(convert, distinct.values()), strict=True))
    return list(map(converted.__getitem__, keys))


def columns_of(items: Sequence[object], *names: str) -> list[list[Any]]:
    """For each attribute, such as "product.sink", its value in every item."""
    return [list(map(attrgetter(name), items)) for name in names]


def records_of(kind: type[T], count: int, /, **columns: Iterable[Any]) -> list[T]:
    """`count` instances of a slotted dataclass, from a column for each field that has no default.

    Filling a field at a time takes a third as long as calling a frozen class's `__init__`.
    """
    dataclass: Any = kind
    defaults = {field.name: field.default for field in fields(dataclass)}
    required = {name for name, default in defaults.items() if default is MISSING}
    if hasattr(kind, "__post_init__") or not required <= columns.keys() <= defaults.keys():
        raise TypeError(f"a {kind.__name__} cannot be made from these columns")
    records = list(map(object.__new__, repeat(kind, count)))
    for name, default in defaults.items():
        values = columns.get(name, repeat(default))
        if len(list(map(getattr(kind, name).__set__, records, values))) < count:
            raise ValueError(f"the column {name} is too short")
    return records
