"""The FTR grid (Allocation Plan section 4): a network model, and the policy applied to it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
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

    @property
    def hub_codes(self) -> tuple[str, ...]:
        return tuple(hub.code for hub in self.hubs)

    def listed_contingencies(self) -> tuple[Contingency, ...]:
        if self.contingencies is not None:
            return self.contingencies
        return tuple(Contingency(branch.name, (branch.name,)) for branch in self.branches)

    def buses_of(self, node: str) -> Weights:
        return self.nodes.get(node, {node: 1.0})
