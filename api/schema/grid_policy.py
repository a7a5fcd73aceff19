"""Allocation Plan 4.8: the figures of the policy on the FTR grid."""

from dataclasses import asdict, fields
from datetime import datetime

from api.schema.common import MutationInput, Payload
from api.schema.fields import PUBLIC, about, enum_type, input_type, output
from domain.grid.model import ContingencyRule
from domain.periods import Month
from services.grid.sources import rules_of
from store.tables.grid import GridPolicyRow

_FROM = "It applies to periods at least this many months after the auction, up to the next entry."
_SCALING = "The capacity scaling factor, from 0 to 2."
_HVDC_SCALING = "A separate factor for the HVDC link."
_NORTH, _SOUTH = (f"The link's reserve limit {way}, in MW." for way in ("north", "south"))
_HUB, _NODE, _WEIGHT = "The hub's code.", "A node or bus.", "Its weight among the hub's nodes."
_PERIOD, _OUTAGES = "The FTR period.", "Branches, blocks or poles to take out, whatever is planned."
_HORIZONS = "Allocation Plan 4.5: scaling by how far ahead a period is."
_WEIGHTS = "Allocation Plan 4.7: hubs' nodes, where they are not the network model's."
_HOURS = "How long a block must be out in a period to be relevant."
_TENTATIVE = "Whether tentative outages count."
_IGNORED = "Outage blocks that are never relevant."
_ADJUSTMENTS = "What differs for single periods."
_CONTINGENCIES = "Allocation Plan 4.4: what each contingency trips. Null is the network model's."
_UNMONITORED = "Branches or outage blocks whose ratings limit nothing."
_ASSET_RULES = "Allocation Plan 4.5 and 4.6: lower figures while poles or major assets are out."
_OUT = "POLE_2, POLE_3, branches or outage blocks. The rule applies when all of them are out."
POLE_WARNINGS = "Each HVDC pole outage that meets no asset rule, in a period still to be auctioned."

enum_type(
    ContingencyRule,
    "What a contingency trips.",
    BRANCHES="Only the branches that it lists. By default, each branch alone.",
    CIRCUITS="Every branch whose name agrees with one of those up to the dot, as protection does.",
)


@output(PUBLIC)
class HorizonScaling:
    """The scaling factors from one horizon on."""

    from_months: int = about(_FROM)
    scaling: float = about(_SCALING)
    hvdc_scaling: float | None = about(_HVDC_SCALING)


@input_type
class HorizonScalingInput:
    """The scaling factors from one horizon on."""

    from_months: int = about(_FROM)
    scaling: float = about(_SCALING)
    hvdc_scaling: float | None = about(_HVDC_SCALING, default=None)


@output(PUBLIC)
class HubWeight:
    """One of the nodes that a hub's MW are spread over in an auction."""

    hub: str = about(_HUB)
    node: str = about(_NODE)
    weight: float = about(_WEIGHT)


@input_type
class HubWeightInput:
    """One of the nodes that a hub's MW are spread over in an auction."""

    hub: str = about(_HUB)
    node: str = about(_NODE)
    weight: float = about(_WEIGHT)


@output(PUBLIC)
class PeriodAdjustment:
    """What differs for one period. Null is as the rest of the policy has it."""

    period: Month = about(_PERIOD)
    scaling: float | None = about(_SCALING)
    hvdc_scaling: float | None = about(_HVDC_SCALING)
    hvdc_north_mw: float | None = about(_NORTH)
    hvdc_south_mw: float | None = about(_SOUTH)
    outages: list[str] = about(_OUTAGES)


@input_type
class PeriodAdjustmentInput:
    """What differs for one period."""

    period: Month = about(_PERIOD)
    scaling: float | None = about(_SCALING, default=None)
    hvdc_scaling: float | None = about(_HVDC_SCALING, default=None)
    hvdc_north_mw: float | None = about(_NORTH, default=None)
    hvdc_south_mw: float | None = about(_SOUTH, default=None)
    outages: list[str] | None = about(_OUTAGES, default=None)


@output(PUBLIC)
class AssetRule:
    """The most that each figure may be while some assets are out. Null leaves a figure alone."""

    out: list[str] = about(_OUT)
    scaling: float | None = about(_SCALING)
    hvdc_scaling: float | None = about(_HVDC_SCALING)
    hvdc_north_mw: float | None = about(_NORTH)
    hvdc_south_mw: float | None = about(_SOUTH)


@input_type
class AssetRuleInput:
    """The most that each figure may be while some assets are out."""

    out: list[str] = about(_OUT)
    scaling: float | None = about(_SCALING, default=None)
    hvdc_scaling: float | None = about(_HVDC_SCALING, default=None)
    hvdc_north_mw: float | None = about(_NORTH, default=None)
    hvdc_south_mw: float | None = about(_SOUTH, default=None)


@output(PUBLIC)
class GridPolicy:
    """How each auction's grid is made. What it leaves unset is the network model's own."""

    version: int = about("Counts from 1. Version 0 is the default.")
    set_at: datetime | None = about("When it was set. Null for version 0.")
    horizons: list[HorizonScaling] = about(_HORIZONS)
    hvdc_north_mw: float | None = about(_NORTH)
    hvdc_south_mw: float | None = about(_SOUTH)
    hub_weights: list[HubWeight] = about(_WEIGHTS)
    least_outage_hours: float = about(_HOURS)
    include_tentative_outages: bool = about(_TENTATIVE)
    ignored_blocks: list[str] = about(_IGNORED)
    adjustments: list[PeriodAdjustment] = about(_ADJUSTMENTS)
    contingencies: ContingencyRule | None = about(_CONTINGENCIES, default=None)
    unmonitored: list[str] = about(_UNMONITORED, default_factory=list)
    asset_rules: list[AssetRule] = about(_ASSET_RULES, default_factory=list)

    @staticmethod
    def of(row: GridPolicyRow) -> "GridPolicy":
        rules = rules_of(row)
        return GridPolicy(
            version=row.version,
            set_at=row.set_at if row.version else None,
            horizons=[HorizonScaling(**asdict(one)) for one in rules.horizons],
            hvdc_north_mw=rules.hvdc_north_mw,
            hvdc_south_mw=rules.hvdc_south_mw,
            hub_weights=[HubWeight(**asdict(one)) for one in rules.hub_weights],
            least_outage_hours=rules.outage_rule.least_hours,
            include_tentative_outages=rules.outage_rule.include_tentative,
            ignored_blocks=list(rules.outage_rule.ignored_blocks),
            adjustments=[
                PeriodAdjustment(**{f.name: getattr(one, f.name) for f in fields(one)})
                for one in rules.adjustments
            ],
            contingencies=rules.contingencies,
            unmonitored=list(rules.unmonitored),
            asset_rules=[AssetRule(**asdict(one)) for one in rules.asset_rules],
        )


@input_type
class SetGridPolicyInput(MutationInput):
    """The whole policy. What is left out goes back to its default."""

    horizons: list[HorizonScalingInput] | None = about(_HORIZONS, default=None)
    hvdc_north_mw: float | None = about(_NORTH, default=None)
    hvdc_south_mw: float | None = about(_SOUTH, default=None)
    hub_weights: list[HubWeightInput] | None = about(_WEIGHTS, default=None)
    least_outage_hours: float = about(_HOURS, default=120)
    include_tentative_outages: bool = about(_TENTATIVE, default=False)
    ignored_blocks: list[str] | None = about(_IGNORED, default=None)
    adjustments: list[PeriodAdjustmentInput] | None = about(_ADJUSTMENTS, default=None)
    contingencies: ContingencyRule | None = about(_CONTINGENCIES, default=None)
    unmonitored: list[str] | None = about(_UNMONITORED, default=None)
    asset_rules: list[AssetRuleInput] | None = about(_ASSET_RULES, default=None)


@output(PUBLIC)
class GridPolicyPayload(Payload):
    """The grid policy after a change."""

    grid_policy: GridPolicy | None = about("The new version.", default=None)
    warnings: list[str] = about(POLE_WARNINGS, default_factory=list)
