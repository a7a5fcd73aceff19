"""The sheets of a workbook, as rows of text. xlsx is read here, and xls and ods beside it.

Calamine reads an xlsx sheet's values. It lays them out as a full rectangle, so one far-off cell
could take all the memory there is. It also shows #N/A as blank, and a hidden row like any other.
A survey of the XML first deals with all three.
"""

import io
import re
from collections.abc import Callable
from functools import cache, partial

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from formats.tables.common import Looks, Sheet
from formats.tables.layout import Allowance, Loaded, damage_refused, figure, too_large
from formats.tables.ods import ods_sheets
from formats.tables.packages import Attributes as Attributes
from formats.tables.packages import Package
from formats.tables.text import UNCALCULATED

MAX_EXPANDED_BYTES = 256 * 2**20
MAX_SHEET_CELLS = 6_000_000
MAX_SHEETS = 100
_MAX_PARTS = 2_000
_REFERENCE = re.compile(r"([A-Z]{1,3})([1-9][0-9]{0,8})")
_TRUE = ("1", "true")
_COLUMNS_WATCHED = 1_000


def workbook_sheets(data: bytes, name: str, *, hidden_too: bool = False) -> list[Sheet]:
    allowance = Allowance(name, len(data), MAX_SHEET_CELLS, MAX_EXPANDED_BYTES)
    with damage_refused(name):
        if not data.startswith(b"PK"):
            from formats.tables.xls import xls_sheets  # Few uploads need its libraries.

            sheets = _ready(xls_sheets(data, allowance, MAX_SHEETS))
        elif (
            "content.xml" in (package := Package(data, name, _MAX_PARTS, MAX_EXPANDED_BYTES)).parts
        ):
            sheets = _ready(ods_sheets(package, allowance))
        else:
            sheets = _Workbook(data, package, allowance).sheets()
    _check_count(name, len(sheets))
    return [sheet for sheet in sheets if hidden_too or not sheet.hidden]


def _check_count(name: str, sheets: int) -> None:
    if sheets > MAX_SHEETS:
        raise too_large(name, f"The workbook has more than {MAX_SHEETS} sheets.")


def _ready(sheets: list[tuple[str, bool, Loaded]]) -> list[Sheet]:
    def given(loaded: Loaded) -> Callable[[], Loaded]:
        return lambda: loaded

    return [_sheet(name, hidden, given(loaded)) for name, hidden, loaded in sheets]


def _sheet(name: str, hidden: bool, load: Callable[[], Loaded]) -> Sheet:
    return Sheet(lambda: iter(load().rows), name, hidden=hidden, looks=lambda: load().looks)


class _Workbook:
    def __init__(self, data: bytes, package: Package, allowance: Allowance) -> None:
        self.name, self.package, self.allowance = allowance.name, package, allowance
        self.sheet_parts = self._sheet_parts()
        _check_count(self.name, len(self.sheet_parts))
        if len(set(self.sheet_parts.values())) < len(self.sheet_parts):
            raise ValueError("two sheets share their cells")
        self.string_sizes = self._string_sizes()
        self.striking = self._striking_styles()
        self.book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def sheets(self) -> list[Sheet]:
        return [
            _sheet(
                sheet.name,
                sheet.visible != SheetVisibleEnum.Visible,
                cache(partial(self._load, sheet.name)),
            )
            for sheet in self.book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        ]

    def _load(self, sheet: str) -> Loaded:
        with damage_refused(self.name):
            survey = _Survey(self.string_sizes, self.striking)
            self.package.walk(self.sheet_parts[sheet], survey.start, survey.text)
            self.allowance.spend(sheet, survey.height, survey.width, survey.characters)
            values = self.book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
            shown = cache(figure)
            rows = [[shown(v) if isinstance(v, float) else str(v) for v in row] for row in values]
            loaded = Loaded(rows, survey.looks)
            for (down, across), error in survey.errors.items():
                loaded.put(down, across, error)
            loaded.fill_merged(survey.merged)
            return loaded

    def _sheet_parts(self) -> dict[str, str]:
        targets, parts = {}, {}

        def start(tag: str, attributes: Attributes) -> None:
            if tag == "Relationship":
                target = attributes["Target"].lower().removeprefix("/")
                targets[attributes["Id"]] = "xl/" + target.removeprefix("xl/")
            elif tag == "sheet":
                (link,) = (value for key, value in attributes.items() if key.endswith(":id"))
                if attributes["name"] in parts:
                    raise ValueError("two sheets share a name")
                parts[attributes["name"]] = targets.get(link, attributes["name"])

        self.package.walk("xl/_rels/workbook.xml.rels", start)
        self.package.walk("xl/workbook.xml", start)
        return parts

    def _string_sizes(self) -> list[int]:
        sizes: list[int] = []

        def start(tag: str, attributes: Attributes) -> None:
            if tag == "si":
                sizes.append(0)
            elif tag == "sst" and int(attributes.get("uniqueCount", 0)) > MAX_SHEET_CELLS:
                raise too_large(self.name, "The workbook holds too much text.")

        def text(piece: str) -> None:
            if sizes:
                sizes[-1] += len(piece)

        if "xl/sharedstrings.xml" in self.package.parts:
            self.package.walk("xl/sharedstrings.xml", start, text)
        return sizes

    def _striking_styles(self) -> set[str]:
        """The numbers of the styles whose font is crossed out."""
        fonts: list[bool] = []
        styles: list[int] = []
        section = ""

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal section
            if tag in ("fonts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("fonts", "font"):
                fonts.append(False)
            elif (section, tag) == ("fonts", "strike"):
                fonts[-1] = attributes.get("val", "1") in _TRUE
            elif (section, tag) == ("cellXfs", "xf"):
                styles.append(int(attributes.get("fontId", 0)))

        if "xl/styles.xml" in self.package.parts:
            self.package.walk("xl/styles.xml", start)
        return {str(number) for number, font in enumerate(styles) if any(fonts[font : font + 1])}


class _Survey:
    """How far a sheet's values reach, how much text they repeat, and what calamine does not say."""

    def __init__(self, string_sizes: list[int], striking: set[str]) -> None:
        self.string_sizes, self.striking = string_sizes, striking
        self.height = self.width = self.characters = self.down = self.across = 0
        self.errors: dict[tuple[int, int], str] = {}
        self.looks = Looks()
        self.merged: list[tuple[int, int, int]] = []
        self.tag = self.kind = ""
        self.is_struck = self.is_hidden = False
        self.last_column_hidden = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        self.tag = tag
        if tag == "c":
            self.kind = attributes.get("t", "n")
            self.is_struck = attributes.get("s") in self.striking
            if "r" in attributes:
                self.down, self.across = _place(attributes["r"])
            else:
                self.across += 1
        elif tag in ("v", "is", "f"):
            self.height, self.width = max(self.height, self.down), max(self.width, self.across)
            if tag == "f" and self.kind == "n":
                self.errors[self.down, self.across] = UNCALCULATED
            if self.is_hidden:
                self.looks.hidden_rows.add(self.down)
            if self.is_struck:
                self.looks.struck.add((self.down, self.across))
        elif tag == "row":
            self.down, self.across = int(attributes.get("r", self.down + 1)), 0
            self.is_hidden = attributes.get("hidden") in _TRUE or float(attributes.get("ht", 1)) < 1
        elif tag == "col" and attributes.get("hidden") in _TRUE:
            first = max(int(attributes["min"]), self.last_column_hidden + 1)
            last = min(int(attributes["max"]), _COLUMNS_WATCHED)
            self.looks.hidden_columns.update(range(first, last + 1))
            self.last_column_hidden = max(last, self.last_column_hidden)
        elif tag == "mergeCell":
            corner, _, opposite = attributes["ref"].partition(":")
            top, left = _place(corner)
            self.merged.append((top, _place(opposite or corner)[0], left))

    def text(self, piece: str) -> None:
        if self.tag != "v" or not piece.strip():
            return
        if self.kind == "s":
            self.characters += self.string_sizes[int(piece)]
        elif self.kind == "e":
            self.errors[self.down, self.across] = piece
        else:
            self.errors.pop((self.down, self.across), None)


def _place(reference: str) -> tuple[int, int]:
    """The row and column of a cell such as B7."""
    if not (found := _REFERENCE.fullmatch(reference.upper())):
        raise ValueError("not a cell reference")
    return int(found[2]), _column_number(found[1])


@cache
def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters)))
