"""The thread that keeps the timetable. Any number can run, on any number of machines."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from services.auctions.lateness import hold_missed_windows
from services.jobs.running import recover_jobs
from services.market import Market
from services.timetable import run_due

TICK_SECONDS = 0.5

log = logging.getLogger(__name__)


@contextmanager
def keeping_timetable(market: Market) -> Iterator[None]:
    stop = threading.Event()

    def keep() -> None:
        was_down = False
        while not stop.wait(TICK_SECONDS):
            try:
                if was_down:
                    hold_missed_windows(market)
                    was_down = False
                run_due(market)
                recover_jobs(market)
            except Exception:
                log.exception("The timetable missed a tick")
                was_down = True

    # Before any request is served, because a bid opens a window that is due.
    hold_missed_windows(market)
    thread = threading.Thread(target=keep, name="timetable", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(timeout=10)
