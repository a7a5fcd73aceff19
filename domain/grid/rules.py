"""Allocation Plan 4.8: the policy on the FTR grid, which makes each auction's from a network."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TypeVar

from domain.error_codes import ErrorCode
from domain.errors import Fault
from domain.grid.assets import AssetRule, lowered, poles_without_rule, rules_met
from domain.grid.checks import policy_faults
from domain.grid.model import ContingencyRule, Grid, GridHub, GridPolicy
from domain.grid.outages import (
    BIPOLE,
    POLES,
    BlockMatcher,
    OutageRule,
    block_key,
    branches_named,
    poles_of,
)
from domain.periods import Month
from domain.products import Hub
from domain.text import text_faults

MAX_ENTRIES = 500
MAX_ASSETS_IN_RULE = 20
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
    """What differs for one period. Its outages are branches, outage blocks or HVDC poles."""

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
    contingencies: ContingencyRule | None = None
    unmonitored: tuple[str, ...] = ()
    """Branches or outage blocks."""
    asset_rules: tuple[AssetRule, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class PeriodPolicy:
    """A period's policy, and what was out that shaped it."""

    policy: GridPolicy
    assets_out: tuple[str, ...]
    """The HVDC poles that are out, and the assets of each rule that applies."""
    poles_without_rule: tuple[str, ...]
    """POLE_2, POLE_3 or BIPOLE: out, while the link keeps its usual limits."""


def auction_policy(
    network: Grid,
    rules: GridRules,
    auction_month: Month,
    period: Month,
    planned_outages: Iterable[str],
    release: Fraction,
) -> GridPolicy:
    """The policy of `period_policy`, when only branches are out."""
    return period_policy(network, rules, auction_month, period, planned_outages, release).policy


def period_policy(
    network: Grid,
    rules: GridRules,
    auction_month: Month,
    period: Month,
    planned_outages: Iterable[str],
    release: Fraction,
    assets_out: Collection[str] = (),
) -> PeriodPolicy:
    """Allocation Plan 4.5 and 4.6: the horizon's figures or the model's, lowered by asset rules.

    A period's adjustment overrides them all. `planned_outages` are branches, and `assets_out`
    whatever else is out.
    """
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
    # In a model with no link, BEN_HAY_1 can only be a circuit.
    pole_blocks = [name for name in special.outages if link and poles_of(name)]
    named_poles = {pole for name in pole_blocks for pole in poles_of(name)}
    out = {*assets_out, *named_poles}
    if named_poles and out.issuperset(POLES):
        out.add(BIPOLE)
    named = branches_named(network, [name for name in special.outages if name not in pole_blocks])
    removed = {*own.outages, *planned_outages, *named}
    usual = GridPolicy(
        horizon.scaling,
        horizon.hvdc_scaling,
        _first(rules.hvdc_north_mw, own.hvdc_north_mw, north_mw),
        _first(rules.hvdc_south_mw, own.hvdc_south_mw, south_mw),
        tuple(sorted(removed)),
        release,
        rules.contingencies or own.contingencies,
        _unmonitored(network, rules),
    )
    met = rules_met(network, rules.asset_rules, removed, out)
    ruled = lowered(usual, met)
    policy = replace(
        ruled,
        scaling=ruled.scaling if special.scaling is None else special.scaling,
        hvdc_scaling=_first(special.hvdc_scaling, ruled.hvdc_scaling),
        hvdc_north_mw=_first(special.hvdc_north_mw, ruled.hvdc_north_mw),
        hvdc_south_mw=_first(special.hvdc_south_mw, ruled.hvdc_south_mw),
    )
    adjusted = (special.hvdc_scaling, special.hvdc_north_mw, special.hvdc_south_mw) != (None,) * 3
    others = {name for rule in met for name in rule.out if not poles_of(name)}
    return PeriodPolicy(
        policy=policy,
        assets_out=tuple(sorted(others | out.intersection(POLES))),
        poles_without_rule=() if adjusted or not link else tuple(poles_without_rule(met, out)),
    )


def _unmonitored(network: Grid, rules: GridRules) -> tuple[str, ...]:
    """Models differ by period, so a name may match nothing in this one."""
    found = set(network.policy.unmonitored)
    if rules.unmonitored:
        matcher = BlockMatcher(network)
        found.update(branch for name in rules.unmonitored for branch in matcher.branches(name))
    return tuple(sorted(found))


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


def settlement_node_faults(grid: Grid, hubs: Sequence[Hub]) -> list[Fault]:
    """Allocation Plan 2.2: a hub is its settlement node, so no grid may put it at another."""
    nodes = {hub.code: hub.settlement_node for hub in grid.hubs}
    return [
        Fault(
            ErrorCode.INVALID_GRID,
            f"The grid settles hub {hub.code} at {nodes[hub.code]}, but the market settles it at "
            f"{hub.settlement_node}. Correct settlement_node in the grid's hubs table.",
        )
        for hub in hubs
        if nodes.get(hub.code, hub.settlement_node).casefold() != hub.settlement_node.casefold()
    ]


def unknown_name_faults(
    rules: GridRules, before: GridRules, networks: Sequence[Grid], blocks: Collection[str]
) -> Iterator[Fault]:
    """A misspelt name would do nothing, unseen. One that the policy had before may stay."""
    matchers = [BlockMatcher(network) for network in networks]

    def is_branch(name: str) -> bool:
        return not matchers or any(matcher.branches(name) for matcher in matchers)

    for number, name in enumerate(rules.unmonitored):
        if name not in before.unmonitored and not is_branch(name):
            message = f"{name[:60]} matches no branch of a network model in use."
            yield Fault(ErrorCode.UNKNOWN_BRANCH, message, ("unmonitored", number))
    known = {block_key(name) for rule in before.asset_rules for name in rule.out}
    known.update(map(block_key, blocks))
    for number, rule in enumerate(rules.asset_rules):
        for name in rule.out:
            if not (block_key(name) in known or poles_of(name) or is_branch(name)):
                message = (
                    f"{name[:60]} is not POLE_2, POLE_3, a branch of a network model in use, or a "
                    "block in the planned outages."
                )
                yield Fault(ErrorCode.UNKNOWN_BRANCH, message, ("asset_rules", number, "out"))


def rules_faults(rules: GridRules, hubs: Sequence[Hub]) -> Iterator[Fault]:
    lists: dict[str, Sequence[object]] = {
        "horizons": [one.from_months for one in rules.horizons],
        "hub_weights": [f"{one.hub} {one.node}" for one in rules.hub_weights],
        "adjustments": [one.period for one in rules.adjustments],
        "ignored_blocks": list(rules.outage_rule.ignored_blocks),
        "unmonitored": list(rules.unmonitored),
        "asset_rules": [" and ".join(sorted(map(block_key, one.out))) for one in rules.asset_rules],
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
    yield from _name_faults(rules.unmonitored, "unmonitored")
    for number, rule in enumerate(rules.asset_rules):
        yield from (fault.under("asset_rules", number) for fault in _asset_rule_faults(rule))


def _asset_rule_faults(rule: AssetRule) -> Iterator[Fault]:
    if not 1 <= len(rule.out) <= MAX_ASSETS_IN_RULE:
        yield _fault(f"An asset rule names from 1 to {MAX_ASSETS_IN_RULE} assets.", "out")
        return
    yield from _name_faults(rule.out, "out")
    link = rule.hvdc_scaling, rule.hvdc_north_mw, rule.hvdc_south_mw
    if rule.scaling is None and link == (None, None, None):
        yield _fault("An asset rule sets a scaling factor or a reserve limit.")
    yield from policy_faults(GridPolicy(rule.scaling or 0, *link))


def _name_faults(names: Sequence[str], key: str) -> list[Fault]:
    if len(names) > MAX_ENTRIES:
        return [_fault(f"At most {MAX_ENTRIES} outages can be listed.", key)]
    return [fault for name in names for fault in text_faults(name, key)]


def _first(*values: T | None) -> T | None:
    return next((value for value in values if value is not None), None)


def _fault(message: str, *path: str | int) -> Fault:
    return Fault(ErrorCode.INVALID_GRID_POLICY, message, path)
