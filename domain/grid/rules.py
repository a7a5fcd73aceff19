"""Allocation Plan 4.8: the policy on the FTR grid, which makes each auction's from a network."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TypeVar

from domain.error_codes import ErrorCode
from domain.errors import Fault
from domain.grid.checks import policy_faults
from domain.grid.model import Grid, GridHub, GridPolicy
from domain.grid.outages import OutageRule, branches_named
from domain.periods import Month
from domain.products import Hub
from domain.text import text_faults

MAX_ENTRIES = 500
T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class HorizonScaling:
    """For periods at least this many months after the auction, up to the next entry."""

    from_months: int
    scaling: float
    hvdc_scaling: float | None = None


@dataclass(frozen=True, slots=True)
class HubWeight:
    hub: str
    node: str
    weight: float


@dataclass(frozen=True, slots=True)
class PeriodAdjustment:
    """What differs for one period, such as the reserve limits while an HVDC pole is out."""

    period: Month
    scaling: float | None = None
    hvdc_scaling: float | None = None
    hvdc_north_mw: float | None = None
    hvdc_south_mw: float | None = None
    outages: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class GridRules:
    """What is left unset here is the network model's own."""

    horizons: tuple[HorizonScaling, ...] = ()
    hvdc_north_mw: float | None = None
    hvdc_south_mw: float | None = None
    hub_weights: tuple[HubWeight, ...] = ()
    outage_rule: OutageRule = field(default_factory=OutageRule)
    adjustments: tuple[PeriodAdjustment, ...] = ()


def auction_policy(
    network: Grid,
    rules: GridRules,
    auction_month: Month,
    period: Month,
    planned_outages: Iterable[str],
    release: Fraction,
) -> GridPolicy:
    """Allocation Plan 4.5 and 4.6: a period's adjustment, else its horizon's, else the model's."""
    own, link = network.policy, network.link
    reached = [
        one for one in rules.horizons if one.from_months <= period.months_after(auction_month)
    ]
    horizon = max(
        reached,
        key=lambda one: one.from_months,
        default=HorizonScaling(0, own.scaling, own.hvdc_scaling),
    )
    special = {one.period: one for one in rules.adjustments}.get(period, PeriodAdjustment(period))
    north_mw, south_mw = (link.north_mw, link.south_mw) if link else (None, None)
    return GridPolicy(
        horizon.scaling if special.scaling is None else special.scaling,
        _first(special.hvdc_scaling, horizon.hvdc_scaling),
        _first(special.hvdc_north_mw, rules.hvdc_north_mw, own.hvdc_north_mw, north_mw),
        _first(special.hvdc_south_mw, rules.hvdc_south_mw, own.hvdc_south_mw, south_mw),
        tuple(sorted({*own.outages, *planned_outages, *branches_named(network, special.outages)})),
        release,
    )


def auction_hubs(network: Grid, rules: GridRules, hubs: Sequence[Hub]) -> tuple[GridHub, ...]:
    """Allocation Plan 4.7: the policy's weighting, else the model's, else the settlement node.

    A hub that the model has no place for is not on offer.
    """
    modelled = {hub.code: hub for hub in network.hubs}
    buses = {bus for branch in network.branches for bus in (branch.from_bus, branch.to_bus)}
    placed = []
    for hub in hubs:
        weights = {one.node: one.weight for one in rules.hub_weights if one.hub == hub.code}
        own = modelled.get(hub.code, GridHub(hub.code, hub.settlement_node))
        if weights:
            placed.append(replace(own, nodes=weights))
        elif hub.code in modelled or not buses.isdisjoint(network.buses_of(hub.settlement_node)):
            placed.append(own)
    return tuple(placed)


def rules_faults(rules: GridRules, hubs: Sequence[Hub]) -> Iterator[Fault]:
    lists: dict[str, Sequence[object]] = {
        "horizons": [one.from_months for one in rules.horizons],
        "hub_weights": [f"{one.hub} {one.node}" for one in rules.hub_weights],
        "adjustments": [one.period for one in rules.adjustments],
        "ignored_blocks": list(rules.outage_rule.ignored_blocks),
    }
    for name, keys in lists.items():
        if len(keys) > MAX_ENTRIES:
            yield _fault(f"A list in the grid policy has at most {MAX_ENTRIES} entries.", name)
            return
        for number, key in enumerate(keys):
            if key in keys[:number]:
                yield _fault(f"{str(key)[:60]} is listed twice.", name, number)
    yield from policy_faults(GridPolicy(1, None, rules.hvdc_north_mw, rules.hvdc_south_mw))
    for number, horizon in enumerate(rules.horizons):
        if not 0 <= horizon.from_months <= 120:
            yield _fault("A horizon is from 0 to 120 months.", "horizons", number, "from_months")
        for fault in policy_faults(GridPolicy(horizon.scaling, horizon.hvdc_scaling)):
            yield fault.under("horizons", number)
    for number, one in enumerate(rules.adjustments):
        figures = GridPolicy(
            one.scaling or 0, one.hvdc_scaling, one.hvdc_north_mw, one.hvdc_south_mw
        )
        faults = policy_faults(figures) + _name_faults(one.outages, "outages")
        yield from (fault.under("adjustments", number) for fault in faults)
    for number, weight in enumerate(rules.hub_weights):
        if weight.hub not in (hub.code for hub in hubs):
            message = f"There is no hub {weight.hub[:40]}."
            yield Fault(ErrorCode.UNKNOWN_HUB, message, ("hub_weights", number, "hub"))
        if not 0 < weight.weight <= 1e9:
            yield _fault("A weight is more than 0.", "hub_weights", number, "weight")
        yield from text_faults(weight.node, "hub_weights", number, "node")
    if not 0 <= rules.outage_rule.least_hours <= 1000:
        yield _fault("The hours that make an outage relevant are 0 to 1,000.", "least_outage_hours")
    yield from _name_faults(rules.outage_rule.ignored_blocks, "ignored_blocks")


def _name_faults(names: Sequence[str], key: str) -> list[Fault]:
    if len(names) > MAX_ENTRIES:
        return [_fault(f"At most {MAX_ENTRIES} outages can be listed.", key)]
    return [fault for name in names for fault in text_faults(name, key)]


def _first(*values: T | None) -> T | None:
    return next((value for value in values if value is not None), None)


def _fault(message: str, *path: str | int) -> Fault:
    return Fault(ErrorCode.INVALID_GRID_POLICY, message, path)
