"""What happens by the clock. A step is due because of what is stored, so it happens once."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

from services.catalogue import load_services
from services.market import Market, Tx

log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Due:
    at: datetime
    subject: str
    description: str
    """Public, such as "VAR_JAN_2027 closes"."""


Finder = Callable[[Tx], Due | None]
Action = Callable[[Tx, str], None]

_STEPS: dict[Finder, Action] = {}


def timetable_step(find: Finder) -> Callable[[Action], Action]:
    """Declare a step. `find` gives its earliest undone occasion, past or future, and is cheap.

    The action gets that occasion's subject, and must change what `find` finds.
    """

    def declare(action: Action) -> Action:
        _STEPS[find] = action
        return action

    return declare


def upcoming(tx: Tx) -> list[Due]:
    """Each step's next occasion, earliest first."""
    return [due for due, _ in _occasions(tx)]


def run_due(market: Market) -> int:
    """Do all that is due, in time order, and say how many steps that was."""
    done: set[tuple[Due, Finder]] = set()
    stuck: set[Finder] = set()
    while True:
        with market.read() as tx:
            ready = [(d, find) for d, find in _occasions(tx) if d.at <= tx.now]
        # A step that fails, or changes nothing, must not hold up the others.
        occasion = next((o for o in ready if o not in done and o[1] not in stuck), None)
        if occasion is None:
            return len(done)
        due, find = occasion
        try:
            with market.write() as tx:
                if find(tx) == due:  # Otherwise another process got here first.
                    _STEPS[find](tx, due.subject)
                    log.info("timetable step", extra={"fields": {"step": due.description}})
            done.add(occasion)
        except Exception:
            log.exception("A timetable step failed, and will be tried again: %s", due.description)
            stuck.add(find)


def _occasions(tx: Tx) -> list[tuple[Due, Finder]]:
    load_services()
    found = [(due, find) for find in _STEPS if (due := find(tx)) is not None]
    return sorted(found, key=lambda occasion: occasion[0].at)
