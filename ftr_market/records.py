"""The tables that the library returns."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from enum import Enum
from typing import TYPE_CHECKING, Any, overload

from domain.periods import Month

if TYPE_CHECKING:
    import pandas


class Records(Sequence[dict[str, Any]]):
    """A list of dicts that share their keys. Money and volumes in them are exact `Decimal`s."""

    def __init__(self, columns: Iterable[str], rows: Iterable[dict[str, Any]]) -> None:
        self.columns = tuple(columns)
        self._rows = list(rows)

    @classmethod
    def of(cls, rows: Iterable[dict[str, Any]]) -> "Records":
        """Records whose columns are the first row's keys."""
        listed = list(rows)
        return cls(listed[0] if listed else (), listed)

    @overload
    def __getitem__(self, index: int) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, index: slice) -> "Records": ...
    def __getitem__(self, index: int | slice) -> "dict[str, Any] | Records":
        if isinstance(index, slice):
            return Records(self.columns, self._rows[index])
        if isinstance(index, str):
            raise TypeError(f"These are rows. For a column, use to_pandas()[{index!r}].")
        return self._rows[index]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Records) and self._rows == other._rows

    def __repr__(self) -> str:
        return f"<{len(self):,} records of {', '.join(self.columns)}>"

    def to_pandas(self, *, exact: bool = False) -> "pandas.DataFrame":
        """A DataFrame whose figures are floats or, if `exact`, stay `Decimal`s."""
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_pandas() needs pandas: run `pip install pandas`.") from error

        def plain(value: object) -> object:
            if isinstance(value, Decimal):
                return value if exact else float(value)
            return str(value) if isinstance(value, Enum | Month) else value

        return pandas.DataFrame({c: [plain(row[c]) for row in self._rows] for c in self.columns})
