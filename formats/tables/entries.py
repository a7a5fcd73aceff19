"""A list that came either from a file or typed into a request, with one report on it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from domain.error_codes import ErrorCode
from domain.errors import Fault, refuse_if_any
from formats.tables.table import MAX_FAULTS, Table

T = TypeVar("T")


@dataclass
class Entries(Generic[T]):
    """Lets one check serve both: it faults an item by its index, and the report says where."""

    source: Table | str
    """The file's table, or the name of the request's list."""
    items: list[T] = field(default_factory=list)
    places: list[int] = field(default_factory=list)
    """Each item's row number in the file, or its index in the list."""
    _listed: list[Fault] = field(default_factory=list)

    @classmethod
    def typed(cls, name: str, items: Iterable[T]) -> "Entries[T]":
        listed = list(items)
        return cls(name, listed, list(range(len(listed))))

    def report(self, faults: Iterable[Fault]) -> None:
        """Add faults whose paths are (index in `items`, field)."""
        for fault in faults:
            index, column = fault.path
            self.fault_at(self.places[int(index)], str(column), fault)

    def fault_at(self, place: int, column: str, fault: Fault) -> None:
        if isinstance(self.source, Table):
            self.source.fault(place, column, fault.message, fault.code)
        else:
            message = f"Entry {place + 1} of {self.source}: {fault.message}"
            self._listed.append(Fault(fault.code, message, (self.source, place, column)))

    @property
    def faults(self) -> list[Fault]:
        if isinstance(self.source, Table):
            return self.source.faults
        faults = sorted(self._listed, key=lambda fault: fault.path[1])[:MAX_FAULTS]
        if more := len(self._listed) - len(faults):
            faults.append(
                Fault(ErrorCode.MORE_FAULTS, f"Faults not shown: {more:,}.", (self.source,))
            )
        return faults

    def check(self) -> None:
        refuse_if_any(self.faults)
