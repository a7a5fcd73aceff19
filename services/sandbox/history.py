"""Plays a sandbox's scenes in time order."""

import importlib
import pkgutil
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from services import clock, timetable
from services.jobs.running import run_queued_jobs
from services.market import Market
from services.records.participants import add_participant
from services.sandbox import scenes, story, visitors


def make_history(
    market: Market, grid: Path | None = None, on_time: Callable[[datetime], None] | None = None
) -> None:
    """Turn a new market into a sandbox, and bring it to the middle of an open auction."""
    for module in pkgutil.iter_modules(scenes.__path__):
        importlib.import_module(f"{scenes.__name__}.{module.name}")
    clock.make_sandbox(market, story.BEGINS)
    with market.write() as tx:
        for code, (name, roles) in story.COMPANIES.items():
            add_participant(tx, code, name, roles)
        visitors.add_users(tx)
    stage = story.Stage(market, grid)
    for at, play in sorted(story.SCENES, key=lambda scene: scene[0]):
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
        with market.write() as tx:
            if tx.now >= until:
                return
            stops = [due.at for due in timetable.upcoming(tx) if tx.now < due.at < until]
            clock.set_clock(tx, min(stops, default=until))
