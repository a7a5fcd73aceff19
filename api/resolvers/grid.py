"""Functional Specification PA-010: grids, what they are made from, and indicative capacity."""

from dataclasses import replace

from api.context import Info, change, connection, load, prepared_change, read
from api.schema.auctions import AuctionPeriod
from api.schema.common import Connection
from api.schema.fields import PUBLIC, field_of, mutation, query
from api.schema.grid import (
    SEES_GRIDS,
    AuctionGrid,
    BlockOutage,
    CapacityReport,
    NetworkModel,
    NetworkModelPayload,
    OutagePlan,
    OutagePlanPayload,
    OversoldLimit,
    PathCapacity,
    UploadNetworkModelInput,
    UploadPlannedOutagesInput,
)
from api.schema.grid_policy import GridPolicy, GridPolicyPayload, SetGridPolicyInput
from domain.grid import rules
from domain.grid.assets import AssetRule
from domain.grid.outages import OutageRule, OutageVerdict
from domain.participants import Scope
from domain.periods import Month
from services.grid import capacity, inputs, published, sources
from services.market import Tx
from store.paging import Page, PageRequest, paginate_list


@field_of(AuctionPeriod, PUBLIC)
async def grid(root: AuctionPeriod, info: Info) -> AuctionGrid | None:
    """Its latest grid. Null until a network model covers the period."""
    row = await load(info, published.current_grids, (root.auction_name, root.period))
    return AuctionGrid.of(row) if row else None


@field_of(AuctionPeriod, PUBLIC)
async def grid_versions(root: AuctionPeriod, info: Info) -> list[AuctionGrid]:
    """Every version of its grid, oldest first."""
    rows = await load(info, published.grid_versions, (root.auction_name, root.period))
    return [AuctionGrid.of(row) for row in rows or ()]


@field_of(AuctionPeriod, PUBLIC)
async def capacities(root: AuctionPeriod, info: Info) -> list[PathCapacity]:
    """Each path's indicative capacity, as `indicativeCapacity` gives it. Empty with no grid."""
    paths = await load(info, capacity.capacities, (root.auction_name, root.period))
    return [PathCapacity.of(path) for path in paths or ()]


@query(PUBLIC)
async def indicative_capacity_report(info: Info, auction: str, period: Month) -> CapacityReport:
    """`indicativeCapacity`, with the limits that holdings already exceed."""
    found = await read(info, lambda tx: capacity.report(tx, auction, period))
    return CapacityReport(
        paths=[PathCapacity.of(path) for path in found.paths],
        oversold=[OversoldLimit.of(period, limit) for limit in found.oversold],
        oversold_count=found.oversold_count,
        sections_lost_alone=found.sections_lost_alone,
    )


@query(PUBLIC)
async def indicative_capacity(info: Info, auction: str, period: Month) -> list[PathCapacity]:
    """What each path could clear alone, net of the FTRs held now.

    For a published auction, it is net of those held when its window closed.
    """
    paths = await read(info, lambda tx: capacity.capacity(tx, auction, period))
    return [PathCapacity.of(path) for path in paths]


@query(PUBLIC, version="By default, the latest.")
async def grid_policy(info: Info, version: int | None = None) -> GridPolicy:
    """Allocation Plan 4.8: the figures by which grids are made."""
    return GridPolicy.of(await read(info, lambda tx: sources.policy_row(tx, version)))


@mutation(Scope.OPERATOR)
async def set_grid_policy(info: Info, input: SetGridPolicyInput) -> GridPolicyPayload:
    """Make a new version of the policy, and new grids for every window that has not opened."""
    ignored = tuple(input.ignored_blocks or ())
    given = rules.GridRules(
        tuple(rules.HorizonScaling(**vars(one)) for one in input.horizons or ()),
        input.hvdc_north_mw,
        input.hvdc_south_mw,
        tuple(
            rules.HubWeight(one.hub.strip().upper(), one.node.strip(), one.weight)
            for one in input.hub_weights or ()
        ),
        OutageRule(input.least_outage_hours, input.include_tentative_outages, ignored),
        tuple(
            replace(rules.PeriodAdjustment(**vars(one)), outages=tuple(one.outages or ()))
            for one in input.adjustments or ()
        ),
        input.contingencies,
        tuple(name.strip() for name in input.unmonitored or ()),
        tuple(
            replace(AssetRule(**vars(one)), out=tuple(name.strip() for name in one.out))
            for one in input.asset_rules or ()
        ),
    )
    return await change(
        info,
        input,
        lambda tx: inputs.set_grid_policy(tx, given).version,
        lambda tx, n: GridPolicyPayload(
            grid_policy=GridPolicy.of(sources.policy_row(tx, n)),
            warnings=published.coming_pole_warnings(tx),
        ),
    )


@query(*SEES_GRIDS)
async def network_models(
    info: Info, first: int = 100, after: str | None = None
) -> Connection[NetworkModel]:
    """The network models, newest first."""
    return await connection(
        info, first, after, lambda tx, page: inputs.list_networks(tx, page).map(NetworkModel.of)
    )


@mutation(*inputs.SUPPLIERS)
async def upload_network_model(info: Info, input: UploadNetworkModelInput) -> NetworkModelPayload:
    """Allocation Plan 4.2: deliver a model. Every window that has not opened gets new grids."""

    def show(tx: Tx, number: int) -> NetworkModelPayload:
        return NetworkModelPayload(network_model=NetworkModel.of(sources.get_network(tx, number)))

    return await prepared_change(
        info,
        input,
        lambda _: inputs.read_network(input.file.content(), input.file.name, input.interval),
        lambda tx, model: inputs.add_network(tx, model, input.first_period, input.last_period).id,
        show,
    )


@query(*SEES_GRIDS)
async def outage_plans(
    info: Info, first: int = 100, after: str | None = None
) -> Connection[OutagePlan]:
    """The lists of planned outages, newest first."""
    return await connection(
        info, first, after, lambda tx, page: inputs.list_outage_plans(tx, page).map(OutagePlan.of)
    )


@mutation(*inputs.SUPPLIERS)
async def upload_planned_outages(info: Info, input: UploadPlannedOutagesInput) -> OutagePlanPayload:
    """Allocation Plan 4.3: replace the planned outages, for every window that has not opened."""
    return await prepared_change(
        info,
        input,
        lambda _: inputs.check_outages(input.file.content(), input.file.name),
        lambda tx, plan: inputs.add_outages(tx, plan).id,
        lambda tx, n: OutagePlanPayload(
            outage_plan=OutagePlan.of(sources.get_outage_plan(tx, n)),
            warnings=published.coming_pole_warnings(tx),
        ),
    )


@query(*SEES_GRIDS, verdict="Only those with this verdict.")
async def planned_outages(
    info: Info,
    period: Month,
    verdict: OutageVerdict | None = None,
    first: int = 100,
    after: str | None = None,
) -> Connection[BlockOutage]:
    """The blocks that are out in a period, longest first, by the latest list, model and policy."""

    def fetch(tx: Tx, request: PageRequest) -> Page[BlockOutage]:
        review = [one for one in inputs.review_period(tx, period) if verdict in (None, one.verdict)]
        return paginate_list(review, request).map(
            lambda one: BlockOutage(
                block=one.block, hours=one.hours, branches=list(one.branches), verdict=one.verdict
            )
        )

    return await connection(info, first, after, fetch)
