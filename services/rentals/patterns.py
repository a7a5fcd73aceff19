"""Injection patterns: supplied by the operator, or derived from the Grid Owner's normal grid."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from sqlalchemy import func
from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.grid.rules import GridRules, auction_hubs
from domain.participants import Scope
from domain.periods import Month
from domain.rentals.derivation import derive_patterns
from domain.rentals.patterns import Patterns
from formats.grid import grid_from_bytes
from formats.rentals.patterns import read_patterns
from formats.tables.table import printable
from services.hubs import hubs
from services.market import Tx
from services.records.settlements import is_settled, serial_in
from services.rentals import calculating
from services.rentals.missing_hubs import hubs_left_out
from services.rentals.missing_hubs import set_id_for as set_id_for
from services.rentals.progress import RentalsStep, report
from services.rentals.standing import live_cases
from store.files import get_file, put_file
from store.paging import Page, PageRequest, paginate
from store.tables.rentals import PatternOrigin, PatternSetRow, RentalsPeriodRow, RentalsRevisionRow

GRID_SUPPLIERS = (Scope.GRID_OWNER, Scope.OPERATOR)
SOURCE_READERS = (*GRID_SUPPLIERS, Scope.AUTHORITY)
MAX_WARNINGS = 100


@dataclass(frozen=True, slots=True)
class CheckedPatterns:
    origin: PatternOrigin
    name: str
    content: bytes
    patterns: Patterns
    warnings: tuple[str, ...] = ()


def check_supplied(tx: Tx, content: bytes, name: str) -> CheckedPatterns:
    name = printable(name, 200)
    market_hubs = hubs(tx)
    found = read_patterns(content, name, market_hubs)
    absent = hubs_left_out((hub.code for hub in market_hubs), found.hubs, found.injection_mw)
    warnings = tuple(f"No pattern injects at hub {code}." for code in absent)
    return CheckedPatterns(PatternOrigin.SUPPLIED, name, content, found, warnings)


def check_normal_grid(tx: Tx, content: bytes, name: str) -> CheckedPatterns:
    name, market_hubs = printable(name, 200), hubs(tx)
    grid = grid_from_bytes(content, name)
    # A model lists only the hubs that it knows of, and a ballot may have added others.
    grid = replace(grid, hubs=auction_hubs(grid, GridRules(), market_hubs))
    absent = [hub.code for hub in market_hubs if hub.code not in grid.hub_codes]
    if len(market_hubs) - len(absent) < 2:
        raise refusal(
            ErrorCode.INVALID_GRID, f"{name} has fewer than two of the market's hubs.", "file"
        )
    warnings = [f"The grid lacks hub {code}, so no pattern injects there." for code in absent]
    found = derive_patterns(grid, market_hubs)
    return CheckedPatterns(PatternOrigin.DERIVED, name, content, found, (*warnings, *grid.warnings))


def publish_patterns(
    tx: Tx,
    checked: CheckedPatterns,
    first_period: Month | None = None,
    last_period: Month | None = None,
) -> PatternSetRow:
    """Without a first period, they start after the last month that has a final figure."""
    tx.require(*(GRID_SUPPLIERS if checked.origin is PatternOrigin.DERIVED else [Scope.OPERATOR]))
    if first_period is None:
        last_final = tx.session.exec(select(func.max(RentalsRevisionRow.period))).one()
        first_period = last_final + 1 if last_final else None
    if first_period and last_period and last_period < first_period:
        message = f"The last period, {last_period}, is before the first, {first_period}."
        raise refusal(ErrorCode.INVALID_PERIOD, message, "last_period")
    row = PatternSetRow(
        origin=checked.origin,
        file_name=checked.name,
        sha256=put_file(tx.session, checked.content),
        first_period=first_period,
        last_period=last_period,
        hubs=list(checked.patterns.hubs),
        names=list(checked.patterns.names),
        injection_mw=list(map(list, checked.patterns.injection_mw)),
        warnings=list(checked.warnings[:MAX_WARNINGS]),
        published_at=tx.now,
    )
    tx.session.add(row)
    tx.session.flush()
    periods = {"first_period": first_period, "last_period": last_period}
    data = {"origin": row.origin, "sha256": row.sha256, **periods}
    tx.record("rentals.patterns_published", row.id, data)
    _apply(tx)
    return row


def withdraw_patterns(tx: Tx, number: str) -> PatternSetRow:
    tx.require(Scope.OPERATOR)
    row = get_set(tx, number)
    if row.withdrawn_at is not None:
        raise refusal(
            ErrorCode.WRONG_STATUS, f"Pattern set {row.id} has been withdrawn already.", "id"
        )
    row.withdrawn_at = tx.now
    tx.record("rentals.patterns_withdrawn", row.id)
    _apply(tx)
    return row


def _apply(tx: Tx) -> None:
    """Calculate again each month whose patterns have changed. A settled month keeps its own."""
    changed = []
    for month in tx.session.exec(select(RentalsPeriodRow)).all():
        chosen = set_id_for(tx, month.period)
        kept = month.pattern_set_id is not None and is_settled(tx, month.period)
        if chosen != month.pattern_set_id and not kept:
            month.pattern_set_id, month.tally = chosen, None
            changed.append(month.period)
    calculating.schedule_all(tx, tx.session.exec(live_cases(*changed)).all())
    report(tx, changed, RentalsStep.PATTERNS_CHANGED)


def get_set(tx: Tx, number: str) -> PatternSetRow:
    if (row := tx.session.get(PatternSetRow, serial_in(number))) is None:
        raise refusal(ErrorCode.NOT_FOUND, f"There is no pattern set {number[:40]!r}.", "id")
    return row


def set_in_force(tx: Tx, period: Month) -> PatternSetRow | None:
    month = tx.session.get(RentalsPeriodRow, period)
    number = month.pattern_set_id if month else set_id_for(tx, period)
    return None if number is None else tx.session.get_one(PatternSetRow, number)


def sets_by_id(tx: Tx, numbers: Collection[int]) -> dict[int, PatternSetRow]:
    statement = select(PatternSetRow).where(col(PatternSetRow.id).in_(numbers))
    return {row.id: row for row in tx.session.exec(statement)}


def list_sets(tx: Tx, request: PageRequest, newest_first: bool) -> Page[PatternSetRow]:
    order = [PatternSetRow.id]
    return paginate(tx.session, select(PatternSetRow), order, request, descending=newest_first)


def source_file(tx: Tx, number: str) -> tuple[str, bytes]:
    tx.require(*SOURCE_READERS)
    row = get_set(tx, number)
    return row.file_name, get_file(tx.session, row.sha256)
