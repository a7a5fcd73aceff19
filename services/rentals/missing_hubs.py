"""Hubs that a month's injection patterns leave out, so that its rentals come out too low."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from sqlmodel import col, select

from domain.periods import Month
from services.hubs import hub_rows
from services.market import Tx
from store.tables.rentals import PatternOrigin, PatternSetRow


def set_id_for(tx: Tx, period: Month) -> int | None:
    """The latest supplied set that covers a month, or else the latest derived one."""
    first, last = col(PatternSetRow.first_period), col(PatternSetRow.last_period)
    statement = select(PatternSetRow.id).where(
        col(PatternSetRow.withdrawn_at).is_(None),
        first.is_(None) | (first <= period),
        last.is_(None) | (last >= period),
    )
    derived = col(PatternSetRow.origin) == PatternOrigin.DERIVED
    return tx.session.exec(statement.order_by(derived, col(PatternSetRow.id).desc())).first()


def hubs_left_out(
    wanted: Iterable[str], hubs: Sequence[str], injection_mw: Collection[Sequence[float]]
) -> list[str]:
    """Those of `wanted` at which no pattern injects or takes anything."""
    used = {hub for pattern in injection_mw for hub, mw in zip(hubs, pattern, strict=True) if mw}
    return [hub for hub in wanted if hub not in used]


def missing_hubs(tx: Tx, set_ids: Mapping[Month, int | None]) -> dict[Month, list[str]]:
    """For each month and its pattern set: of the hubs on offer before it began, those left out."""
    rows = hub_rows(tx)
    statement = select(PatternSetRow).where(col(PatternSetRow.id).in_(set(set_ids.values())))
    left_out = {
        one.id: hubs_left_out((row.code for row in rows), one.hubs, one.injection_mw)
        for one in tx.session.exec(statement)
    }
    first = {row.code: row.first_auction_month for row in rows}
    return {
        period: [] if number is None else [hub for hub in left_out[number] if first[hub] < period]
        for period, number in set_ids.items()
    }
