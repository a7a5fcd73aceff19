"""What the readers of text files and of workbooks share."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal


@dataclass(slots=True)
class Looks:
    """What a spreadsheet shows that its values do not. Rows and columns count from 1."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    """The row and column of each cell that is crossed out."""


@dataclass(frozen=True, slots=True)
class Sheet:
    """One way to see a file as rows: a workbook's sheet, or text split at one separator."""

    rows: Callable[[], Iterator[Sequence[str]]]
    name: str = ""
    separator: str = ""
    hidden: bool = False
    looks: Callable[[], Looks] = Looks


def bad_file(name: str, message: str, code: str = ErrorCode.UNREADABLE_FILE) -> Refusal:
    return refusal(code, f"{name}: {message}", "file")
