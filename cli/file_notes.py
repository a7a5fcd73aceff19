"""The reader's warnings on files, for standard error and for a command's JSON."""

import logging
import sys
from collections.abc import Mapping

_told: list[dict[str, object]] = []


class _Teller(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note = vars(record)["note"]
        told = {"code": note.code, "message": note.message, "path": note.path}
        if told not in _told:
            _told.append(told)
            print(record.getMessage(), file=sys.stderr, flush=True)


def tell_of_file_notes() -> None:
    log = logging.getLogger("ftr_market.files")
    log.handlers, log.propagate = [_Teller()], False
    _told.clear()


def with_file_notes(document: object) -> object:
    """A JSON object gains `file_warnings` if there are any."""
    if _told and isinstance(document, Mapping):
        return {**document, "file_warnings": _told}
    return document
