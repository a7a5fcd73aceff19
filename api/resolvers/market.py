"""The market's time and timetable."""

import asyncio
from collections.abc import AsyncGenerator

from api.context import Info, change, follow, read
from api.schema.fields import PUBLIC, field_of, mutation, query, subscription
from api.schema.market import (
    AdvanceClockInput,
    AdvanceClockPayload,
    ClockEvent,
    Market,
    TimetableEntry,
)
from domain.participants import Scope
from services import clock, timetable
from services.records.rehearsal import rehearsal_companies
from store import events


@query(PUBLIC)
async def market(info: Info) -> Market:
    """The market's time, and whether it is a sandbox."""
    return await read(
        info,
        lambda tx: Market(
            now=tx.now,
            is_sandbox=tx.market.is_sandbox,
            is_rehearsal=rehearsal_companies(tx) is not None,
            cursor=str(
                events.latest_unsealed(
                    tx.session, None if tx.actor.unapproved_group else tx.actor.participant
                )
            ),
        ),
    )


@field_of(Market, PUBLIC)
async def upcoming(root: Market, info: Info) -> list[TimetableEntry]:
    """The next occasion of each kind of timetabled event, earliest first."""
    return [
        TimetableEntry(at=due.at, subject=due.subject, description=due.description)
        for due in await read(info, timetable.upcoming)
    ]


@mutation(Scope.OPERATOR)
async def advance_clock(info: Info, input: AdvanceClockInput) -> AdvanceClockPayload:
    """Move a sandbox's clock forward, and do all that falls due. A real market refuses."""
    payload = await change(
        info,
        input,
        lambda tx: clock.advance_clock(tx, input.to),
        lambda tx, _: AdvanceClockPayload(now=tx.now),
    )
    await asyncio.to_thread(timetable.run_due, info.context.market, wait=True)
    return payload


@subscription(PUBLIC)
async def clock_moves(info: Info, after: str | None = None) -> AsyncGenerator[ClockEvent, None]:
    """Each move of a sandbox's clock."""
    async for event in follow(info, after, events.EventFilter(["clock.advanced"])):
        yield ClockEvent(cursor=str(event.cursor), now=event.at)
