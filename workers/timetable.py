"""The thread that keeps the timetable. Any number can run, on any number of machines."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from services.jobs.running import recover_jobs
from services.market import Market
from services.timetable import run_due

TICK_SECONDS = 0.5

log = logging.getLogger(__name__)


@contextmanager
def keeping_timetable(market: Market) -> Iterator[None]:
    stop = threading.Event()

    def keep() -> None:
        while not stop.wait(TICK_SECONDS):
            try:
                run_due(market)
                recover_jobs(market)
            except Exception:
                log.exception("The timetable missed a tick")

    thread = threading.Thread(target=keep, name="timetable", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(timeout=10)
