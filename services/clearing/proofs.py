"""A published result in the public log, and the proof for anyone to download. Neither has a bid."""

import io
import json
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from decimal import Decimal
from typing import Any

from sqlalchemy import func, select

from domain.auction.rounding_totals import RoundingTotal
from domain.auction.status import AuctionStatus
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.log.notes import in_base64
from domain.periods import Month
from domain.products import Product
from formats.tables import write_csv
from services.auctions.log_entries import entry_list
from services.clearing.books import CLEARED_PORTFOLIOS, cleared_portfolios
from services.clearing.results import binding_of, prices_by_period
from services.market import Tx
from services.public_log import reading
from services.records.auctions import get_auction
from services.register import holdings
from store import log
from store.files import get_file
from store.tables.clearing import AwardRow, PeriodResultRow
from store.tables.portfolios import PortfolioRow

_AWARDS = AwardRow.metadata.tables["award"]
_PORTFOLIOS = PortfolioRow.metadata.tables["portfolio"]
_PRODUCT = ("type", "source", "sink")
_Row = Sequence[object]


def rounding_as_json(totals: Mapping[Product, RoundingTotal]) -> list[dict[str, Any]]:
    return [asdict(product) | asdict(total) for product, total in totals.items()]


def result_entry(
    tx: Tx, name: str, results: Sequence[PeriodResultRow]
) -> tuple[dict[str, object], dict[str, bytes]]:
    """The facts and files of a result's entry. Call it before the awards enter the register."""
    held = (row for result in results for row in _holdings(tx, result.period))
    files = {
        "holdings.csv": write_csv(("period", "holder", *_PRODUCT, "mw"), held),
        "awards.csv": _awards(tx, name),
        "shadow-prices.csv": _shadow_prices(results),
        "counted.csv": _counted(tx, name),
        "changes.csv": write_csv(
            ("entry", "effect"), log.sealed_texts(tx.session, "portfolio", name)
        ),
    } | _prices_and_rounding(tx, name, results)
    windows = log.indexes_of(tx.session, "window", name)
    fixed = reading.entry(tx, windows[-1]).get("files", {}) if windows else {}
    for result in results:
        if fixed.get(f"{result.period}/grid.zip") != result.grid_sha256:
            files[f"{result.period}/cleared-grid.zip"] = get_file(tx.session, result.grid_sha256)
    facts: dict[str, object] = {
        "release": {str(result.period): result.release_factor for result in results},
        "edition": min(int(result.edition) for result in results),
        "grids": {str(result.period): result.grid_sha256 for result in results},
    }
    return facts, files


def _holdings(tx: Tx, period: Month) -> Iterator[_Row]:
    held_mw: dict[tuple[str, Product], Decimal] = defaultdict(Decimal)
    for each in holdings(tx, period):
        held_mw[each.participant, each.product] += each.volume_mw
    for (holder, product), mw in sorted(held_mw.items()):
        yield period, holder, product.type, product.source, product.sink, mw


def _awards(tx: Tx, name: str) -> bytes:
    """Each company's total of each product and side, which the register shows too."""
    headings = ("period", "participant", "side", *_PRODUCT)
    totals = (
        select(*_AWARDS.c[headings], func.sum(_AWARDS.c.awarded_mw))
        .where(_AWARDS.c.auction == name, _AWARDS.c.awarded_mw > Decimal(0))
        .group_by(*_AWARDS.c[headings])
    )
    return write_csv((*headings, "mw"), sorted(map(tuple, tx.session.connection().execute(totals))))


def _counted(tx: Tx, name: str) -> bytes:
    """From the book that was cleared, and not from which portfolios are marked as submitted."""
    table = CLEARED_PORTFOLIOS if cleared_portfolios(tx.session, auction=name) else _AWARDS
    cleared = select(table.c.portfolio_id).where(table.c.auction == name)
    indexes = select(_PORTFOLIOS.c.log_index).where(_PORTFOLIOS.c.id.in_(cleared))
    return entry_list(tx.session.connection().scalars(indexes))


def _shadow_prices(results: Sequence[PeriodResultRow]) -> bytes:
    rows = (
        (result.period, at.kind, at.element, at.direction, at.contingency, row.shadow_price)
        for result in results
        for row in binding_of(result)
        for at in [row.label]
    )
    return write_csv(
        ("period", "kind", "element", "direction", "contingency", "shadow_price"), rows
    )


def _prices_and_rounding(tx: Tx, name: str, results: Sequence[PeriodResultRow]) -> dict[str, bytes]:
    by_period = prices_by_period(tx, [(name, result.period) for result in results])
    prices: list[_Row] = []
    rounding: list[_Row] = []
    for result in results:
        gaps = {tuple(each[part] for part in _PRODUCT): each for each in result.rounding or ()}
        for row in by_period[name, result.period]:
            product, net_mw = (row.type, row.source, row.sink), float(row.bought_mw - row.sold_mw)
            prices.append((result.period, *product, row.price))
            if gap := gaps.get(product):
                cleared_mw = round(net_mw + gap["unrounded_gap_mw"], 9)
                truncated_mw = round(net_mw + gap["truncated_gap_mw"], 1)
                rounding.append((result.period, *product, cleared_mw, truncated_mw, gap["cut_mw"]))
    return {
        "prices.csv": write_csv(("period", *_PRODUCT, "price"), prices),
        "rounding.csv": write_csv(
            ("period", *_PRODUCT, "cleared_mw", "truncated_mw", "cut_mw"), rounding
        ),
    }


def proof_zip(tx: Tx, name: str) -> bytes:
    """The log from the auction's first entry to its result, and the files of that auction."""
    if get_auction(tx, name).status is not AuctionStatus.PUBLISHED:
        raise refusal(ErrorCode.NOT_FOUND, f"{name} has no published results.")
    own = {kind: log.indexes_of(tx.session, kind, name) for kind in ("window", "close", "result")}
    if not own["result"]:
        message = f"{name} was published before the public log began, so it has no proof."
        raise refusal(ErrorCode.NOT_FOUND, message)
    # A portfolio that was saved before the opening is part of the auction's history too.
    saved = log.indexes_of(tx.session, "portfolio", name)[:1]
    first, size = min(*saved, *own["window"], *own["result"] * 2), own["result"][-1] + 1
    tree = {
        "first": first,
        "frontier": list(map(in_base64, log.frontier_before(tx.session, first))),
        "first_key": reading.entry(tx, 0)["key"],
        "handovers": reading.handovers(tx),
    }
    contents = log.contents(tx.session, first, size)
    members = {
        "log/checkpoint": reading.checkpoint(tx, size).encode(),
        "log/tree.json": json.dumps(tree).encode(),
        "log/entries.jsonl": "".join(f"{content}\n" for content in contents).encode(),
    }
    for index in (indexes[-1] for indexes in own.values() if indexes):
        for file, sha256 in reading.entry(tx, index).get("files", {}).items():
            members[file] = get_file(tx.session, sha256)
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as zipped:
        for file, content in members.items():
            zipped.writestr(zipfile.ZipInfo(file), content, zipfile.ZIP_DEFLATED, 1)
    return output.getvalue()
