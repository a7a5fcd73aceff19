"""How a command calls `ftr_market`: its notes go to standard error, and its arguments are flags."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from cli.output import progress
from domain.errors import Refusal

_FLAGS = {
    "added_hubs": "--hub",
    "contingencies": "--contingencies",
    "detail": "--detail",
    "grid": "--grid",
    "hubs": "--hubs",
    "interval": "--interval",
    "jobs": "--jobs",
    "mixed": "--mixed",
    "patterns": "--patterns",
    "period": "--period",
    "release": "--release",
    "seconds": "--seconds",
    "warnings": "--format json",
}


class _Progress(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        progress(_with_flags(record.getMessage()))


@contextmanager
def as_command() -> Iterator[None]:
    log = logging.getLogger("ftr_market")
    before = log.handlers, log.level, log.propagate
    log.handlers, log.propagate = [_Progress()], False
    log.setLevel(logging.INFO)
    try:
        yield
    except Refusal as refused:
        faults = (replace(fault, message=_with_flags(fault.message)) for fault in refused.faults)
        raise Refusal(*faults) from None
    finally:
        log.handlers, level, log.propagate = before
        log.setLevel(level)


def _with_flags(message: str) -> str:
    for argument, flag in _FLAGS.items():
        message = message.replace(f"`{argument}`", flag)
    return message
