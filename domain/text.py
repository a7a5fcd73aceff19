"""Limits on what people type."""

from domain.error_codes import ErrorCode
from domain.errors import Fault

MAX_NAME = 200
MAX_REASON = 2000


def text_faults(text: str, *path: str | int, most: int = MAX_NAME) -> list[Fault]:
    """Text that must be given, and be no longer than `most`."""
    what = str(path[-1]).replace("_", " ") if path else "text"
    if not text.strip():
        return [Fault(ErrorCode.REQUIRED, f"The {what} is blank.", path)]
    if len(text) > most:
        message = f"The {what} has {len(text):,} characters, and the limit is {most:,}."
        return [Fault(ErrorCode.LIMIT_EXCEEDED, message, path)]
    return []
