"""Gathers a month's activity. Only published results go in, so a report never holds a bid."""

from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from typing import Any

from sqlalchemy import ColumnElement, and_
from sqlmodel import col, select

from domain import reports
from domain.periods import Month, nz_date
from domain.products import FtrType
from domain.register.ftrs import FtrChangeKind
from domain.reports import (
    AssignmentLine,
    AwardLine,
    PriceLine,
    Report,
    SettlementLine,
    Traded,
)
from domain.settlement.payments import factor_as_decimal
from services.market import Tx
from services.records.assignments import registered_in
from services.records.participants import participants_by_code
from services.records.settlement_revisions import latest_revisions, wash_ups_billed
from services.register.reading import ftrs_as_at
from services.rentals.advice import advised_amount
from services.reports.auctions import auction_lines, offer_lines, suspension_lines
from store.tables.auctions import AuctionRow
from store.tables.clearing import ClearingPriceRow
from store.tables.register import FtrChangeRow, FtrRow


def gather(tx: Tx, month: Month) -> Report:
    """Functional Specification RP-010. An auction's awards belong to the month of publication."""
    awards, assignments = _awards(tx, month), _assignments(tx, month)
    register = reports.register_lines(ftrs_as_at(tx, month.end - datetime.resolution))
    codes = {line.participant for line in awards} | {line.participant for line in register}
    codes |= {code for line in assignments for code in (line.assignor, line.assignee)}
    wash_ups = wash_ups_billed(tx, month)
    codes |= {line.participant for line in wash_ups}
    return Report(
        month=month,
        participant_names={
            code: row.name for code, row in sorted(participants_by_code(tx, codes).items())
        },
        rentals_advised=advised_amount(tx, month),
        auctions=auction_lines(tx, month, awards),
        awards=awards,
        option_prices=_option_prices(tx, month),
        assignments=assignments,
        register=register,
        settlements=_settlements(tx, month),
        suspensions=suspension_lines(tx, month),
        offers=offer_lines(tx, month),
        wash_ups=wash_ups,
    )


def _within(instant: Any, first: Month, last: Month) -> ColumnElement[bool]:
    return and_(col(instant) >= first.start, col(instant) < last.end)


def _awards(tx: Tx, month: Month) -> list[AwardLine]:
    statement = (
        select(FtrChangeRow, col(FtrRow.period))
        .join(FtrRow)
        .where(
            col(FtrChangeRow.kind).in_([FtrChangeKind.AWARDED, FtrChangeKind.SOLD]),
            _within(FtrChangeRow.at, month, month),
        )
    )
    return reports.award_lines(
        Traded(
            auction=change.auction or "",
            period=period,
            participant=change.holder,
            bought=change.kind is FtrChangeKind.AWARDED,
            volume_mw=change.traded_mw or Decimal(0),
            amount=change.amount or Decimal(0),
        )
        for change, period in tx.session.exec(statement)
    )


def _option_prices(tx: Tx, month: Month) -> list[PriceLine]:
    hubs = ["BEN", "OTA"]
    statement = (
        select(ClearingPriceRow)
        .join(AuctionRow)
        .where(
            _within(AuctionRow.published_at, month + (1 - reports.RECENT_MONTHS), month),
            ClearingPriceRow.type == FtrType.OPTION,
            col(ClearingPriceRow.source).in_(hubs),
            col(ClearingPriceRow.sink).in_(hubs),
        )
        .order_by(col(ClearingPriceRow.period), col(AuctionRow.published_at), AuctionRow.name)
    )
    by_source: dict[tuple[Month, str], dict[str, Decimal]] = defaultdict(dict)
    for row in tx.session.exec(statement):
        by_source[row.period, row.auction][row.source] = row.price
    return [PriceLine(*key, found.get("BEN"), found.get("OTA")) for key, found in by_source.items()]


def _assignments(tx: Tx, month: Month) -> list[AssignmentLine]:
    return [
        AssignmentLine(
            registered_on=nz_date(row.decided_at or row.proposed_at),
            ftr_id=row.ftr_id,
            period=row.period,
            type=row.type,
            source=row.source,
            sink=row.sink,
            assignor=row.assignor,
            assignee=row.assignee,
            volume_mw=row.volume_mw,
            price=row.price,
            difference=row.difference,
        )
        for row in registered_in(tx, month)
    ]


def _settlements(tx: Tx, month: Month) -> list[SettlementLine]:
    return [
        SettlementLine(
            period=row.period,
            rentals_amount=row.account.rentals_amount,
            account_amount=row.account.amount,
            provisional_hedge_values=row.provisional_hedge_values,
            scaling_factor=factor_as_decimal(row.account.scaling_factor),
            revenue_adequate=row.account.revenue_adequate,
            revision=row.revision,
        )
        for row in latest_revisions(tx)
        if 0 <= month.months_after(row.period) <= 12
    ]
