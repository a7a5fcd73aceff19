"""Delivering all that the rentals are calculated from, and following the work."""

from collections import Counter
from collections.abc import AsyncGenerator, Callable
from dataclasses import asdict
from typing import Any

from api.context import Info, change, connection, follow, load, prepared_change, read
from api.schema.common import Connection
from api.schema.fields import PUBLIC, field_of, mutation, query, subscription
from api.schema.rentals import MarketCaseCounts, Rentals, RentalsInterval, RentalsRevision
from api.schema.rentals_inputs import (
    InjectionPatternSet,
    InjectionPatternsPayload,
    MarketCase,
    MarketCasePayload,
    RentalsProgressEvent,
    UploadInjectionPatternsInput,
    UploadMarketCaseInput,
    UploadNormalGridInput,
    WithdrawInjectionPatternsInput,
    WithdrawMarketCaseInput,
)
from api.schema.rentals_weights import (
    CaseSecondsPayload,
    EnterMixedConstraintAmountInput,
    MarketCasesPayload,
    MixedConstraintAmountPayload,
    UploadCaseSecondsInput,
    UploadMarketCasesInput,
    WithdrawCaseSecondsInput,
)
from domain.participants import Scope
from domain.periods import Month
from domain.rentals.mixed import EnteredAmount
from services.market import Tx
from services.records.settlements import serial_in
from services.rentals import bundles, cases, mixed, patterns, reading, seconds
from services.rentals.progress import PROGRESS_EVENT, RentalsStep
from store.events import EventFilter
from store.tables.rentals import MarketCaseStatus


def _show_case(tx: Tx, number: int) -> MarketCasePayload:
    return MarketCasePayload(market_case=MarketCase.of(cases.get_case(tx, str(number))))


def _show_set(tx: Tx, number: int) -> InjectionPatternsPayload:
    shown = InjectionPatternSet.of(patterns.get_set(tx, str(number)))
    return InjectionPatternsPayload(pattern_set=shown)


@mutation(*cases.CASE_SUPPLIERS)
async def upload_market_case(info: Info, input: UploadMarketCaseInput) -> MarketCasePayload:
    """Functional Specification AF-010: deliver a solved case, and queue its calculation.

    Once a month is covered exactly once, its rentals are advised to the Clearing Manager.
    """
    return await prepared_change(
        info,
        input,
        lambda _: cases.check_case(input.file.content(), input.file.name),
        lambda tx, checked: cases.add_case(tx, checked, input.replaces or (), input.reason).id,
        _show_case,
    )


@mutation(*cases.CASE_SUPPLIERS)
async def withdraw_market_case(info: Info, input: WithdrawMarketCaseInput) -> MarketCasePayload:
    """Stop a case from counting, such as one that doubles others. It stays on record."""
    return await change(
        info, input, lambda tx: cases.withdraw_case(tx, input.id, input.reason).id, _show_case
    )


@mutation(*cases.CASE_SUPPLIERS)
async def upload_market_cases(info: Info, input: UploadMarketCasesInput) -> MarketCasesPayload:
    """Deliver a zip of solved cases. Any that has come before is passed over."""
    return await prepared_change(
        info,
        input,
        lambda _: bundles.check_bundle(input.file.content(), input.file.name),
        lambda tx, checked: asdict(bundles.add_bundle(tx, checked, input.reason)),
        lambda _, done: MarketCasesPayload(
            added=done["added"],
            set_aside=done["set_aside"],
            known=done["known"],
            ignored_files=done["ignored"],
        ),
    )


@query(*cases.CASE_SUPPLIERS, sha256s="The SHA-256 digests of cases' zips, in hexadecimal.")
async def undelivered_market_cases(info: Info, sha256s: list[str]) -> list[str]:
    """Those of these files that have never been delivered, so that a delivery can resume."""
    return await read(info, lambda tx: bundles.undelivered(tx, sha256s))


@mutation(*cases.CASE_SUPPLIERS)
async def upload_case_seconds(info: Info, input: UploadCaseSecondsInput) -> CaseSecondsPayload:
    """Code 13.134A: deliver the seconds for which each case set the price.

    In a month that has any, cases count for their seconds, and those with none are set aside.
    """

    def add(tx: Tx, checked: seconds.CheckedSeconds) -> dict[str, Any]:
        periods = sorted({str(Month.of(each.start)) for each in checked.weights})
        return {"changed": seconds.add_seconds(tx, checked, input.reason), "periods": periods}

    return await prepared_change(
        info,
        input,
        lambda _: seconds.check_seconds(input.file.content(), input.file.name),
        add,
        lambda _, done: CaseSecondsPayload(
            changed_trading_periods=done["changed"], periods=[*map(Month.parse, done["periods"])]
        ),
    )


@mutation(*cases.CASE_SUPPLIERS)
async def withdraw_case_seconds(info: Info, input: WithdrawCaseSecondsInput) -> CaseSecondsPayload:
    """Take back all of a month's seconds, so that its intervals count by their length."""
    return await change(
        info,
        input,
        lambda tx: seconds.withdraw_seconds(tx, input.period, input.reason),
        lambda _tx, _: CaseSecondsPayload(periods=[input.period]),
    )


@mutation(Scope.OPERATOR)
async def enter_mixed_constraint_amount(
    info: Info, input: EnterMixedConstraintAmountInput
) -> MixedConstraintAmountPayload:
    """Enter a month's rentals from a mixed constraint that binds, with a reason that is published.

    The amount must be entered again if the cases in which it binds change.
    """
    entry = EnteredAmount(
        period=input.period, constraint=input.constraint, amount=input.amount, reason=input.reason
    )
    return await change(
        info,
        input,
        lambda tx: mixed.enter_amount(tx, entry),
        lambda tx, _: MixedConstraintAmountPayload(
            rentals=Rentals.of(reading.summaries(tx, [input.period])[input.period])
        ),
    )


async def _publish(
    info: Info,
    input: UploadNormalGridInput,
    check: Callable[[Tx, bytes, str], patterns.CheckedPatterns],
) -> InjectionPatternsPayload:
    periods = input.first_period, input.last_period
    return await prepared_change(
        info,
        input,
        lambda tx: check(tx, input.file.content(), input.file.name),
        lambda tx, checked: patterns.publish_patterns(tx, checked, *periods).id,
        _show_set,
    )


@mutation(*patterns.GRID_SUPPLIERS)
async def upload_normal_grid(info: Info, input: UploadNormalGridInput) -> InjectionPatternsPayload:
    """Functional Specification AF-010: deliver the normal grid, and publish its patterns.

    Unsettled months that take these patterns are calculated again.
    """
    return await _publish(info, input, patterns.check_normal_grid)


@mutation(Scope.OPERATOR)
async def upload_injection_patterns(
    info: Info, input: UploadInjectionPatternsInput
) -> InjectionPatternsPayload:
    """Publish patterns to use in place of derived ones. Unsettled months are calculated again."""
    return await _publish(info, input, patterns.check_supplied)


@mutation(Scope.OPERATOR)
async def withdraw_injection_patterns(
    info: Info, input: WithdrawInjectionPatternsInput
) -> InjectionPatternsPayload:
    """Take back a set of patterns. Unsettled months go back to the set before it."""
    return await change(
        info, input, lambda tx: patterns.withdraw_patterns(tx, input.id).id, _show_set
    )


@query(*cases.CASE_READERS)
async def market_cases(
    info: Info,
    period: Month | None = None,
    status: MarketCaseStatus | None = None,
    newest_first: bool = False,
    first: int = 100,
    after: str | None = None,
) -> Connection[MarketCase]:
    """The cases that have been delivered, in the order that they came."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: cases.list_cases(tx, page, period, status, newest_first).map(
            MarketCase.of
        ),
    )


async def _case(info: Info, number: int) -> MarketCase | None:
    row = await load(info, cases.cases_by_id, number)
    return MarketCase.of(row) if row else None


@query(*cases.CASE_READERS)
async def market_case(info: Info, id: str) -> MarketCase | None:
    """One case, or null if there is none with that id."""
    return await _case(info, serial_in(id))


@field_of(RentalsInterval, *cases.CASE_READERS)
async def market_case_(root: RentalsInterval, info: Info) -> MarketCase | None:
    """The case that it came in."""
    return await _case(info, root.case_id)


@query(PUBLIC)
async def injection_patterns(info: Info, period: Month) -> InjectionPatternSet | None:
    """The patterns in force for a month, or null if it has none."""
    row = await read(info, lambda tx: patterns.set_in_force(tx, period))
    return InjectionPatternSet.of(row) if row else None


@query(PUBLIC)
async def injection_pattern_sets(
    info: Info, newest_first: bool = False, first: int = 10, after: str | None = None
) -> Connection[InjectionPatternSet]:
    """Every set of patterns that has been published, in the order that they came."""
    return await connection(
        info,
        first,
        after,
        lambda tx, page: patterns.list_sets(tx, page, newest_first).map(InjectionPatternSet.of),
    )


async def _set(info: Info, number: int | None) -> InjectionPatternSet | None:
    row = await load(info, patterns.sets_by_id, number) if number else None
    return InjectionPatternSet.of(row) if row else None


@field_of(Rentals, PUBLIC)
async def pattern_set(root: Rentals, info: Info) -> InjectionPatternSet | None:
    """The patterns that its cases are calculated with. Null until it has both."""
    return await _set(info, root.pattern_set_id)


@field_of(RentalsRevision, PUBLIC)
async def pattern_set_(root: RentalsRevision, info: Info) -> InjectionPatternSet | None:
    """The patterns that it was calculated with."""
    return await _set(info, root.pattern_set_id)


@subscription(*cases.CASE_READERS, period="One FTR period. Without it, every period.")
async def rentals_progress(
    info: Info, period: Month | None = None, after: str | None = None
) -> AsyncGenerator[RentalsProgressEvent, None]:
    """Each case as it comes, is calculated or fails, up to the month's final figure."""
    wanted = EventFilter([PROGRESS_EVENT], str(period) if period else None)
    async for event in follow(info, after, wanted):
        data, month = event.data, Month.parse(event.subject)
        yield RentalsProgressEvent(
            cursor=str(event.cursor),
            at=event.at,
            period=month,
            step=RentalsStep(data["step"]),
            case_id=str(data["case"]) if data["case"] else None,
            case_name=data["case_name"],
            cases=MarketCaseCounts.of(Counter(data["cases"])),
            minutes_calculated=data["minutes"],
            minutes_in_period=month.hours * 60,
            revision=data["revision"],
        )
