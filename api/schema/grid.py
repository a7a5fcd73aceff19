"""Auction grids, their indicative capacity, and the Grid Owner's files that they are made from."""

from datetime import datetime
from decimal import Decimal

from api.schema.common import FileInput, MutationInput, Payload
from api.schema.fields import MEMBERS, OVERSEERS, PUBLIC, about, enum_type, input_type, output
from api.schema.grid_policy import POLE_WARNINGS, HubWeight
from domain.grid import capacity
from domain.grid.model import ContingencyRule
from domain.grid.outages import OutageVerdict
from domain.participants import Scope
from domain.periods import Month
from services.grid.published import hubs_of, notes_of, pole_warnings, policy_of
from store.tables.grid import AuctionGridRow, NetworkModelRow, OutagePlanRow

SEES_GRIDS = (*MEMBERS, *OVERSEERS, Scope.GRID_OWNER)

enum_type(
    OutageVerdict,
    "Allocation Plan 4.3: what the grid policy makes of a block's outages in one period.",
    RELEVANT="Its branches are removed for the whole period.",
    TOO_SHORT="It is out for too few hours.",
    PARALLEL="It takes turns with a parallel block that is out for longer.",
    IGNORED="The policy lists it as one to ignore.",
    UNMATCHED="It matches no branch.",
    HVDC_POLE="It stops an HVDC pole for long enough to count. The policy's asset rules apply.",
)


@output(PUBLIC)
class AuctionGrid:
    """Allocation Plan 4.1: one version of the FTR grid for an auction and period."""

    auction_name: str = about("The auction.")
    period: Month = about("The FTR period.")
    version: int = about("Counts from 1. The latest when the window opens is the one that clears.")
    published_at: datetime = about("When this version was published.")
    network_model_id: int = about("The network model that it is made from.")
    outage_plan_id: int | None = about("The planned outages that it is made from.")
    policy_version: int = about("The version of the grid policy that it is made by.")
    scaling: float = about("Allocation Plan 4.5: the capacity scaling factor.")
    hvdc_scaling: float = about("The scaling factor of the HVDC link.")
    hvdc_north_mw: float | None = about("Allocation Plan 4.6: the link's limit north, unscaled.")
    hvdc_south_mw: float | None = about("The link's limit south, unscaled.")
    release_factor: Decimal = about("The share of free capacity on offer.")
    outages: list[str] = about("The branches that are removed.")
    hubs: list[str] = about("The hubs that can be bid for.")
    hub_weights: list[HubWeight] = about("Allocation Plan 4.7: each hub's nodes.")
    download_url: str = about(
        "A zip for `ftr clear` and `ftr capacity`, with a participant's token. Add &format=xlsx "
        "for a workbook."
    )
    contingencies: ContingencyRule = about(
        "What each contingency trips.", default=ContingencyRule.BRANCHES
    )
    unmonitored: list[str] = about("The branches that limit nothing.", default_factory=list)
    assets_out: list[str] = about(
        "The HVDC poles that are out, and the assets of each asset rule that applies.",
        default_factory=list,
    )
    warnings: list[str] = about(
        "Each pole outage that meets no asset rule, and each contingency that is skipped.",
        default_factory=list,
    )

    @staticmethod
    def of(row: AuctionGridRow) -> "AuctionGrid":
        policy, hubs, notes = policy_of(row), hubs_of(row), notes_of(row)
        return AuctionGrid(
            auction_name=row.auction,
            period=row.period,
            version=row.version,
            published_at=row.published_at,
            network_model_id=row.network_model,
            outage_plan_id=row.outage_plan,
            policy_version=row.policy_version,
            scaling=policy.scaling,
            hvdc_scaling=policy.scaling if policy.hvdc_scaling is None else policy.hvdc_scaling,
            hvdc_north_mw=policy.hvdc_north_mw,
            hvdc_south_mw=policy.hvdc_south_mw,
            release_factor=Decimal(policy.release.numerator) / policy.release.denominator,
            outages=list(policy.outages),
            hubs=[hub.code for hub in hubs],
            hub_weights=[
                HubWeight(hub=hub.code, node=node, weight=weight)
                for hub in hubs
                for node, weight in hub.auction_nodes.items()
            ],
            download_url=f"/downloads/grids/{row.auction}/{row.period}?version={row.version}",
            contingencies=policy.contingencies,
            unmonitored=list(policy.unmonitored),
            assets_out=list(notes.assets_out),
            warnings=[*pole_warnings(row), *notes.warnings],
        )


@output(PUBLIC)
class PathCapacity:
    """The most that one path could clear if nothing else were bid."""

    source: str = about("The source hub's code.")
    sink: str = about("The sink hub's code.")
    mw: Decimal | None = about("On offer, after holdings and the release factor. Null if no limit.")
    limited_by: str | None = about("The limit that it would reach first.")

    @staticmethod
    def of(path: capacity.PathCapacity) -> "PathCapacity":
        limit = str(path.limited_by) if path.limited_by else None
        return PathCapacity(source=path.source, sink=path.sink, mw=path.mw, limited_by=limit)


@output(PUBLIC)
class OversoldLimit:
    """A limit that the FTRs held exceed. An auction sells nothing that would make it worse."""

    period: Month = about("The FTR period.")
    limit: str = about("The row. For a branch, it is the worst of its rows in that direction.")
    limit_mw: Decimal = about("The limit, after scaling.")
    held_mw: Decimal = about("The flow that the FTRs held put on it.")
    excess_mw: Decimal = about("How far that is over the limit.")

    @staticmethod
    def of(period: Month, found: capacity.OversoldLimit) -> "OversoldLimit":
        return OversoldLimit(
            period=period,
            limit=str(found.row),
            limit_mw=found.limit_mw,
            held_mw=found.held_mw,
            excess_mw=found.excess_mw,
        )


@output(PUBLIC)
class CapacityReport:
    """A period's indicative capacity, and what is wrong with it."""

    paths: list[PathCapacity] = about("As `indicativeCapacity` gives them.")
    oversold: list[OversoldLimit] = about("The 20 limits that holdings exceed by the most.")
    oversold_count: int = about("How many limits holdings exceed.")
    sections_lost_alone: list[str] = about(
        "The contingencies that limit a path and trip only part of a circuit. If there are any, "
        "consider CIRCUITS in the grid policy."
    )


@output(*SEES_GRIDS)
class NetworkModel:
    """Allocation Plan 4.2: a forecast of the grid's configuration and capacity."""

    id: int = about("Its number. Of those that cover a period, the highest applies.")
    name: str = about("Its file's name.")
    first_period: Month | None = about("The first period that it covers. Null is no bound.")
    last_period: Month | None = about("The last period that it covers. Null is no bound.")
    branch_count: int = about("How many branches it has.")
    hubs: list[str] = about("The market's hubs that it had a place for when it came.")
    warnings: list[str] = about("What was left out of it.")
    uploaded_at: datetime = about("When it came.")
    download_url: str = about("The model as a plain grid, with a token.")

    @staticmethod
    def of(row: NetworkModelRow) -> "NetworkModel":
        url = f"/downloads/network-models/{row.id}"
        # model_dump would turn each Month into a dict.
        shown = row.model_dump(exclude={"sha256"})
        shown.update(first_period=row.first_period, last_period=row.last_period)
        return NetworkModel(**shown, download_url=url)


@input_type
class UploadNetworkModelInput(MutationInput):
    """A network model, and the periods that it is for."""

    file: FileInput = about("A market case's zip, or a plain grid as a zip or a workbook.")
    interval: datetime | None = about("A case's interval. By default, its first.", default=None)
    first_period: Month | None = about("The first period that it covers.", default=None)
    last_period: Month | None = about("The last period that it covers.", default=None)


@output(PUBLIC)
class NetworkModelPayload(Payload):
    """An uploaded network model."""

    network_model: NetworkModel | None = about("The model.", default=None)


@output(*SEES_GRIDS)
class OutagePlan:
    """Allocation Plan 4.3: a whole list of planned outages."""

    id: int = about("Its number. The highest applies.")
    name: str = about("Its file's name.")
    outage_count: int = about("How many outages it lists.")
    unmatched_blocks: list[str] = about("The blocks that matched no branch or pole when it came.")
    uploaded_at: datetime = about("When it came.")
    download_url: str = about("The file as it came, with a token.")

    @staticmethod
    def of(row: OutagePlanRow) -> "OutagePlan":
        url = f"/downloads/outage-plans/{row.id}"
        return OutagePlan(**row.model_dump(exclude={"sha256"}), download_url=url)


@input_type
class UploadPlannedOutagesInput(MutationInput):
    """All planned outages."""

    file: FileInput = about("A table with the columns Outage Block, Start and End, as POCP's has.")


@output(PUBLIC)
class OutagePlanPayload(Payload):
    """Uploaded planned outages."""

    outage_plan: OutagePlan | None = about("The list.", default=None)
    warnings: list[str] = about(POLE_WARNINGS, default_factory=list)


@output(*SEES_GRIDS)
class BlockOutage:
    """An outage block that is out at some time in a period."""

    block: str = about("Such as ISL_KIK_1.")
    hours: float = about("How long it is out in the period, in all.")
    branches: list[str] = about("The branches that it matches.")
    verdict: OutageVerdict = about("Whether they are removed, or why not.")
