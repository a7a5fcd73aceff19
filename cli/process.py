"""What every long-running process sets up first."""

import logging
import signal
import sys


def prepare_process() -> None:
    """Log to standard error, and let Ctrl-C or SIGTERM unwind the stack."""
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: sys.exit(0))
