"""One interval of the wholesale market, as its solver left it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, slots=True, eq=False)
class AcNetwork:
    """An interval's AC branches. Intervals with the same topology share one."""

    branches: tuple[str, ...]
    hubs: tuple[str, ...]
    shift: Floats
    """Branches × hubs: the flow from 1 MW at a hub's settlement node to its island's link end."""
    corner_share: Floats
    """(Blocks − 1) × branches: where each loss block but the last ends, as a share of capacity."""
    factor_per_mw: Floats
    """Blocks × branches: each block's loss factor, for each MW of capacity.

    A curve with fewer blocks than the longest repeats its last factor.
    """


@dataclass(frozen=True, slots=True)
class Link:
    """One of the one-way HVDC links."""

    name: str
    flow_mw: float
    loss_mw: float
    """Fixed and variable together, as the solver reports it."""
    fixed_loss_mw: float
    sending_price: float
    receiving_price: float


@dataclass(frozen=True, slots=True)
class BindingConstraint:
    """Σ weight × flow ≤ limit, with a shadow price. A lower limit is stated as its negative."""

    name: str
    weights: Mapping[int, float]
    """By position in the network's branches. HVDC terms are left out."""
    limit_mw: float
    shadow_price: float


@dataclass(frozen=True, slots=True, eq=False)
class SolvedInterval:
    """The arrays follow `network.branches`. Prices are in $/MWh."""

    start: datetime
    minutes: int
    network: AcNetwork
    flow_mw: Floats
    """At the sending end, and negative against the branch's conventional direction."""
    capacity_mw: Floats
    """The rating in the direction of the flow."""
    sending_price: Floats
    receiving_price: Floats
    shadow_price: Floats
    variable_loss_mw: Floats
    links: tuple[Link, ...] = ()
    constraints: tuple[BindingConstraint, ...] = ()
    warnings: tuple[str, ...] = ()
    seconds: int | None = None
    """Under real-time pricing, how long it set the price. It counts for that, not its length."""
    mixed: tuple[str, ...] = ()
    """The mixed constraints that bind."""

    @property
    def hours(self) -> float:
        return self.minutes / 60 if self.seconds is None else self.seconds / 3600
