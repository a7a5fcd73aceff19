"""What every cell goes through before its parser."""

import re
import unicodedata

from domain.error_codes import ErrorCode
from formats.tables.encodings import UNDECODED
from formats.tables.table import BadCell
from formats.tables.writers import unguarded

MAX_CELL_CHARACTERS = 2_000
UNCALCULATED = "#UNCALCULATED!"
"""Stands for a workbook's formula that was saved without its result."""

_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(DIV/0|VALUE|REF|NUM|NULL|SPILL|CALC)!)")
# Exports write ="007" to stop a spreadsheet from making it a number.
_KEPT_AS_TEXT = re.compile(r'="([0-9][-0-9/.]*)"')
_LOOK_ALIKES = (
    dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad"), "")
    | dict.fromkeys(map(ord, "\u00a0\u2009\u202f\u3000"), " ")
    | {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}
)


def clean_text(cell: str) -> str:
    """The cell as its writer saw it, trimmed. Raises ValueError if it holds no usable text."""
    if len(cell) > MAX_CELL_CHARACTERS:
        raise ValueError(f"The cell has more than {MAX_CELL_CHARACTERS:,} characters.")
    if found := _CONTROL.search(cell):
        what = "a NUL" if found[0] == "\0" else f"the control character {ord(found[0])}"
        raise BadCell(f"The cell contains {what}, which is not text.", ErrorCode.INVALID_TEXT)
    if not cell.isascii():
        if UNDECODED in cell:
            message = "The text is in an unknown or mixed encoding. Save the file as CSV UTF-8."
            raise BadCell(message, ErrorCode.INVALID_TEXT)
        cell = unicodedata.normalize("NFC", cell.translate(_LOOK_ALIKES))
    text = cell.strip()
    if not text.startswith(("#", "=", "'")):
        return text
    if text == UNCALCULATED:
        raise ValueError("The formula has no result. Open and save the file in a spreadsheet.")
    if _SPREADSHEET_ERROR.fullmatch(text):
        raise ValueError(f"The cell holds the spreadsheet error {text}.")
    kept = _KEPT_AS_TEXT.fullmatch(text)
    return kept[1] if kept else unguarded(text)
