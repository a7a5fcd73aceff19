"""Functional Specification PA-010: the Grid Owner's files, and the operator's policy."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime

from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import refusal, refuse_if_any
from domain.grid.contingencies import skipped_contingencies
from domain.grid.feasibility import build_rows
from domain.grid.model import Grid
from domain.grid.outages import BlockMatcher, BlockOutage, PlannedOutage, poles_of, review_outages
from domain.grid.rules import (
    GridRules,
    auction_hubs,
    rules_faults,
    settlement_node_faults,
    unknown_name_faults,
)
from domain.participants import Scope
from domain.periods import Month
from domain.products import Hub
from domain.rentals.islands import island_faults
from formats.grid import grid_from_bytes, grid_zip
from formats.grid.outages import read_outages
from services.grid import sources
from services.grid.publishing import publish_grids
from services.hubs import add_hub, hubs
from services.market import Tx
from store.files import put_file
from store.paging import Page, PageRequest, paginate
from store.tables.auctions import AuctionPeriodRow
from store.tables.grid import GridPolicyRow, NetworkModelRow, OutagePlanRow
from store.tables.hubs import HubRow

SUPPLIERS = (Scope.OPERATOR, Scope.GRID_OWNER)
MAX_WARNINGS = 100


@dataclass(frozen=True, slots=True)
class CheckedNetwork:
    name: str
    grid: Grid
    content: bytes


@dataclass(frozen=True, slots=True)
class CheckedOutages:
    name: str
    outages: list[PlannedOutage]
    content: bytes


def read_network(data: bytes, name: str, interval: datetime | None = None) -> CheckedNetwork:
    return check_network(grid_from_bytes(data, name, interval), name)


def check_network(grid: Grid, name: str) -> CheckedNetwork:
    """The slow part of an upload, for outside the write lock: solve it, and read it back."""
    build_rows(grid)
    content = grid_zip(grid)
    sources.parsed_network(content)
    warned = replace(grid, warnings=(*skipped_contingencies(grid), *grid.warnings))
    return CheckedNetwork(name, warned, content)


def add_network(
    tx: Tx,
    network: CheckedNetwork,
    first_period: Month | None = None,
    last_period: Month | None = None,
) -> NetworkModelRow:
    """Allocation Plan 4.2: it replaces earlier models for the periods that it covers."""
    tx.require(*SUPPLIERS)
    if first_period and last_period and last_period < first_period:
        message = f"The last period, {last_period}, is before the first, {first_period}."
        raise refusal(ErrorCode.INVALID_PERIOD, message, "last_period")
    market_hubs = hubs(tx)
    misplaced = settlement_node_faults(network.grid, market_hubs)
    refuse_if_any(fault.under("file") for fault in misplaced)
    rules = sources.rules_of(sources.policy_row(tx))
    placed = [hub.code for hub in auction_hubs(network.grid, rules, market_hubs)]
    if len(placed) < 2:
        codes = ", ".join(hub.code for hub in market_hubs)
        message = f"{network.name} has fewer than two of the market's hubs: {codes}."
        raise refusal(ErrorCode.INVALID_GRID, message, "file")
    warnings = [
        f"Hub {hub.code} cannot be offered: the model has no node {hub.settlement_node}."
        for hub in market_hubs
        if hub.code not in placed
    ]
    row = NetworkModelRow(
        name=network.name,
        sha256=put_file(tx.session, network.content),
        first_period=first_period,
        last_period=last_period,
        branch_count=len(network.grid.branches),
        hubs=placed,
        warnings=[*warnings, *network.grid.warnings][:MAX_WARNINGS],
        uploaded_at=tx.now,
    )
    tx.session.add(row)
    tx.session.flush()
    data = {"sha256": row.sha256, "first_period": first_period, "last_period": last_period}
    tx.record("grid.network_uploaded", row.id, data)
    publish_grids(tx)
    return row


def check_outages(data: bytes, name: str) -> CheckedOutages:
    return CheckedOutages(name, read_outages(data, name), data)


def add_outages(tx: Tx, plan: CheckedOutages) -> OutagePlanRow:
    """Allocation Plan 4.3: the whole list of planned outages, which replaces the last."""
    tx.require(*SUPPLIERS)
    unmatched = {outage.block for outage in plan.outages if not poles_of(outage.block)}
    periods = {Month.of(time) for outage in plan.outages for time in (outage.start, outage.end)}
    for network in _networks_in_use(tx, periods):
        matcher = BlockMatcher(network)
        unmatched = {block for block in unmatched if not matcher.branches(block)}
    row = OutagePlanRow(
        name=plan.name,
        sha256=put_file(tx.session, plan.content),
        outage_count=len(plan.outages),
        unmatched_blocks=sorted(unmatched),
        uploaded_at=tx.now,
    )
    tx.session.add(row)
    tx.session.flush()
    tx.record("grid.outages_uploaded", row.id, {"sha256": row.sha256})
    publish_grids(tx)
    return row


def set_grid_policy(tx: Tx, rules: GridRules) -> GridPolicyRow:
    """Allocation Plan 4.8: a new version of the policy, for every window that has not opened."""
    tx.require(Scope.OPERATOR)
    refuse_if_any(rules_faults(rules, hubs(tx)))
    last = sources.policy_row(tx)
    if rules.unmonitored or rules.asset_rules:
        blocks = {one.block for one in sources.planned_outages(tx, sources.latest_outage_plan(tx))}
        networks = _networks_in_use(tx, [Month.of(tx.now) + 1])
        refuse_if_any(unknown_name_faults(rules, sources.rules_of(last), networks, blocks))
    version = last.version + 1
    row = GridPolicyRow(version=version, rules=sources.as_json(rules), set_at=tx.now)
    tx.session.add(row)
    tx.session.flush()
    tx.record("grid.policy_set", version, row.rules)
    publish_grids(tx)
    return row


def open_hub(tx: Tx, hub: Hub, first_auction_month: Month) -> HubRow:
    """Allocation Plan 4.10: add a hub, and put it on the grid of every auction that offers it."""
    if first_auction_month < Month.of(tx.now):
        message = f"A new hub starts in this month or a later one, not {first_auction_month}."
        raise refusal(ErrorCode.INVALID_MONTH, message, "first_auction_month")
    if model := sources.network_for(tx, first_auction_month + 1):
        misplaced = island_faults(sources.network_grid(tx, model), [hub])
        refuse_if_any(replace(fault, path=("island",)) for fault in misplaced.values())
    for network in _networks_in_use(tx, [first_auction_month + 1], after=first_auction_month):
        refuse_if_any(
            one.under("settlement_node") for one in settlement_node_faults(network, [hub])
        )
    row = add_hub(tx, hub, first_auction_month)
    publish_grids(tx)
    return row


def review_period(tx: Tx, period: Month) -> list[BlockOutage]:
    """What the latest model and policy make of the latest planned outages."""
    if (model := sources.network_for(tx, period)) is None:
        raise refusal(ErrorCode.NOT_FOUND, f"There is no network model for {period}.", "period")
    outages = sources.planned_outages(tx, sources.latest_outage_plan(tx))
    rule = sources.rules_of(sources.policy_row(tx)).outage_rule
    return review_outages(sources.network_grid(tx, model), outages, period, rule)


def list_networks(tx: Tx, request: PageRequest) -> Page[NetworkModelRow]:
    order = [NetworkModelRow.id]
    return paginate(tx.session, select(NetworkModelRow), order, request, descending=True)


def list_outage_plans(tx: Tx, request: PageRequest) -> Page[OutagePlanRow]:
    return paginate(tx.session, select(OutagePlanRow), [OutagePlanRow.id], request, descending=True)


def _networks_in_use(tx: Tx, periods: Iterable[Month], after: Month | None = None) -> list[Grid]:
    """The models of these periods, and of those on the calendar that come `after` a month."""
    offered = tx.session.exec(select(col(AuctionPeriodRow.period)).distinct())
    wanted = {*periods, *(period for period in offered if after is None or period > after)}
    models = {model.id: model for one in wanted if (model := sources.network_for(tx, one))}
    return [sources.network_grid(tx, model) for model in models.values()]
