"""The tables that the library returns."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from enum import Enum
from typing import TYPE_CHECKING, Any, overload

from domain.periods import Month
from domain.sharing import map_shared

if TYPE_CHECKING:
    import pandas


class Records(Sequence[dict[str, Any]]):
    """A list of dicts that share their keys. Money and volumes in them are exact `Decimal`s."""

    def __init__(self, columns: Iterable[str], rows: Iterable[dict[str, Any]]) -> None:
        self.columns = tuple(columns)
        self._made: list[dict[str, Any]] | None = list(rows)
        self._values: Mapping[str, Sequence[Any]] = {}

    @classmethod
    def of(cls, rows: Iterable[dict[str, Any]]) -> "Records":
        """Records whose columns are the first row's keys."""
        listed = list(rows)
        return cls(listed[0] if listed else (), listed)

    @classmethod
    def from_columns(cls, columns: Mapping[str, Sequence[Any]]) -> "Records":
        """Records whose dicts are not made until they are wanted."""
        records = cls(columns, ())
        records._made, records._values = None, columns
        return records

    @property
    def _rows(self) -> list[dict[str, Any]]:
        if self._made is None:
            rows = zip(*self._values.values(), strict=True)
            self._made = [dict(zip(self.columns, row, strict=True)) for row in rows]
        return self._made

    def to_columns(self) -> dict[str, list[Any]]:
        """Each column's values, by its name."""
        if self._made is None:
            return {name: list(values) for name, values in self._values.items()}
        return {name: [row[name] for row in self._made] for name in self.columns}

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
        return len(next(iter(self._values.values()), ()) if self._made is None else self._made)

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

        return pandas.DataFrame({c: map_shared(plain, v) for c, v in self.to_columns().items()})
