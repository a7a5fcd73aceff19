"""What happens by the clock. A step is due because of what is stored, so it happens once."""

import logging
import time
from collections.abc import Callable

from services.actor import SYSTEM
from services.arrivals import MAX_DRAIN_SECONDS, REPORT_SECONDS
from services.assignments.timing import LAPSE_PROPOSALS
from services.auctions.lateness import HOLD_WINDOW
from services.auctions.windows import CLOSE_WINDOW, OPEN_WINDOW
from services.ballots.voting import CLOSE_BALLOT
from services.calendar.announcements import ANNOUNCE_AUCTION
from services.clearing.publication import PUBLISH_RESULTS
from services.market import Market, Tx
from services.must_run.rights import EXPIRE_TRANSFER
from services.must_run.steps import ANNOUNCE_RIGHTS, CLOSE_BIDS, SCHEDULE_RIGHTS
from services.reports.monthly import MAKE_REPORT
from services.steps import Action, Due, Finder, Step

__all__ = ["STEPS", "Action", "Due", "Finder", "run_due", "timetable_step", "upcoming"]

log = logging.getLogger(__name__)

# Steps that are due at the same instant run in this order. An auction ends before the next one
# begins, and the report comes last so that it includes the rest.
STEPS = (
    LAPSE_PROPOSALS,
    CLOSE_WINDOW,
    PUBLISH_RESULTS,
    ANNOUNCE_AUCTION,
    OPEN_WINDOW,
    HOLD_WINDOW,
    EXPIRE_TRANSFER,
    SCHEDULE_RIGHTS,
    ANNOUNCE_RIGHTS,
    CLOSE_BIDS,
    CLOSE_BALLOT,
    MAKE_REPORT,
)

_ADDED: dict[Finder, Step] = {}


def timetable_step(find: Finder) -> Callable[[Action], Action]:
    """For a program that embeds the market: add a `Step` of its own, after those in `STEPS`."""

    def declare(action: Action) -> Action:
        _ADDED[find] = Step(find, action)
        return action

    return declare


def upcoming(tx: Tx) -> list[Due]:
    """Each step's next occasion, earliest first."""
    return [due for due, _ in _occasions(tx)]


def run_due(market: Market, *, wait: bool = False) -> int:
    """Do all that is due, in time order, and say how many steps that was.

    It stops at a deadline that has not drained, unless it is to `wait` for that.
    """
    give_up = time.monotonic() + (MAX_DRAIN_SECONDS if wait else 0)
    done: set[tuple[Due, Step]] = set()
    stuck: set[Step] = set()
    while True:
        with market.read(SYSTEM) as tx:
            ready = [(d, step) for d, step in _occasions(tx) if d.at <= tx.now]
            # A step that fails, or changes nothing, must not hold up the others.
            occasion = next((o for o in ready if o not in done and o[1] not in stuck), None)
            if occasion is None:
                return len(done)
            due, step = occasion
            draining = step.drains and tx.drained_until < due.at
        if draining:
            if time.monotonic() >= give_up:
                return len(done)
            time.sleep(REPORT_SECONDS / 5)
            continue
        try:
            prepared = None
            if step.prepare:
                with market.read(SYSTEM) as tx:
                    prepared = step.prepare(tx, due.subject)
            with market.write(SYSTEM) as tx:
                if step.find(tx) == due:  # Otherwise another process got here first.
                    if step.act_prepared:
                        step.act_prepared(tx, due.subject, prepared)
                    else:
                        step.act(tx, due.subject)
                    log.info("timetable step", extra={"fields": {"step": due.description}})
            done.add(occasion)
        except Exception:
            log.exception("A timetable step failed, and will be tried again: %s", due.description)
            stuck.add(step)


def _occasions(tx: Tx) -> list[tuple[Due, Step]]:
    steps = (*STEPS, *_ADDED.values())
    found = [(due, step) for step in steps if (due := step.find(tx)) is not None]
    return sorted(found, key=lambda occasion: occasion[0].at)
