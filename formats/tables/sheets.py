"""From a file's bytes to rows of text."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path

from domain.error_codes import ErrorCode
from formats.tables.common import Sheet as Sheet
from formats.tables.common import bad_file as bad_file
from formats.tables.encodings import decode
from formats.tables.table import printable

MAX_FILE_BYTES = 64 * 2**20

_OTHER_FORMATS = {
    b"{\\rtf": "a word processor's document",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed with gzip",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}


def file_bytes(path: Path | str) -> bytes:
    """A file's contents, stopping just past the size that the reader refuses."""
    with Path(path).open("rb") as file:
        return file.read(MAX_FILE_BYTES + 1)


def is_workbook(data: bytes | str) -> bool:
    return isinstance(data, bytes) and data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_names(data: bytes | str, file_name: str) -> list[str]:
    """The names of a workbook's visible sheets. A text file has none."""
    return [sheet.name for sheet in sheets_of(data, printable(file_name, 200)) if sheet.name]


def sheets_of(data: bytes | str, name: str, *, hidden_too: bool = False) -> list[Sheet]:
    """The contents decide the format: a file's name is often wrong about it."""
    if len(data) > MAX_FILE_BYTES:
        raise bad_file(
            name, f"The file is over {MAX_FILE_BYTES >> 20} MB.", ErrorCode.FILE_TOO_LARGE
        )
    if isinstance(data, bytes) and is_workbook(data):
        from formats.tables.workbooks import workbook_sheets  # Most uploads never need it.

        return workbook_sheets(data, name, hidden_too=hidden_too)
    text = (data if isinstance(data, str) else _text(data, name)).lstrip("\ufeff").rstrip("\x1a")
    if re.match(r"\s{0,100}<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise bad_file(name, "The file is a web page or XML. Open it, and save it as CSV or xlsx.")
    # Splitting bytes takes a quarter of the memory that io.StringIO does.
    encoded = text.encode(errors="replace")
    declared = re.match(r'"?sep=([^\w\r\n" ])"?[,;\t]*[\r\n]', text, re.IGNORECASE)
    return [
        Sheet(partial(_split, encoded, separator), separator=separator)
        for separator in (declared[1] if declared else ",\t;|")
        if declared or separator == "," or separator in text
    ]


def _split(encoded: bytes, separator: str) -> Iterator[Sequence[str]]:
    lines = io.TextIOWrapper(io.BytesIO(encoded), encoding="utf-8", newline="")
    # One more line comes out as an empty last row, unless an open quotation mark swallows it.
    rows = csv.reader(chain(lines, ["\n"]), delimiter=separator, skipinitialspace=True)
    row = next(rows)
    try:
        for following in rows:
            yield row
            row = following
    except csv.Error:
        yield row
        raise
    if row:
        raise csv.Error("a quotation mark is left open")


def _text(data: bytes, name: str) -> str:
    for start, what in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise bad_file(name, f"The file is {what}. Save it as CSV or plain xlsx.")
    return decode(data)
