"""Keeps each auction's grids up to date until its window opens, and fixed from then on."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from fractions import Fraction

from sqlmodel import col, select

from domain.auction.status import ENDED, AuctionStatus
from domain.errors import Fault, Refusal, refuse_if_any
from domain.grid.checks import check_grid
from domain.grid.contingencies import skipped_contingencies
from domain.grid.model import Grid, GridHub, GridPolicy
from domain.grid.outages import assets_out, relevant_branches, review_outages
from domain.grid.rules import PeriodPolicy, auction_hubs, period_policy, settlement_node_faults
from domain.grid.topology import topology_of
from domain.periods import Month
from services.grid import sources
from services.grid.log_entries import log_window
from services.grid.published import (
    GridNotes,
    current_grids,
    held_off_grid_faults,
    notes_of,
    policy_of,
)
from services.hubs import hubs
from services.market import Tx
from services.notices import publish_notice
from services.records.auctions import periods_by_auction
from services.register import held_hubs
from store.tables.auctions import AuctionPeriodRow, AuctionRow
from store.tables.grid import AuctionGridRow, NetworkModelRow

MAX_FAULTS = 50
_MAX_WARNINGS = 100


def publish_grids(tx: Tx, names: Collection[str] | None = None) -> int:
    """Allocation Plan 3.1 and 4.1: a new version wherever the latest sources give another grid.

    Call it after any change to what grids are made from. If any grid would be unusable, the
    change is refused. An auction that opened with no grid still gets its first.
    """
    statement = select(AuctionRow).where(col(AuctionRow.status).not_in(ENDED))
    if names is not None:
        statement = statement.where(col(AuctionRow.name).in_(names))
    auctions = {row.name: row for row in tx.session.exec(statement.order_by(col(AuctionRow.name)))}
    offers = periods_by_auction(tx, auctions)
    current = current_grids(
        tx, [(row.auction, row.period) for rows in offers.values() for row in rows]
    )
    maker = GridMaker(tx, {row.period for rows in offers.values() for row in rows})
    faults: dict[tuple[Month, str], Fault] = {}
    count = 0
    for auction in auctions.values():
        fixed = auction.status is not AuctionStatus.SCHEDULED or auction.opens_at <= tx.now
        changed = []
        for offer in offers[auction.name]:
            old = current.get((auction.name, offer.period))
            try:
                new = None if old and fixed else maker.next_version(auction, offer, old)
            except Refusal as refused:
                for fault in refused.faults:
                    message = f"{auction.name}, period {offer.period}: {fault.message}"
                    faults.setdefault((offer.period, fault.message), Fault(fault.code, message))
                continue
            if new:
                tx.session.add(new)
                changed.append(new)
        if changed and not faults:
            _announce(tx, auction, changed)
            if auction.status is not AuctionStatus.SCHEDULED:
                log_window(tx, auction.name)
        count += len(changed)
    refuse_if_any(list(faults.values())[:MAX_FAULTS])
    return count


def _announce(tx: Tx, auction: AuctionRow, grids: list[AuctionGridRow]) -> None:
    versions = {str(grid.period): grid.version for grid in grids}
    tx.record("grid.published", auction.name, {"versions": versions})
    if auction.announced_at:
        listed = ", ".join(f"{period} (version {number})" for period, number in versions.items())
        body = f"There is a new FTR grid for {listed}."
        publish_notice(tx, f"{auction.name}: new FTR grid", body, auction.name, special=True)


@dataclass(frozen=True, slots=True)
class _PeriodSources:
    model: NetworkModelRow
    network: Grid
    branches_out: tuple[str, ...]
    assets_out: frozenset[str]


class GridMaker:
    """A dozen auctions share each period, so what depends only on the period is done once."""

    def __init__(self, tx: Tx, periods: Collection[Month]) -> None:
        self._tx = tx
        self._held_hubs = held_hubs(tx, periods)
        self._policy = sources.policy_row(tx)
        self._rules = sources.rules_of(self._policy)
        self._plan = sources.latest_outage_plan(tx)
        self._outages = sources.planned_outages(tx, self._plan)
        self._periods: dict[Month, _PeriodSources | None] = {}
        self._warnings: dict[str, tuple[str, ...]] = {}

    def next_version(
        self, auction: AuctionRow, offer: AuctionPeriodRow, old: AuctionGridRow | None
    ) -> AuctionGridRow | None:
        """None if no model covers the period, or if the latest sources change nothing."""
        if (found := self._sources(offer.period)) is None:
            return None
        release = Fraction(offer.release_factor)
        placed, made = self._make(found, auction.month, offer.period, release)
        notes = GridNotes(assets_out=made.assets_out, poles_without_rule=made.poles_without_rule)
        new = AuctionGridRow(
            auction=auction.name,
            period=offer.period,
            version=old.version + 1 if old else 1,
            network_model=found.model.id,
            outage_plan=self._plan.id if self._plan else None,
            policy_version=self._policy.version,
            hubs=[sources.as_json(hub) for hub in placed],
            policy=sources.as_json(made.policy),
            published_at=self._tx.now,
        )
        if (
            old
            and (old.hubs, policy_of(old)) == (new.hubs, made.policy)
            and replace(notes_of(old), warnings=()) == notes
            and sources.get_network(self._tx, old.network_model).sha256 == found.model.sha256
        ):
            return None
        refuse_if_any(held_off_grid_faults(new, self._held_hubs[offer.period]))
        notes = replace(notes, warnings=self._checked(found, placed, made.policy))
        new.policy = new.policy | {"notes": sources.as_json(notes)}
        return new

    def grid_now(self, period: Month) -> Grid | None:
        """The grid that an auction held this month would have. None if no model covers it."""
        if (found := self._sources(period)) is None:
            return None
        placed, made = self._make(found, Month.of(self._tx.now), period, Fraction(1))
        return replace(found.network, hubs=placed, policy=made.policy)

    def _make(
        self, found: _PeriodSources, month: Month, period: Month, release: Fraction
    ) -> tuple[tuple[GridHub, ...], PeriodPolicy]:
        network, rules = found.network, self._rules
        made = period_policy(
            network, rules, month, period, found.branches_out, release, found.assets_out
        )
        return auction_hubs(network, rules, hubs(self._tx, month)), made

    def _checked(
        self, found: _PeriodSources, placed: tuple[GridHub, ...], policy: GridPolicy
    ) -> tuple[str, ...]:
        """Refuses a grid that could not be used, and gives the warnings of one that can."""
        shape = repr((found.model.id, placed, policy.outages, policy.contingencies))
        if shape not in self._warnings:
            # A stored model always spells its contingencies out, even if its supplier did not.
            grid = replace(found.network, hubs=placed, lists_contingencies=False)
            check_grid(grid, policy)
            topology_of(grid, policy.outages)
            # An upload is refused for this, but a model that an earlier release took may have it.
            misplaced = [fault.message for fault in settlement_node_faults(grid, hubs(self._tx))]
            warnings = *misplaced, *skipped_contingencies(grid, policy)
            self._warnings[shape] = warnings[:_MAX_WARNINGS]
        return self._warnings[shape]

    def _sources(self, period: Month) -> _PeriodSources | None:
        if period not in self._periods:
            self._periods[period] = None
            if model := sources.network_for(self._tx, period):
                grid, rule = sources.network_grid(self._tx, model), self._rules.outage_rule
                branches = relevant_branches(review_outages(grid, self._outages, period, rule))
                others = assets_out(grid, self._outages, period, rule)
                self._periods[period] = _PeriodSources(model, grid, branches, others)
        return self._periods[period]
