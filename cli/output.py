"""How every command prints: tables for people, JSON or CSV for programs, progress to stderr."""

import json
import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, StrEnum
from functools import partial
from itertools import chain, islice
from numbers import Integral
from typing import Annotated
from unicodedata import east_asian_width

import typer

from cli.file_notes import with_file_notes
from domain.sharing import map_shared
from formats.tables.table import printable
from formats.tables.writers import cell_text, csv_chunks, write_csv_columns

_ROWS_AT_ONCE = 5_000


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


FormatOption = Annotated[
    Format,
    typer.Option(
        "--format",
        envvar="FTR_FORMAT",
        case_sensitive=False,
        help="A table for people, or JSON or CSV for programs.",
    ),
]


@dataclass(frozen=True, slots=True)
class ByColumn:
    """Many rows, held as two or more columns, which print several times quicker.

    In JSON they are a list of objects.
    """

    columns: Mapping[str, Sequence[object]]

    def __iter__(self) -> Iterator[Sequence[object]]:
        return zip(*self.columns.values(), strict=True)

    def listing(self, title: str = "") -> "Listing":
        return Listing(list(self.columns), self, title)


@dataclass(frozen=True, slots=True)
class Listing:
    """Rows to print. `note` goes under the table, for people only."""

    headings: Sequence[str]
    rows: Iterable[Sequence[object]]
    title: str = ""
    note: str = ""

    @classmethod
    def of(
        cls, records: Sequence[Mapping[str, object]], title: str = "", note: str = ""
    ) -> "Listing":
        """A listing of the same records that the JSON holds."""
        headings = list(records[0]) if records else []
        return cls(headings, ([record[key] for key in headings] for record in records), title, note)


def show(output: Format, document: object, *listings: Listing, csv: Listing | None = None) -> None:
    """Print `document` as JSON, the listings as tables, or `csv` (or the first listing) as CSV."""
    if output is Format.JSON:
        sys.stdout.writelines(_json_pieces(with_file_notes(document)))
        print()
    elif output is Format.CSV:
        listing = csv or listings[0]
        sys.stdout.flush()
        if isinstance(rows := listing.rows, ByColumn):
            sys.stdout.buffer.write(write_csv_columns(listing.headings, rows.columns.values()))
        else:
            sys.stdout.buffer.writelines(csv_chunks(listing.headings, rows))
        sys.stdout.buffer.flush()
    else:
        for place, listing in enumerate(listings):
            lines = chain([""] if place else [], _table_lines(listing))
            while some := list(islice(lines, _ROWS_AT_ONCE)):
                say("\n".join(some))


def say(text: str) -> None:
    """Print for people, even where the terminal's encoding has no arrow or macron."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))


def progress(message: str) -> None:
    print(printable(message, 2_000), file=sys.stderr, flush=True)


def to_json(value: object) -> str:
    """JSON in which a Decimal is a number with exactly its digits, and NaN or infinity is null."""
    match value:
        case Enum():
            return to_json(value.value)
        case None | bool() | str():
            return json.dumps(value)
        case Decimal():
            return f"{value:f}" if value.is_finite() else "null"
        case float():
            return json.dumps(value) if math.isfinite(value) else "null"
        case Integral():
            return str(value)
        case ByColumn():
            return "".join(_json_pieces(value))
        case Mapping():
            pairs = (f"{json.dumps(cell_text(key))}: {to_json(v)}" for key, v in value.items())
            return "{" + ", ".join(pairs) + "}"
        case Iterable():
            return "[" + ", ".join(map(to_json, value)) + "]"
        case _:
            return json.dumps(cell_text(value))


def _json_pieces(value: object) -> Iterator[str]:
    """What `to_json` gives, a piece at a time, so that a large document is never held whole."""
    if isinstance(value, ByColumn):
        members = (
            map_shared(partial(_member, json.dumps(name)), values)
            for name, values in value.columns.items()
        )
        rows, before = map(", ".join, zip(*members, strict=True)), ""
        yield "["
        while some := list(islice(rows, _ROWS_AT_ONCE)):
            yield before + "{" + "}, {".join(some) + "}"
            before = ", "
        yield "]"
    elif isinstance(value, dict):
        yield "{"
        for place, (key, item) in enumerate(value.items()):
            yield f"{', ' if place else ''}{json.dumps(cell_text(key))}: "
            yield from _json_pieces(item)
        yield "}"
    elif isinstance(value, list):
        yield "["
        for place, item in enumerate(value):
            yield ", " if place else ""
            yield from _json_pieces(item)
        yield "]"
    else:
        yield to_json(value)


def _member(key: str, value: object) -> str:
    return f"{key}: {to_json(value)}"


def _table_lines(listing: Listing) -> Iterator[str]:
    """Plain aligned text: nothing is cut to fit, and users' text is never read as markup."""
    rows = listing.rows
    columns = [*(rows.columns.values() if isinstance(rows, ByColumn) else zip(*rows, strict=True))]
    lines: Iterable[str] = ["(none)"]
    if columns and columns[0]:
        padded = (_padded(*each) for each in zip(listing.headings, columns, strict=True))
        lines = map(str.rstrip, map("  ".join, zip(*padded, strict=True)))
    title, *notes = (
        _shown(part, len(part)) for part in [listing.title, *listing.note.splitlines()]
    )
    return filter(None, chain([title], lines, notes))


def _padded(heading: str, values: Sequence[object]) -> list[str]:
    """A column's heading, rule and cells, all of one width."""
    figures = any(
        isinstance(value, int | float | Decimal) and not isinstance(value, bool)
        for value in values[:1_000]
    )
    texts = [_shown(heading), *map_shared(_shown, values)]
    widths = {text: _width(text) for text in set(texts)}
    width = max(widths.values())
    gaps = ((text, " " * (width - its)) for text, its in widths.items())
    filled = {text: gap + text if figures else text + gap for text, gap in gaps}
    cells = list(map(filled.__getitem__, texts))
    cells.insert(1, "-" * width)
    return cells


def _shown(value: object, most: int = 2_000) -> str:
    if isinstance(value, float):
        value = Decimal(f"{value:.4f}").normalize() + 0
    text = f"{value:,f}" if isinstance(value, Decimal) else cell_text(value)
    return text if text.isprintable() else printable(text, most)


def _width(text: str) -> int:
    return len(text) + (0 if text.isascii() else sum(east_asian_width(c) in "WF" for c in text))
