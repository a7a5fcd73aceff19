"""Keeps each auction's grids up to date until its window opens, and fixed from then on."""

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from sqlmodel import col, select

from domain.auction.status import ENDED, AuctionStatus
from domain.errors import Fault, Refusal, refuse_if_any
from domain.grid.checks import check_grid
from domain.grid.model import Grid
from domain.grid.outages import relevant_branches, review_outages
from domain.grid.rules import auction_hubs, auction_policy
from domain.grid.topology import topology_of
from domain.periods import Month
from services.grid import sources
from services.grid.published import current_grids, held_off_grid_faults
from services.hubs import hubs
from services.market import Tx
from services.notices import publish_notice
from services.records.auctions import periods_by_auction
from services.register import held_hubs
from store.tables.auctions import AuctionPeriodRow, AuctionRow
from store.tables.grid import AuctionGridRow, NetworkModelRow

MAX_FAULTS = 50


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
    maker = _Maker(tx, {row.period for rows in offers.values() for row in rows})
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


class _Maker:
    """A dozen auctions share each period, so what depends only on the period is done once."""

    def __init__(self, tx: Tx, periods: Collection[Month]) -> None:
        self.tx = tx
        self.held_hubs = held_hubs(tx, periods)
        self.policy = sources.policy_row(tx)
        self.rules = sources.rules_of(self.policy)
        self.plan = sources.latest_outage_plan(tx)
        self.outages = sources.planned_outages(tx, self.plan)
        self.networks: dict[Month, tuple[NetworkModelRow, Grid, tuple[str, ...]] | None] = {}
        self.usable: set[str] = set()

    def next_version(
        self, auction: AuctionRow, offer: AuctionPeriodRow, old: AuctionGridRow | None
    ) -> AuctionGridRow | None:
        if (found := self._network(offer.period)) is None:
            return None
        model, network, outages = found
        release = Fraction(offer.release_factor)
        policy = auction_policy(network, self.rules, auction.month, offer.period, outages, release)
        placed = auction_hubs(network, self.rules, hubs(self.tx, auction.month))
        new = AuctionGridRow(
            auction=auction.name,
            period=offer.period,
            version=old.version + 1 if old else 1,
            network_model=model.id,
            outage_plan=self.plan.id if self.plan else None,
            policy_version=self.policy.version,
            hubs=[sources.as_json(hub) for hub in placed],
            policy=sources.as_json(policy),
            published_at=self.tx.now,
        )
        if old and (old.hubs, old.policy) == (new.hubs, new.policy):  # noqa: SIM102
            if sources.get_network(self.tx, old.network_model).sha256 == model.sha256:
                return None
        refuse_if_any(held_off_grid_faults(new, self.held_hubs[offer.period]))
        if (shape := repr((model.id, placed, policy.outages))) not in self.usable:
            grid = replace(network, hubs=placed)
            check_grid(grid, policy)
            topology_of(grid, policy.outages)
            self.usable.add(shape)
        return new

    def _network(self, period: Month) -> tuple[NetworkModelRow, Grid, tuple[str, ...]] | None:
        if period not in self.networks:
            self.networks[period] = None
            if model := sources.network_for(self.tx, period):
                grid = sources.network_grid(self.tx, model)
                review = review_outages(grid, self.outages, period, self.rules.outage_rule)
                self.networks[period] = model, grid, relevant_branches(review)
        return self.networks[period]
