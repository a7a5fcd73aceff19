"""Limits on what people type."""

import re

from domain.error_codes import ErrorCode
from domain.errors import Fault

MAX_NAME = 200
MAX_REASON = 2000

# Controls, line breaks, and the marks that make text read in another order than it is stored in.
_NOT_IN_A_NAME = re.compile(r"[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u206f]")


def unfit_character(name: str) -> str | None:
    """Words for the first character that could make a name pass for another, if it has one."""
    if (found := _NOT_IN_A_NAME.search(name)) is None:
        return None
    return (
        f"a control or direction-changing character, U+{ord(found[0]):04X}, "
        f"at position {found.start() + 1}"
    )


def text_faults(
    text: str, *path: str | int, most: int = MAX_NAME, one_line: bool | None = None
) -> list[Fault]:
    """Text that must be given, and be no longer than `most`.

    Unless `one_line` says otherwise, text that is as short as a name must be fit to be one.
    """
    what = str(path[-1]).replace("_", " ") if path else "text"
    if not text.strip():
        return [Fault(ErrorCode.REQUIRED, f"The {what} is blank.", path)]
    if len(text) > most:
        message = f"The {what} has {len(text):,} characters, and the limit is {most:,}."
        return [Fault(ErrorCode.LIMIT_EXCEEDED, message, path)]
    if (most <= MAX_NAME if one_line is None else one_line) and (unfit := unfit_character(text)):
        return [Fault(ErrorCode.INVALID_TEXT, f"The {what} has {unfit}.", path)]
    return []
