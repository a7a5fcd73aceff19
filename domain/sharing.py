"""Work on long columns whose values repeat, as a book's hubs, volumes and prices do."""

from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import Any, TypeVar

T = TypeVar("T")
U = TypeVar("U")


def map_shared(convert: Callable[[T], U], values: Iterable[T]) -> list[U]:
    """As `map`, but an object that is listed many times is converted once.

    It goes by identity, which is quicker than equality and keeps 1.0 apart from 1.00.
    """
    listed = list(values)  # Holding them all keeps their identities distinct.
    keys = list(map(id, listed))
    distinct = dict(zip(keys, listed, strict=True))
    if len(distinct) == len(listed):
        return list(map(convert, listed))
    converted = dict(zip(distinct, map(convert, distinct.values()), strict=True))
    return list(map(converted.__getitem__, keys))


def columns_of(items: Sequence[object], *names: str) -> list[list[Any]]:
    """For each attribute, such as "product.sink", its value in every item."""
    return [list(map(attrgetter(name), items)) for name in names]
