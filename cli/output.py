"""How every command prints: tables for people, JSON or CSV for programs, progress to stderr."""

import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, StrEnum
from numbers import Integral
from typing import Annotated
from unicodedata import east_asian_width

import typer

from formats.tables.table import printable
from formats.tables.writers import cell_text, csv_chunks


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
        print(to_json(document))
    elif output is Format.CSV:
        listing = csv or listings[0]
        sys.stdout.flush()
        sys.stdout.buffer.writelines(csv_chunks(listing.headings, listing.rows))
        sys.stdout.buffer.flush()
    else:
        say("\n\n".join(map(_table, listings)))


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
        case Mapping():
            pairs = (f"{json.dumps(cell_text(key))}: {to_json(v)}" for key, v in value.items())
            return "{" + ", ".join(pairs) + "}"
        case Iterable():
            return "[" + ", ".join(map(to_json, value)) + "]"
        case _:
            return json.dumps(cell_text(value))


def _table(listing: Listing) -> str:
    """Plain aligned text: nothing is cut to fit, and users' text is never read as markup."""
    rows = list(listing.rows)
    figures = {
        across
        for row in rows[:1_000]
        for across, value in enumerate(row)
        if isinstance(value, int | float | Decimal) and not isinstance(value, bool)
    }
    texts = [list(map(_shown, row)) for row in [listing.headings, *rows]]
    widths = [max(map(_width, column)) for column in zip(*texts, strict=True)]
    texts.insert(1, ["-" * width for width in widths])

    def padded(across: int, text: str) -> str:
        gap = " " * (widths[across] - _width(text))
        return gap + text if across in figures else text + gap

    lines = ["  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in texts]
    parts = [listing.title, *(lines if rows else ["(none)"]), *listing.note.splitlines()]
    return "\n".join(_shown(part, len(part)) for part in parts if part)


def _shown(value: object, most: int = 2_000) -> str:
    if isinstance(value, float):
        value = Decimal(f"{value:.4f}").normalize() + 0
    text = f"{value:,f}" if isinstance(value, Decimal) else cell_text(value)
    return text if text.isprintable() else printable(text, most)


def _width(text: str) -> int:
    return len(text) + (0 if text.isascii() else sum(east_asian_width(c) in "WF" for c in text))
