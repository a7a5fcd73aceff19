"""Tells titles, units, totals and footers from rows of data that have a fault in them.

Only a row that cannot be read comes here. It is skipped if it cannot be data, and never in silence.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from domain.error_codes import ErrorCode
from formats.tables import units
from formats.tables.header import Header
from formats.tables.numbers import Number
from formats.tables.table import Column, Table, quoted, squeezed

_LABEL = r"(grand |sub-? ?)?(totals?|sum|average|count)"
_TOTAL = re.compile(rf"{_LABEL}\b.{{0,40}}|.{{1,40}} (sub-?)?totals?:?", re.IGNORECASE)
_BARE_TOTAL = re.compile(r"(grand )?(totals?|sum):?", re.IGNORECASE)
_RULE = re.compile(r"[-–—=_+:|*` ]+")
_FIGURE = Number(lambda value: value, often_large=True)
_ROWS_COMPARED = 5_000
_SUMS_TRIED = 3
_UNLIKELY = "Qq qq?"


@dataclass(frozen=True, slots=True)
class Field:
    """A declared column that the file has."""

    column: Column
    place: int
    read: Callable[[str], Any]

    def takes(self, text: str) -> bool:
        try:
            self.read(text)
        except ValueError:
            return False
        return bool(text.strip())


class StrayRows:
    def __init__(self, table: Table, header: Header, fields: list[Field]) -> None:
        self.table, self.headings, self.fields = table, _filled(header.headings), fields
        self._sums_left = _SUMS_TRIED
        self._typed: list[Field] | None = None

    @property
    def typed(self) -> list[Field]:
        """The columns that do not take just any text."""
        if self._typed is None:
            self._typed = [field for field in self.fields if not field.takes(_UNLIKELY)]
        return self._typed

    def above(self, number: int, cells: Sequence[str]) -> None:
        """A row above the header."""
        if not (texts := _filled(cells)) or re.fullmatch("sep=.?", texts[0], re.IGNORECASE):
            return
        given = [f for f in self.fields if f.column.required or _at(cells, f)]
        if len(given) > 1 and self._has_data(cells) and all(f.takes(_at(cells, f)) for f in given):
            message = "This looks like a row of the table, but is above the header. Move it."
            self.table.doubt(number, message, ErrorCode.INVALID_ROW)
        else:
            self.skip(number, cells, "above the header")

    def settles(self, number: int, cells: Sequence[str], *, is_first: bool) -> bool:
        """Whether it is a row that is no data wherever it stands, and has been dealt with."""
        texts = _filled(cells)
        if len(texts) == len(self.headings) and all(
            squeezed(text) == squeezed(heading)
            for text, heading in zip(texts, self.headings, strict=True)
        ):
            self.skip(number, cells, "a repeat of the header")
        elif _RULE.fullmatch("".join(texts)):
            self.skip(number, cells, "a ruled line")
        elif texts[0].startswith(("# ", "//")) and not self._has_data(cells):
            self.skip(number, cells, "a comment")
        elif self._is_total(cells, texts):
            self.skip(number, cells, "a row of totals")
        elif is_first and self._is_units(cells):
            self._check_units(number, cells)
        else:
            return False
        return True

    def could_be_footer(self, cells: Sequence[str], *, after_gap: bool) -> bool:
        """Words, where a row that was cut short or has the wrong separator would have values."""
        texts = _filled(cells)
        line = " ".join(texts)
        if len(texts) > max(2, len(self.fields) // 2) or not any(map(str.isalpha, line)):
            return False
        if self._has_data(cells):
            return False
        pieces = re.split(r"[,;\t|]", line)
        if len(pieces) >= max(3, sum(field.column.required for field in self.fields)):
            return False
        words = line.split()
        if len(words) == len(self.headings) and self._has_data(words):
            return False
        is_prose = len(words) > 2 or line.startswith(("#", "*", "©")) or ":" in line
        return after_gap or is_prose or squeezed(line) in ("end", "eof")

    def starts_like_data(self, cells: Sequence[str]) -> bool:
        """Whether it has a value that a row above has, such as a bidder's name."""
        for field in self.fields:
            if field.takes(text := _at(cells, field)):
                value, name = field.read(text), field.column.name
                if any(row[name] == value for row in self.table.rows[-_ROWS_COMPARED:]):
                    return True
        return False

    def skip(self, number: int, cells: Sequence[str], what: str) -> None:
        line = " ".join(_filled(cells))
        self.table.note(number, f"skipped as {what}: {quoted(line)}.", ErrorCode.IGNORED_ROW)
        if (unit := units.declared_unit(line)) and any(self._figures):
            message = f"This says that figures are in {quoted(unit)}. Nothing is converted."
            self.table.doubt(number, message, ErrorCode.WRONG_UNIT)

    def drop_last_if_total(self) -> None:
        """A row of totals can be a readable row. Its label and its arithmetic give it away."""
        rows = self.table.rows
        if len(rows) < 2 or not isinstance(label := rows[-1].cells[0], str):
            return
        if not _BARE_TOTAL.fullmatch(label) or not self._figures:
            return
        for field in self.fields:
            *parts, last = (row[field.column.name] for row in rows)
            if field in self._figures:
                is_total = _adds_up(last or 0, parts)
            else:
                # A spreadsheet also sums names that are numbers, such as buses'.
                is_total = last in (label, field.column.default) or _adds_up(
                    _figure(str(last)), [_figure(str(part)) for part in parts]
                )
            if not is_total:
                return
        self.skip(rows.pop().number, [label], "a row of totals")

    @property
    def _figures(self) -> list[Field]:
        return [field for field in self.fields if isinstance(field.column.parse, Number)]

    def _has_data(self, cells: Sequence[str]) -> bool:
        # A hub's column may take any single word, which is then no sign of data.
        return any(f.takes(_at(cells, f)) and not f.takes("Qqq") for f in self.typed)

    def _is_total(self, cells: Sequence[str], texts: list[str]) -> bool:
        words = [text for text in texts if _figure(text) is None and text != "-"]
        if words:
            is_label = all(map(_TOTAL.fullmatch, words))
            # With other columns to fill, a company named Total is not mistaken for one.
            others = [f for f in self.fields if f.column.required and f not in self._figures]
            return is_label and (len(others) > 1 or bool(_BARE_TOTAL.fullmatch(words[0])))
        filled = [field for field in self._figures if _at(cells, field)]
        rows = self.table.rows
        self._sums_left -= 1
        return (
            self._sums_left >= 0
            and len(filled) == len(texts)
            and len(rows) > 1
            and any(
                _adds_up(_figure(_at(cells, field)), [row[field.column.name] for row in rows])
                for field in filled
            )
        )

    def _is_units(self, cells: Sequence[str]) -> bool:
        said = [_at(cells, field) for field in self.typed]
        return (
            any(map(units.looks_like_unit, said))
            and not any(re.search("[1-9]", text) for text in said)
            and not self._has_data(cells)
        )

    def _check_units(self, number: int, cells: Sequence[str]) -> None:
        self.skip(number, cells, "a row of units")
        for field in self.fields:
            text = _at(cells, field)
            if text and (why := units.objection(field.column, text, [text], [""])):
                message = f"By {quoted(text)}, the column {why}"
                self.table.doubt(number, message, ErrorCode.WRONG_UNIT, field.column.name)


def _filled(cells: Sequence[str]) -> list[str]:
    return [text for cell in cells if (text := cell.strip()[:500])]


def _at(cells: Sequence[str], field: Field) -> str:
    return cells[field.place].strip() if field.place < len(cells) else ""


def _figure(text: str) -> Decimal | None:
    try:
        return _FIGURE(text)
    except ValueError:
        return None


def _adds_up(total: Any, parts: list[Any]) -> bool:
    return total is not None and abs(float(total) - sum(float(p or 0) for p in parts)) < 0.001
