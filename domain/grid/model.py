"""The FTR grid (Allocation Plan section 4): a network model, and the policy applied to it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction

Weights = Mapping[str, float]


@dataclass(frozen=True, slots=True)
class Branch:
    """An AC line or transformer. Flow = susceptance × (from angle − to angle).

    Forward is from `from_bus` to `to_bus`. A rating of None is no limit, and a post-contingency
    rating of None is the normal one.
    """

    name: str
    from_bus: str
    to_bus: str
    susceptance: float
    forward_mw: float | None = None
    reverse_mw: float | None = None
    post_forward_mw: float | None = None
    post_reverse_mw: float | None = None


@dataclass(frozen=True, slots=True)
class GridHub:
    """Allocation Plan 4.7: in an auction, a hub's MW are spread over its weighted nodes."""

    code: str
    settlement_node: str
    nodes: Weights = field(default_factory=dict)

    @property
    def auction_nodes(self) -> Weights:
        return self.nodes or {self.settlement_node: 1.0}


@dataclass(frozen=True, slots=True)
class GroupConstraint:
    """Σ weight × forward flow ≤ limit, on the intact grid. `terms` is by branch name."""

    name: str
    limit_mw: float
    terms: Weights


@dataclass(frozen=True, slots=True)
class Contingency:
    """The loss of a branch, or of several at once."""

    name: str
    branches: tuple[str, ...]


class ContingencyRule(StrEnum):
    """Whether a contingency trips only its own branches, or the whole circuits that they are in."""

    BRANCHES = "branches"
    CIRCUITS = "circuits"


def circuit_of(branch: str) -> str:
    """A branch's name up to the dot: ISL_KIK2.1 and ISL_KIK2.2 are sections of ISL_KIK2."""
    return branch.rpartition(".")[0] or branch


@dataclass(frozen=True, slots=True)
class Link:
    """The HVDC link: the node at each end, and the most that it may carry each way."""

    south_node: str = "BEN2201"
    north_node: str = "HAY2201"
    north_mw: float = 1000.0
    south_mw: float = 600.0


@dataclass(frozen=True, slots=True)
class GridPolicy:
    """What the FTR Manager applies to a network model (Allocation Plan 4.3, 4.5 and 4.6)."""

    scaling: float = 1.0
    hvdc_scaling: float | None = None
    """None scales the link as the AC grid is scaled."""
    hvdc_north_mw: float | None = None
    """None leaves the link's own limit."""
    hvdc_south_mw: float | None = None
    outages: tuple[str, ...] = ()
    """The branches to remove."""
    release: Fraction = Fraction(1)
    """The share of spare capacity on offer. It applies after holdings, so rows leave it out."""
    contingencies: ContingencyRule = ContingencyRule.BRANCHES
    unmonitored: tuple[str, ...] = ()
    """The branches whose ratings limit nothing. They still carry flow, and can still be lost."""


@dataclass(frozen=True, slots=True)
class Grid:
    """A node is a name in `nodes`, spread over weighted buses, or else the name of a bus."""

    branches: tuple[Branch, ...]
    hubs: tuple[GridHub, ...]
    link: Link | None = None
    """None for a grid of one island."""
    groups: tuple[GroupConstraint, ...] = ()
    contingencies: tuple[Contingency, ...] | None = None
    """None is the loss of each branch in turn."""
    nodes: Mapping[str, Weights] = field(default_factory=dict)
    policy: GridPolicy = GridPolicy()
    warnings: tuple[str, ...] = field(default=(), compare=False)
    """What a reader left out, for the user to see."""
    lists_contingencies: bool = field(default=False, compare=False)
    """Whether its file has a table of contingencies, even one that only spells out the default."""

    @property
    def hub_codes(self) -> tuple[str, ...]:
        return tuple(hub.code for hub in self.hubs)

    def listed_contingencies(self) -> tuple[Contingency, ...]:
        if self.contingencies is not None:
            return self.contingencies
        return tuple(Contingency(branch.name, (branch.name,)) for branch in self.branches)

    def circuits(self) -> dict[str, list[str]]:
        """Each circuit's branches."""
        found: dict[str, list[str]] = {}
        for branch in self.branches:
            found.setdefault(circuit_of(branch.name), []).append(branch.name)
        return found

    def contingencies_under(self, policy: GridPolicy) -> tuple[Contingency, ...]:
        """The listed ones, each widened to whole circuits if the policy says so."""
        listed = self.listed_contingencies()
        if policy.contingencies == ContingencyRule.BRANCHES:
            return listed
        circuits = self.circuits()
        chosen_names = {one.name for one in listed if one.branches != (one.name,)}
        widened: dict[frozenset[str], Contingency] = {}
        for one in listed:
            tripped = list(dict.fromkeys(map(circuit_of, one.branches)))
            named_for_branch = one.branches == (one.name,) and tripped[0] not in chosen_names
            branches = tuple(branch for name in tripped for branch in circuits.get(name, ()))
            name = tripped[0] if named_for_branch else one.name
            widened.setdefault(frozenset(tripped), Contingency(name, branches))
        return tuple(widened.values())

    def buses_of(self, node: str) -> Weights:
        return self.nodes.get(node, {node: 1.0})
