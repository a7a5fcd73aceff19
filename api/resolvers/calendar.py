"""Keeping the FTR calendar."""

from datetime import date
from fractions import Fraction

from api.context import Info, change, prepared_change, read
from api.resolvers.auctions import show_auction
from api.schema.auctions import Auction, AuctionPayload
from api.schema.calendar import (
    AuctionPeriodInput,
    CalendarPayload,
    CreateAuctionInput,
    DeleteAuctionInput,
    GenerateCalendarInput,
    NonBusinessDaysPayload,
    RescheduleAuctionInput,
    SetNonBusinessDaysInput,
    UpdateAuctionInput,
    UploadCalendarInput,
)
from api.schema.common import Payload, UserError
from api.schema.fields import PUBLIC, mutation, query
from domain.participants import Scope
from formats.calendar import read_calendar
from services import business_days
from services.calendar import auctions, files, warnings
from services.market import Tx
from services.records.auctions import auctions_by_name


def _offers(periods: list[AuctionPeriodInput]) -> auctions.Offers:
    return [
        (one.period, None if one.release_factor is None else Fraction(one.release_factor))
        for one in periods
    ]


def _show_all(tx: Tx, names: list[str]) -> CalendarPayload:
    rows = auctions_by_name(tx, names)
    shown = [Auction.of(rows[name]) for name in names if name in rows]
    return CalendarPayload(auctions=shown, warnings=_short_notice(tx, names))


def _show_one(tx: Tx, name: str) -> AuctionPayload:
    payload = show_auction(tx, name)
    payload.warnings = _short_notice(tx, [name])
    return payload


def _short_notice(tx: Tx, names: list[str]) -> list[UserError]:
    return [UserError.of(fault) for fault in warnings.short_notice_warnings(tx, names)]


def _declared(tx: Tx) -> list[date]:
    return sorted(business_days.business_days(tx).declared)


@mutation(Scope.OPERATOR)
async def generate_calendar(info: Info, input: GenerateCalendarInput) -> CalendarPayload:
    """Allocation Plan 3.1 to 3.5: add a year's primary and variation auctions.

    Those that exist already, or whose time has passed, are left out.
    """
    return await change(
        info, input, lambda tx: auctions.generate_calendar(tx, input.year), _show_all
    )


@mutation(Scope.OPERATOR)
async def upload_calendar(info: Info, input: UploadCalendarInput) -> CalendarPayload:
    """Create or change the auctions in a file, all or none. Other auctions stay as they are."""
    return await prepared_change(
        info,
        input,
        lambda _: read_calendar(input.file.content(), input.file.name),
        lambda tx, listed: files.upload_calendar(tx, listed, input.reason),
        _show_all,
    )


@mutation(Scope.OPERATOR)
async def create_auction(info: Info, input: CreateAuctionInput) -> AuctionPayload:
    """Add one auction. No other auction of its periods may be in progress at the same time."""

    def act(tx: Tx) -> str:
        times = input.opens_at, input.closes_at, input.results_at
        auction = auctions.plan_auction(tx, input.name, input.kind, *times, _offers(input.periods))
        return auctions.add_auctions(tx, [auction])[0]

    return await change(info, input, act, _show_one)


@mutation(Scope.OPERATOR)
async def update_auction(info: Info, input: UpdateAuctionInput) -> AuctionPayload:
    """Change an auction's times, periods or release factors.

    Once its window has opened, only its results time can change, and its close can be put later.
    """

    def act(tx: Tx) -> None:
        auctions.update_auction(
            tx,
            input.auction,
            opens_at=input.opens_at,
            closes_at=input.closes_at,
            results_at=input.results_at,
            offers=None if input.periods is None else _offers(input.periods),
            reason=input.reason,
        )

    return await change(info, input, act, lambda tx, _: _show_one(tx, input.auction))


@mutation(Scope.OPERATOR)
async def reschedule_auction(info: Info, input: RescheduleAuctionInput) -> AuctionPayload:
    """Functional Specification RA-020: give a scheduled, suspended or failed auction a new window.

    Portfolios are kept, and must be submitted again. Periods that will have begun are dropped.
    """
    times = input.opens_at, input.closes_at, input.results_at
    return await change(
        info,
        input,
        lambda tx: auctions.reschedule_auction(tx, input.auction, *times, input.reason),
        lambda tx, _: _show_one(tx, input.auction),
    )


@mutation(Scope.OPERATOR)
async def delete_auction(info: Info, input: DeleteAuctionInput) -> Payload:
    """Take an auction that has never opened out of the calendar."""
    return await change(
        info,
        input,
        lambda tx: auctions.delete_auction(tx, input.auction, input.reason),
        lambda *_: Payload(),
    )


@query(*warnings.CALENDAR_WATCHERS)
async def calendar_warnings(info: Info) -> list[UserError]:
    """Auctions that wait for a new window or come at short notice, and coming months with none."""
    return [UserError.of(fault) for fault in await read(info, warnings.calendar_warnings)]


@query(PUBLIC)
async def non_business_days(info: Info) -> list[date]:
    """The days declared not to be business days, besides weekends and holidays."""
    return await read(info, _declared)


@mutation(Scope.OPERATOR)
async def set_non_business_days(
    info: Info, input: SetNonBusinessDaysInput
) -> NonBusinessDaysPayload:
    """Declare days not to be business days. Auctions already in the calendar keep their times."""
    return await change(
        info,
        input,
        lambda tx: business_days.set_non_business_days(tx, input.days),
        lambda tx, _: NonBusinessDaysPayload(days=_declared(tx)),
    )
