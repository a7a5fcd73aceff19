"""The sheets of an xlsx workbook, as rows of text.

Calamine reads the values. It lays a sheet out as a full rectangle, so one far-off cell could take
all the memory there is, and it shows #N/A as blank. A survey of the XML first deals with both.
"""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from xml.parsers import expat
from zipfile import ZipFile, ZipInfo

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from domain.error_codes import ErrorCode
from domain.errors import Refusal
from formats.tables.common import Sheet, bad_file
from formats.tables.table import quoted
from formats.tables.text import UNCALCULATED

MAX_EXPANDED_BYTES = 256 * 2**20
MAX_SHEET_CELLS = 6_000_000
MAX_SHEETS = 100
_MAX_PARTS = 2_000
_REFERENCE = re.compile(r"([A-Z]{1,3})([1-9][0-9]{0,8})")

Attributes = dict[str, str]


def workbook_sheets(data: bytes, name: str) -> list[Sheet]:
    with _damage_refused(name):
        book = _Workbook(data, name)
    return [Sheet(partial(book.rows, sheet), sheet) for sheet in book.visible]


@contextmanager
def _damage_refused(name: str) -> Iterator[None]:
    try:
        yield
    except (Refusal, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in calamine's Rust is not an Exception.
        message = "The file is damaged, or is not an xlsx workbook. Save it as xlsx or CSV."
        raise bad_file(name, message) from None


class _Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        self.archive = ZipFile(io.BytesIO(data))
        listed = self.archive.infolist()
        if len(listed) > _MAX_PARTS or sum(part.file_size for part in listed) > MAX_EXPANDED_BYTES:
            raise self._too_large(f"The workbook expands to over {MAX_EXPANDED_BYTES >> 20} MB.")
        self.parts = {part.filename.replace("\\", "/").lower(): part for part in listed}
        if len(self.parts) < len(listed) or self.archive.testzip():
            raise ValueError("the archive's directory does not describe its contents")
        self.sheet_parts = self._sheet_parts()
        if len(self.sheet_parts) > MAX_SHEETS:
            raise self._too_large(f"The workbook has more than {MAX_SHEETS} sheets.")
        self.string_sizes = self._string_sizes()
        self.book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.visible = [
            sheet.name
            for sheet in self.book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]
        self.loaded: dict[str, list[list[str]]] = {}
        self.cells_left = MAX_SHEET_CELLS
        self.characters_left = MAX_EXPANDED_BYTES

    def rows(self, sheet: str) -> Iterator[Sequence[str]]:
        if sheet not in self.loaded:
            with _damage_refused(self.name):
                self.loaded[sheet] = self._load(sheet)
        return iter(self.loaded[sheet])

    def _load(self, sheet: str) -> list[list[str]]:
        survey = _Survey(self.string_sizes)
        self._walk(self.parts[self.sheet_parts[sheet]], survey.start, survey.text)
        self.cells_left -= survey.height * survey.width
        self.characters_left -= survey.characters
        if self.cells_left < 0 or self.characters_left < 0:
            raise self._too_large(
                f"The workbook is too large: sheet {quoted(sheet)} reaches row {survey.height:,} "
                f"and column {survey.width:,}. Delete any stray cells, or save it as CSV."
            )
        values = self.book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        # A spreadsheet shows 15 digits: beyond them is only the noise of binary arithmetic.
        shown = cache("{:.15g}".format)
        rows = [[shown(v) if isinstance(v, float) else str(v) for v in row] for row in values]
        for (down, across), error in survey.errors.items():
            rows += [[] for _ in range(down - len(rows))]
            rows[down - 1] += [""] * (across - len(rows[down - 1]))
            rows[down - 1][across - 1] = error
        return rows

    def _too_large(self, message: str) -> Refusal:
        return bad_file(self.name, message, ErrorCode.FILE_TOO_LARGE)

    def _sheet_parts(self) -> dict[str, str]:
        targets, parts = {}, {}

        def start(tag: str, attributes: Attributes) -> None:
            if tag == "Relationship":
                target = attributes["Target"].lower().removeprefix("/")
                targets[attributes["Id"]] = "xl/" + target.removeprefix("xl/")
            elif tag == "sheet":
                (link,) = (value for key, value in attributes.items() if key.endswith(":id"))
                parts[attributes["name"]] = targets.get(link, "")

        self._walk(self.parts["xl/_rels/workbook.xml.rels"], start)
        self._walk(self.parts["xl/workbook.xml"], start)
        return parts

    def _string_sizes(self) -> list[int]:
        sizes: list[int] = []

        def start(tag: str, attributes: Attributes) -> None:
            if tag == "si":
                sizes.append(0)
            elif tag == "sst" and int(attributes.get("uniqueCount", 0)) > MAX_SHEET_CELLS:
                raise self._too_large("The workbook holds too much text.")

        def text(piece: str) -> None:
            if sizes:
                sizes[-1] += len(piece)

        if part := self.parts.get("xl/sharedstrings.xml"):
            self._walk(part, start, text)
        return sizes

    def _walk(
        self,
        part: ZipInfo,
        start: Callable[[str, Attributes], None],
        text: Callable[[str], None] | None = None,
    ) -> None:
        def no_entities(*_: object) -> None:
            raise ValueError("a workbook has no document type")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = no_entities
        parser.StartElementHandler = lambda tag, found: start(tag.rpartition(":")[2], found)
        parser.CharacterDataHandler = text
        with self.archive.open(part) as file:
            parser.ParseFile(file)


class _Survey:
    """How far a sheet's values reach, how much text they repeat, and which cells are errors."""

    def __init__(self, string_sizes: list[int]) -> None:
        self.string_sizes = string_sizes
        self.height = self.width = self.characters = self.down = self.across = 0
        self.errors: dict[tuple[int, int], str] = {}
        self.tag = self.kind = ""

    def start(self, tag: str, attributes: Attributes) -> None:
        self.tag = tag
        if tag == "c":
            self.kind = attributes.get("t", "n")
            if "r" not in attributes:
                self.across += 1
            elif found := _REFERENCE.fullmatch(attributes["r"].upper()):
                self.across, self.down = _column_number(found[1]), int(found[2])
            else:
                raise ValueError("not a cell reference")
        elif tag == "row":
            self.down, self.across = int(attributes.get("r", self.down + 1)), 0
        elif tag in ("v", "is", "f"):
            self.height, self.width = max(self.height, self.down), max(self.width, self.across)
            if tag == "f" and self.kind == "n":
                self.errors[self.down, self.across] = UNCALCULATED

    def text(self, piece: str) -> None:
        if self.tag != "v" or not piece.strip():
            return
        if self.kind == "s":
            self.characters += self.string_sizes[int(piece)]
        elif self.kind == "e":
            self.errors[self.down, self.across] = piece
        else:
            self.errors.pop((self.down, self.across), None)


@cache
def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters)))
