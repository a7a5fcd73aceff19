"""A sandbox's cast and dates, and how a topic adds a scene to its history. All of it is made up.

Scenes call the same services as users do, so every figure comes from the real code.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from domain.participants import ParticipantRole
from domain.periods import nz_time
from services.market import Market

BEGINS = nz_time(date(2026, 9, 1), 9)
NOW = nz_time(date(2027, 1, 20), 12, 30)
OPEN_AUCTION = "VAR_JAN_2027"
PUBLISHED_AUCTIONS = ("VAR_SEP_2026", "VAR_OCT_2026", "VAR_NOV_2026", "PRI_JAN_2027")
SUSPENDED_AUCTION = "VAR_DEC_2026"

_FTR, _GENERATOR, _PURCHASER = (
    ParticipantRole.FTR,
    ParticipantRole.GENERATOR,
    ParticipantRole.PURCHASER,
)
COMPANIES = {
    "HYDRO": ("Example Hydro", (_FTR, _GENERATOR)),
    "WIND": ("Sample Wind", (_FTR, _GENERATOR)),
    "RETAIL": ("Placeholder Retail", (_FTR, _PURCHASER)),
    "TRADING": ("Notional Trading", (_FTR,)),
    "GEO": ("Fictional Geothermal", (_GENERATOR,)),
    "MILL": ("Imaginary Paper Mill", (_PURCHASER,)),
}
FTR_COMPANIES = tuple(code for code, (_, roles) in COMPANIES.items() if _FTR in roles)
# The visitor trades as the first, and can try the other side of things as the second.
OWN_COMPANY, RIVAL_COMPANY = "HYDRO", "WIND"


@dataclass(frozen=True, slots=True)
class Stage:
    market: Market
    grid: Path | None
    """The grid that the visitor asked for. Without one, the shipped sample."""


Scene = Callable[[Stage], None]
# A scene plays with the clock at its time, after the timetable and its jobs have caught up.
Script = list[tuple[datetime, Scene]]

# What a program that embeds the sandbox has added. `services.sandbox.history` lists our own.
SCENES: Script = []


def scene(at: datetime) -> Callable[[Scene], Scene]:
    """For a program that embeds the sandbox: add a scene of its own."""

    def add(play: Scene) -> Scene:
        SCENES.append((at, play))
        return play

    return add
