"""What a topic needs to define a step of the timetable. `services.timetable` lists the steps."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from services.market import Tx


@dataclass(frozen=True, slots=True)
class Due:
    at: datetime
    subject: str
    description: str
    """Public, such as "VAR_JAN_2027 closes"."""


Finder = Callable[[Tx], Due | None]


Action = Callable[[Tx, str], None]


@dataclass(frozen=True, slots=True)
class Step:
    find: Finder
    """Gives the step's earliest undone occasion, past or future, and is cheap."""
    act: Action
    """Gets that occasion's subject, and must change what `find` finds."""
    prepare: Callable[[Tx, str], object] | None = None
    """Runs before `act` and outside the write lock, to work out slow figures that are cached."""
    drains: bool = False
    """Whether it is a deadline, and so waits for the requests that arrived before it."""
    act_prepared: Callable[[Tx, str, Any], None] | None = None
    """Runs in place of `act`, and is also given what `prepare` returned."""
