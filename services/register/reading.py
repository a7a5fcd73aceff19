"""Functional Specification PP-010: the register, which anyone may read."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from sqlalchemy import Row, func
from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.register.ftrs import Ftr, parse_ftr_id
from services.actor import ANONYMOUS
from services.market import Market, Tx
from store.paging import MAX_PAGE_SIZE, Page, PageRequest, paginate
from store.register import entries, search
from store.register.entries import FTRS
from store.register.filters import Selection
from store.register.search import RegisterGrouping, RegisterOrder
from store.tables.register import FtrChangeRow

MAX_IDS = 1_000


def numbers_in(texts: Sequence[str]) -> tuple[int, ...]:
    """The FTR numbers among these. Text that is not one matches no FTR."""
    if len(texts) > MAX_IDS:
        raise refusal(ErrorCode.LIMIT_EXCEEDED, f"A filter names at most {MAX_IDS:,} FTRs.", "ids")
    return tuple(filter(None, map(parse_ftr_id, texts)))


def code_of(text: str) -> str:
    """The register's hubs, holders and auctions are all in capitals."""
    return text.strip().upper()


def register_page(
    tx: Tx,
    wanted: Selection,
    request: PageRequest,
    order: RegisterOrder = RegisterOrder.ID,
    descending: bool = False,
) -> Page[search.FtrCells]:
    return search.page(tx.session, wanted, request, order, descending)


def register_totals(
    tx: Tx, wanted: Selection, by: Sequence[RegisterGrouping], request: PageRequest
) -> Page[Row[Any]]:
    return search.totals(tx.session, wanted, by, request)


def ftrs_by_id(tx: Tx, ids: Collection[int]) -> dict[int, Ftr]:
    return entries.ftrs_by_id(tx.session, ids)


def get_ftr(tx: Tx, ftr_id: str) -> Ftr:
    number = parse_ftr_id(ftr_id) or 0
    ftr = ftrs_by_id(tx, [number]).get(number)
    if ftr is None:
        raise refusal(ErrorCode.NOT_FOUND, f"There is no FTR {ftr_id[:40]!r}.", "ftr_id")
    return ftr


def ftrs_as_at(tx: Tx, at: datetime) -> Iterator[Ftr]:
    """The whole register as it stood, by number."""
    request = PageRequest(MAX_PAGE_SIZE, count=False)
    while (page := search.page(tx.session, Selection(as_at=at), request)).items:
        yield from map(entries.ftr_of, page.items)
        request = replace(request, after=page.cursors[-1])


def stream_ftrs(market: Market, wanted: Selection) -> Iterator[Ftr]:
    """The selection as it stood when the first FTR was taken, by number.

    No connection is held between pages, so a slow reader costs nothing. If the register changes
    meanwhile, the rest is read from its history.
    """
    with market.read(ANONYMOUS) as tx:
        began = _last_change(tx)
    request = PageRequest(MAX_PAGE_SIZE, count=False)
    while True:
        with market.read(ANONYMOUS) as tx:
            if _last_change(tx) != began:
                wanted = replace(wanted, as_at_change=began)
            page = search.page(tx.session, wanted, request)
        yield from map(entries.ftr_of, page.items)
        if not page.has_next:
            return
        request = replace(request, after=page.cursors[-1])


def _last_change(tx: Tx) -> int:
    return tx.session.exec(select(func.max(FtrChangeRow.id))).one() or 0


def changes_page(
    tx: Tx, request: PageRequest, *, newest_first: bool = False, **equal: object
) -> Page[FtrChangeRow]:
    """`equal` gives values of columns, where None matches anything."""
    given = {name: value for name, value in equal.items() if value is not None}
    statement = select(FtrChangeRow).filter_by(**given)
    return paginate(tx.session, statement, [FtrChangeRow.id], request, descending=newest_first)


def parts_by_ftr(tx: Tx, ids: Collection[int]) -> dict[int, list[Ftr]]:
    parts = defaultdict(list)
    for ftr in entries.ftrs_where(tx.session, FTRS.c.parent_id.in_(ids)):
        parts[ftr.parent_id or 0].append(ftr)
    return parts


def lineage_by_ftr(tx: Tx, ids: Collection[int]) -> dict[int, list[FtrChangeRow]]:
    """Functional Specification RT-010: from the original award to each FTR as it stands."""
    family = FTRS.select().where(FTRS.c.id.in_(ids)).cte("family", recursive=True)
    family = family.union(FTRS.select().join(family, family.c.parent_id == FTRS.c.id))
    statement = select(FtrChangeRow, family.c.parent_id).join(
        family, family.c.id == FtrChangeRow.ftr_id
    )
    parents: dict[int, int | None] = {}
    changes = defaultdict(list)
    for change, parent_id in tx.session.exec(statement.order_by(col(FtrChangeRow.id))):
        parents[change.ftr_id] = parent_id
        changes[change.ftr_id].append(change)

    def lineage(number: int) -> list[FtrChangeRow]:
        steps = changes[number]
        while parent := parents[steps[0].ftr_id]:
            # What became of a parent after the split is no part of the child's story.
            steps = [change for change in changes[parent] if change.id < steps[0].id] + steps
        return steps

    return {number: lineage(number) for number in ids if number in parents}
