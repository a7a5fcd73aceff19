"""Reading and following must-run auctions, and setting them up."""

from collections.abc import AsyncGenerator
from datetime import date

from api.context import Info, change, connection, follow, load, prepared_change, read
from api.schema.common import Connection
from api.schema.fields import PUBLIC, field_of, mutation, query, subscription
from api.schema.must_run.auctions import (
    DeliverMustRunLoadInput,
    DeliverMustRunOffMarketInput,
    MustRunAlertEvent,
    MustRunAuction,
    MustRunBlock,
    MustRunDeliveryPayload,
    MustRunFilter,
    MustRunPolicy,
    MustRunPolicyPayload,
    MustRunResult,
    MustRunStackEntry,
    MustRunStatusEvent,
    SetMustRunPolicyInput,
    StartMustRunAuctionsInput,
    StopMustRunAuctionsInput,
    days_of,
)
from domain.must_run.quantity import DayOfLoad
from domain.must_run.status import MustRunStatus
from domain.participants import Scope
from formats.must_run.metering import DeliveredLoad, read_load, read_off_market
from services.market import Tx
from services.must_run import auctions, bids, policy
from services.must_run.access import READERS
from services.must_run.load import deliver_load, deliver_off_market
from store.events import EventFilter

TRADING_DAY = "The day that the rights are for."


@query(PUBLIC, alerts_only="Only those with an alert.")
async def must_run_auctions(
    info: Info,
    status: MustRunStatus | None = None,
    filter: MustRunFilter | None = None,
    alerts_only: bool = False,
    newest_first: bool = False,
    first: int = 100,
    after: str | None = None,
) -> Connection[MustRunAuction]:
    """Part I, VI 2.16: the must-run auctions, by trading day."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: auctions.list_auctions(
            tx,
            page,
            status=status,
            days=days_of(filter),
            alerts_only=alerts_only,
            newest_first=newest_first,
        ).map(MustRunAuction.of),
    )


@query(PUBLIC, trading_day=TRADING_DAY)
async def must_run_auction(info: Info, trading_day: date) -> MustRunAuction | None:
    """One must-run auction. It is scheduled at 11:00 three days before its trading day."""
    row = await load(info, auctions.auctions_by_day, trading_day)
    return MustRunAuction.of(row) if row else None


@field_of(MustRunAuction, PUBLIC)
async def blocks(root: MustRunAuction, info: Info) -> list[MustRunBlock]:
    """Part I, VI 2.7: its time blocks, and the rights on offer in each."""
    rows = await load(info, auctions.blocks_by_day, root.trading_day)
    return [MustRunBlock.of(row) for row in rows or ()]


def _results(tx: Tx, days: list[date]) -> dict[date, list[MustRunResult]]:
    stacks, viewer = bids.stacks(tx, days), tx.actor.participant
    return {
        day: [
            MustRunResult(
                block=row.block,
                available_mw=row.available_mw,
                cleared_mw=row.cleared_mw,
                price=row.price,
                revenue=row.revenue,
                stack=[MustRunStackEntry.of(entry, viewer) for entry in stacks[day][row.block]],
            )
            for row in rows
        ]
        for day, rows in auctions.blocks_by_day(tx, days).items()
    }


@field_of(MustRunAuction, *READERS)
async def results(root: MustRunAuction, info: Info) -> list[MustRunResult] | None:
    """Each block's outcome, once published. Of participants, for generators and purchasers only."""
    if root.status is not MustRunStatus.PUBLISHED:
        return None
    return await load(info, _results, root.trading_day)


@subscription(PUBLIC, trading_day="One auction's trading day. Without it, every auction.")
async def must_run_status(
    info: Info, trading_day: date | None = None, after: str | None = None
) -> AsyncGenerator[MustRunStatusEvent, None]:
    """Each stage that a must-run auction reaches. OPEN is its notice, and PUBLISHED its results."""
    wanted = EventFilter([auctions.STATUS_EVENT], str(trading_day) if trading_day else None)
    async for event in follow(info, after, wanted):
        yield MustRunStatusEvent(
            cursor=str(event.cursor),
            at=event.at,
            trading_day=date.fromisoformat(event.subject),
            status=MustRunStatus(event.data["status"]),
        )


@field_of(MustRunStatusEvent, PUBLIC)
async def auction(root: MustRunStatusEvent, info: Info) -> MustRunAuction | None:
    """The auction as it is now."""
    return await must_run_auction(info, root.trading_day)


@subscription(*auctions.ALERTED)
async def must_run_alerts(
    info: Info, after: str | None = None
) -> AsyncGenerator[MustRunAlertEvent, None]:
    """Each time that load is missing, or that a must-run auction cannot be cleared."""
    async for event in follow(info, after, EventFilter([auctions.ALERT_EVENT])):
        yield MustRunAlertEvent(
            cursor=str(event.cursor),
            at=event.at,
            trading_day=date.fromisoformat(event.subject),
            message=event.data["message"],
        )


def _policy(tx: Tx) -> MustRunPolicy:
    chosen = policy.policy(tx)
    return MustRunPolicy(
        running=policy.next_day(tx) is not None,
        next_open_day=bids.next_open_day(tx),
        blocks=[str(block) for block in chosen.blocks],
        bid_limit=chosen.bid_limit,
    )


def _show_policy(tx: Tx, _: None) -> MustRunPolicyPayload:
    return MustRunPolicyPayload(policy=_policy(tx))


@query(PUBLIC)
async def must_run_policy(info: Info) -> MustRunPolicy:
    """Whether must-run auctions are held, their time blocks and the bid limit."""
    return await read(info, _policy)


@mutation(Scope.CLEARING_MANAGER)
async def set_must_run_policy(info: Info, input: SetMustRunPolicyInput) -> MustRunPolicyPayload:
    """Part I, VI 2.3: set the time blocks and the bid limit."""
    return await change(
        info, input, lambda tx: policy.set_policy(tx, input.blocks, input.bid_limit), _show_policy
    )


@mutation(Scope.CLEARING_MANAGER)
async def start_must_run_auctions(
    info: Info, input: StartMustRunAuctionsInput
) -> MustRunPolicyPayload:
    """Part I, VI 2.1: hold a must-run auction every day from now on."""
    return await change(
        info, input, lambda tx: policy.start_auctions(tx, input.first_trading_day), _show_policy
    )


@mutation(Scope.CLEARING_MANAGER)
async def stop_must_run_auctions(
    info: Info, input: StopMustRunAuctionsInput
) -> MustRunPolicyPayload:
    """Schedule no more. Those already scheduled are held, and bids for later days lapse."""
    return await change(info, input, policy.stop_auctions, _show_policy)


def _show_days(_: Tx, days: list[str]) -> MustRunDeliveryPayload:
    return MustRunDeliveryPayload(days=[date.fromisoformat(day) for day in days])


@mutation(Scope.GRID_OWNER)
async def deliver_must_run_load(
    info: Info, input: DeliverMustRunLoadInput
) -> MustRunDeliveryPayload:
    """Part I, VI 2.5: advise past days' load. Quantities already announced do not change."""

    def save(tx: Tx, parsed: tuple[list[DeliveredLoad], bytes]) -> list[str]:
        deliver_load(tx, *parsed)
        return [str(each.demand.day) for each in parsed[0]]

    return await prepared_change(
        info,
        input,
        lambda _: (read_load(content := input.file.content(), input.file.name), content),
        save,
        _show_days,
    )


@mutation(Scope.PRICING_MANAGER)
async def deliver_must_run_off_market(
    info: Info, input: DeliverMustRunOffMarketInput
) -> MustRunDeliveryPayload:
    """Part I, VI 2.6: advise past days' trades outside the market."""

    def save(tx: Tx, parsed: tuple[list[DayOfLoad], bytes]) -> list[str]:
        deliver_off_market(tx, *parsed)
        return [str(each.day) for each in parsed[0]]

    return await prepared_change(
        info,
        input,
        lambda _: (read_off_market(content := input.file.content(), input.file.name), content),
        save,
        _show_days,
    )
