"""Plays a sandbox's scenes in time order."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from services import clock, timetable
from services.actor import SYSTEM
from services.jobs.running import run_queued_jobs
from services.market import Market
from services.records.participants import add_participant
from services.sandbox import story, visitors
from services.sandbox.scenes import (
    ballots,
    bidding,
    clearing,
    grid,
    must_run,
    participants,
    register,
    rentals,
    settlement,
    staff,
)

# Scenes that have the same time play in this order.
SCRIPT = (
    *ballots.SCENES,
    *bidding.SCENES,
    *clearing.SCENES,
    *grid.SCENES,
    *must_run.SCENES,
    *participants.SCENES,
    *register.SCENES,
    *rentals.SCENES,
    *settlement.SCENES,
    *staff.SCENES,
)


def make_history(
    market: Market, grid: Path | None = None, on_time: Callable[[datetime], None] | None = None
) -> None:
    """Turn a new market into a sandbox, and bring it to the middle of an open auction."""
    clock.make_sandbox(market, story.BEGINS)
    with market.write(SYSTEM) as tx:
        for code, (name, roles) in story.COMPANIES.items():
            add_participant(tx, code, name, roles)
        visitors.add_users(tx)
    stage = story.Stage(market, grid)
    for at, play in sorted([*SCRIPT, *story.SCENES], key=lambda scene: scene[0]):
        _pass_time(market, at)
        if on_time:
            on_time(at)
        play(stage)
    _pass_time(market, story.NOW)


def _pass_time(market: Market, until: datetime) -> None:
    """Stop at each timetabled moment on the way, so that events carry their proper times."""
    while True:
        timetable.run_due(market)
        run_queued_jobs(market)
        with market.write(SYSTEM) as tx:
            if tx.now >= until:
                return
            stops = [due.at for due in timetable.upcoming(tx) if tx.now < due.at < until]
            clock.set_clock(tx, min(stops, default=until))
