"""The sheets of an OpenDocument spreadsheet, as rows of text.

One tag can repeat a row or a cell a million times, and LibreOffice ends most sheets so. Calamine
would unfold them all on opening the file, and does not tell which rows are hidden.
"""

import re

from formats.tables.layout import Allowance, Loaded, figure
from formats.tables.packages import Attributes, Package
from formats.tables.text import MAX_CELL_CHARACTERS, UNCALCULATED

_CELLS = ("table-cell", "covered-table-cell")
_NOT_SHOWN = ("annotation", "frame", "custom-shape", "shapes", "tracked-changes", "dde-links")
_LAST_COLUMN = 16_384
_DURATION = re.compile(r"PT([0-9]+)H([0-9]+)M([0-9.]+)S")


def ods_sheets(package: Package, allowance: Allowance) -> list[tuple[str, bool, Loaded]]:
    """Each sheet's name, whether it is hidden, and its cells."""
    content = _Content(allowance)
    package.walk("content.xml", content.start, content.text, content.end)
    return content.sheets


def _count(attributes: Attributes, key: str) -> int:
    if (count := int(attributes.get(key, 1))) < 1:
        raise ValueError("not a count")
    return count


def _is_hidden(attributes: Attributes) -> bool:
    return attributes.get("table:visibility", "visible") != "visible"


class _Content:
    def __init__(self, allowance: Allowance) -> None:
        self.allowance = allowance
        self.sheets: list[tuple[str, bool, Loaded]] = []
        self.hiding: set[str] = set()
        self.striking: set[str] = set()
        self.style = self.name = ""
        self.unshown = 0
        self.pieces: list[str] | None = None
        self.in_paragraph = False
        self.row: Attributes = {}
        self.cell: Attributes = {}
        self.cells: list[str] = []
        self.struck: list[int] = []
        self._begin_sheet()

    def _begin_sheet(self) -> None:
        self.sheet = Loaded()
        self.down = self.across = self.columns = self.width = self.characters = 0
        self.merged: list[tuple[int, int, int]] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        if self.unshown or tag in _NOT_SHOWN:
            self.unshown += 1
        elif tag in _CELLS:
            self.cell, self.pieces = attributes, []
        elif self.pieces is not None:
            if tag in ("s", "tab", "line-break") or (tag == "p" and self.pieces):
                self.pieces.append(" " * min(_count(attributes, "text:c"), 20))
            self.in_paragraph |= tag == "p"
        elif tag == "table-row":
            self.row, self.cells, self.struck, self.across = attributes, [], [], 0
        elif tag == "table-column":
            first = self.columns + 1
            self.columns += _count(attributes, "table:number-columns-repeated")
            if _is_hidden(attributes):
                last = min(self.columns, _LAST_COLUMN)
                self.allowance.spend(self.name, 1, last - first)
                self.sheet.looks.hidden_columns.update(range(first, last + 1))
        elif tag == "table":
            self._begin_sheet()
            self.name = attributes["table:name"]
            hidden = attributes.get("table:style-name") in self.hiding
            self.sheets.append((self.name, hidden, self.sheet))
        elif tag == "style":
            self.style = attributes.get("style:name", "")
        elif attributes.get("table:display") == "false" and tag == "table-properties":
            self.hiding.add(self.style)
        elif attributes.get("style:text-line-through-style", "none") != "none":
            self.striking.add(self.style)

    def text(self, piece: str) -> None:
        if self.pieces is not None and self.in_paragraph and not self.unshown:
            self.pieces.append(piece)

    def end(self, tag: str) -> None:
        if self.unshown:
            self.unshown -= 1
        elif tag == "p":
            self.in_paragraph = False
        elif tag in _CELLS:
            self._end_cell("" if tag != "table-cell" else self._value())
        elif tag == "table-row":
            self._end_row()
        elif tag == "table":
            self.allowance.spend(self.name, len(self.sheet.rows), self.width, self.characters)
            self.sheet.fill_merged(self.merged)

    def _value(self) -> str:
        cell, shown = self.cell, "".join(self.pieces or ())
        kind = cell.get("office:value-type")
        if cell.get("calcext:value-type") == "error":
            return shown if shown.startswith("#") else "#VALUE!"
        if kind in ("float", "percentage", "currency"):
            return figure(float(cell["office:value"]))
        if kind == "date":
            return cell["office:date-value"].replace("T", " ")
        if kind == "time" and (clock := _DURATION.fullmatch(cell["office:time-value"])):
            return ":".join(clock.groups())
        if kind == "boolean":
            return cell["office:boolean-value"]
        if kind is None and "table:formula" in cell and self.pieces is not None and not shown:
            return "" if cell["table:formula"].count('""') else UNCALCULATED
        return shown[: MAX_CELL_CHARACTERS + 1]

    def _end_cell(self, text: str) -> None:
        self.pieces = None
        first = self.across + 1
        self.across += _count(self.cell, "table:number-columns-repeated")
        if not text:
            return
        self.allowance.check(self.name, self.down + 1, self.across)
        self.cells += [""] * (first - 1 - len(self.cells)) + [text] * (self.across - first + 1)
        if self.cell.get("table:style-name") in self.striking:
            self.struck += range(first, self.across + 1)
        if (spanned := _count(self.cell, "table:number-rows-spanned")) > 1:
            self.merged.append((self.down + 1, self.down + spanned, first))

    def _end_row(self) -> None:
        first = self.down + 1
        self.down += _count(self.row, "table:number-rows-repeated")
        if not self.cells:
            return
        numbers = range(first, self.down + 1)
        self.width = max(self.width, len(self.cells))
        self.characters += len(numbers) * sum(map(len, self.cells))
        self.allowance.check(self.name, self.down, self.width, self.characters)
        rows, looks = self.sheet.rows, self.sheet.looks
        rows += [[] for _ in range(first - 1 - len(rows))]
        rows += [list(self.cells) for _ in numbers]
        looks.struck.update((down, across) for across in self.struck for down in numbers)
        if _is_hidden(self.row):
            looks.hidden_rows.update(numbers)
