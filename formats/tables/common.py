"""What the readers of text files and of workbooks share."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal


@dataclass(frozen=True, slots=True)
class Sheet:
    """One way to see a file as rows: a workbook's sheet, or text split at one separator."""

    rows: Callable[[], Iterator[Sequence[str]]]
    name: str = ""
    separator: str = ""


def bad_file(name: str, message: str, code: str = ErrorCode.UNREADABLE_FILE) -> Refusal:
    return refusal(code, f"{name}: {message}", "file")
