"""Brings files, records and DataFrames to the one table reader, so all get the same checks."""

import csv
import io
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, is_dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import numpy as np

from domain.auction.bids import Bid, Holding
from domain.error_codes import ErrorCode
from domain.errors import Fault, Refusal, refusal
from formats.bids import BID_HEADINGS, HOLDING_HEADINGS, bid_row, holding_row
from formats.tables import file_bytes
from formats.tables.notes import collected_notes, note
from formats.tables.table import printable
from formats.tables.writers import cell_text, guarded


class DataFrame(Protocol):
    """A pandas or Polars DataFrame. Neither package is imported to read one."""

    @property
    def columns(self) -> Any: ...


PathLike: TypeAlias = str | os.PathLike[str]
TableLike: TypeAlias = PathLike | DataFrame | Iterable[Any]
"""A file, a DataFrame, records (dicts, named tuples or dataclasses), or a dict of columns."""

# Sums of floats miss by about 1e-16 of their size, and no price or volume is above 1e5.
_FLOAT_NOISE = 1e-9
# The reader numbers rows as a spreadsheet does, with the headings in row 1.
_FIRST_ROW = 2

_Columns: TypeAlias = list[tuple[object, Sequence[Any]]]


@dataclass(frozen=True, slots=True, kw_only=True)
class Given:
    """A table as the readers take it."""

    content: bytes
    name: str
    labels: Sequence[object] | None = None
    """What the caller calls each row: a DataFrame's index, or places in a list. None for a file."""

    @property
    def is_empty(self) -> bool:
        return self.labels is not None and not len(self.labels)


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def is_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "dtypes")


def path_of(value: object, name: str) -> Path:
    if not isinstance(value, str | os.PathLike):
        message = f"`{name}` takes a path, not {type(value).__name__}."
        raise refusal(ErrorCode.INVALID_INPUT, message, name)
    # Path.expanduser raises on a file whose name merely starts with a tilde.
    return Path(os.path.expanduser(value))  # noqa: PTH111


def table_of(table: TableLike, name: str, *, to_cents: bool = True) -> Given:
    """`name` is the argument's. With `to_cents`, a float is rid of noise beyond two decimals."""
    if is_path(table):
        path = path_of(table, name)
        return Given(content=file_bytes(path), name=path.name)
    columns, labels = _of_frame(table) if is_frame(table) else _of_records(table, name)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([_text(heading, False) for heading, _ in columns])
    texts = ([_text(value, to_cents) for value in values] for _, values in columns)
    writer.writerows(zip(*texts, strict=True))
    return Given(content=text.getvalue().encode(errors="replace"), name=name, labels=labels)


def filled_table_of(table: TableLike, name: str) -> Given:
    given = table_of(table, name)
    if given.is_empty:
        raise refusal(ErrorCode.EMPTY_FILE, f"{name}: There are no rows.", name)
    return given


@contextmanager
def callers_rows(*tables: Given) -> Iterator[None]:
    """Refusals and notes name the rows of records and DataFrames as their caller knows them."""

    def relabelled(fault: Fault) -> Fault:
        for table in tables:
            if table.labels is not None:
                fault = _relabelled(fault, table.name, table.labels)
        return fault

    notes: list[Fault] = []
    try:
        with collected_notes() as notes:
            yield
    except Refusal as refused:
        raise Refusal(*map(relabelled, refused.faults)) from None
    finally:
        for found in notes:
            note(relabelled(found))


def _relabelled(fault: Fault, name: str, labels: Sequence[object]) -> Fault:
    def label(found: re.Match[str]) -> str:
        place = int(found["row"]) - _FIRST_ROW
        if not 0 <= place < len(labels):
            return found["before"].removesuffix(", ")
        return f"{found['before']}row {printable(str(labels[place]))}"

    own = fault.message.startswith((f"{name},", f"{name}:"))
    before = rf"(?<![^ (]){re.escape(name)}, " + ("|is also in " if own else "")
    message = re.sub(rf"(?P<before>{before})row (?P<row>[0-9]+)", label, fault.message)
    path = fault.path
    if own and path[:1] == ("file",):
        rows = [step - _FIRST_ROW for step in path if isinstance(step, int) and step >= _FIRST_ROW]
        path = (name, *rows, *path[2:])
    return Fault(fault.code, message, path)


def _of_frame(frame: Any) -> tuple[_Columns, Sequence[object]]:
    labels: Sequence[object]
    if hasattr(frame, "get_columns"):
        series, labels = [(each.name, each) for each in frame.get_columns()], range(len(frame))
    else:
        # A column that was made the index is still one of the table's columns.
        named = [name for name in frame.index.names if name is not None and name not in frame]
        series = [*((name, frame.index.get_level_values(name)) for name in named), *frame.items()]
        labels = frame.index.to_list()
    return [(heading, _values(each)) for heading, each in series], labels


def _values(series: Any) -> list[Any]:
    values: list[Any] = series.to_list()
    if str(series.dtype).lower().startswith(("float32", "float[")):
        return [np.float32(value) if isinstance(value, float) else value for value in values]
    return values


def _of_records(table: Any, name: str) -> tuple[_Columns, Sequence[object]]:
    if isinstance(table, Mapping):
        return _of_columns(table, name)
    if not isinstance(table, Iterable) or isinstance(table, bytes):
        message = f"{name}: Give a path, a DataFrame or records, not {type(table).__name__}."
        raise refusal(ErrorCode.INVALID_INPUT, message, name)
    records = [_record(each, name, place) for place, each in enumerate(table)]
    headings = dict.fromkeys(heading for record in records for heading in record)
    return [(h, [record.get(h) for record in records]) for h in headings], range(len(records))


def _of_columns(table: Mapping[Any, Any], name: str) -> tuple[_Columns, Sequence[object]]:
    columns: _Columns = []
    for heading, values in table.items():
        place = f"{name}, column {printable(str(heading))}"
        if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
            message = f"{place}: This is not a list of values. Put a single record in a list."
            raise refusal(ErrorCode.INVALID_INPUT, message, name)
        columns.append((heading, _values(values) if hasattr(values, "to_list") else list(values)))
        if (count := len(columns[-1][1])) != (first := len(columns[0][1])):
            message = f"{place}: There are {count:,} values, but the first column has {first:,}."
            raise refusal(ErrorCode.RAGGED_ROW, message, name)
    return columns, range(len(columns[0][1]) if columns else 0)


def _record(item: Any, name: str, place: int) -> Mapping[Any, Any]:
    if isinstance(item, Mapping):
        return item
    if isinstance(item, Bid):
        return dict(zip(BID_HEADINGS, bid_row(item), strict=True))
    if isinstance(item, Holding):
        return dict(zip(HOLDING_HEADINGS, holding_row(item), strict=True))
    if isinstance(item, tuple) and hasattr(item, "_fields"):
        return dict(zip(item._fields, item, strict=True))
    if is_dataclass(item):
        return {field.name: getattr(item, field.name) for field in fields(item)}
    message = (
        f"{name}, row {place}: A record is a dict, a named tuple or a dataclass, "
        f"not {type(item).__name__}."
    )
    raise refusal(ErrorCode.INVALID_INPUT, message, name, place)


def _text(value: object, to_cents: bool) -> str:
    """A cell as a file would spell it. Every kind of missing value is a blank cell."""
    if type(value) is str:
        return guarded(value) if value.startswith("'") else value
    if isinstance(value, float | np.floating):
        # Widening a float32 directly would turn its 0.1 into 0.10000000149.
        number = float(value if isinstance(value, float) else str(value))
        if math.isnan(number):
            return ""
        if to_cents and abs(number - (rounded := round(number, 2))) < _FLOAT_NOISE:
            number = rounded + 0.0
        return repr(number).removesuffix(".0")
    if type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, np.datetime64) and np.isnat(value):
        return ""
    return "" if isinstance(value, Decimal) and value.is_nan() else cell_text(value)
