"""What all workbooks share: a limit on the work that one may cause, and its cells' text."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from domain.error_codes import ErrorCode
from domain.errors import Refusal
from formats.tables.common import Looks, bad_file
from formats.tables.table import quoted

# A few bytes can describe millions of cells, so a workbook's allowance grows with its size.
# Real ones use well under half of it.
_FREE_CELLS = 500_000
_CELLS_A_BYTE = 4
_FREE_CHARACTERS = 16 * 2**20
_CHARACTERS_A_BYTE = 250
_LEAST_WIDTH = 4
"""A row costs about as much as this many cells, however narrow it is."""


class Allowance:
    """How much more a workbook may unfold to, over all of its sheets."""

    def __init__(self, name: str, size: int, most_cells: int, most_characters: int) -> None:
        self.name = name
        self.cells = min(most_cells, _FREE_CELLS + _CELLS_A_BYTE * size)
        self.characters = min(most_characters, _FREE_CHARACTERS + _CHARACTERS_A_BYTE * size)

    def spend(self, sheet: str, height: int, width: int, characters: int = 0) -> None:
        self.check(sheet, height, width, characters)
        self.cells -= height * max(width, _LEAST_WIDTH)
        self.characters -= characters

    def check(self, sheet: str, height: int, width: int, characters: int = 0) -> None:
        if height * max(width, _LEAST_WIDTH) > self.cells or characters > self.characters:
            raise too_large(
                self.name,
                f"The workbook is too large: sheet {quoted(sheet)} reaches row {height:,} "
                f"and column {width:,}. Delete any stray cells, or save it as CSV.",
            )


@dataclass(slots=True)
class Loaded:
    """One sheet's cells."""

    rows: list[list[str]] = field(default_factory=list)
    looks: Looks = field(default_factory=Looks)

    def put(self, down: int, across: int, text: str) -> None:
        self.rows += [[] for _ in range(down - len(self.rows))]
        row = self.rows[down - 1]
        row += [""] * (across - len(row))
        row[across - 1] = text

    def fill_merged(self, merged: Sequence[tuple[int, int, int]]) -> None:
        """Text merged down a column (top, bottom, column) is shown beside each of those rows.

        A figure is left in its first row, since it may be each row's or their total.
        """
        filled_to: dict[int, int] = {}
        for top, bottom, across in sorted(merged):
            if not filled_to.get(across, 0) < top <= len(self.rows) or across < 1:
                continue
            filled_to[across] = bottom
            text = "".join(self.rows[top - 1][across - 1 : across])
            if text and not text.lstrip("-").replace(".", "", 1).isdigit():
                for down in range(top + 1, min(bottom, len(self.rows)) + 1):
                    if any(self.rows[down - 1]):
                        self.put(down, across, text)


def figure(value: float) -> str:
    """A spreadsheet shows 15 digits: beyond them is only the noise of binary arithmetic."""
    return f"{value:.15g}"


def too_large(name: str, message: str) -> Refusal:
    return bad_file(name, message, ErrorCode.FILE_TOO_LARGE)


@contextmanager
def damage_refused(name: str) -> Iterator[None]:
    try:
        yield
    except (Refusal, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in calamine's Rust is not an Exception.
        message = (
            "The file is damaged, has a password, or is not an xlsx, ods or old-style (.xls) "
            "workbook. Save it as plain xlsx or CSV."
        )
        raise bad_file(name, message) from None
