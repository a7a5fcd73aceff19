"""Least-cost dispatch on a small grid, with losses in blocks as the real market has them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

from domain.grid.model import Grid

# Where each block ends as a share of the rating, and its loss factor against the average.
LOSS_CURVE = ((0.3101, 0.232575), (0.6899, 1.0), (1.0, 1.767425))
LINK_FIXED_LOSS_MW = 1.5
LINK_RESISTANCE = 0.004
SHORTAGE_PRICE = 10_000.0


@dataclass(frozen=True, slots=True)
class Offer:
    bus: str
    volume_mw: float
    price: float


@dataclass(frozen=True, slots=True)
class Circuit:
    """An AC branch, or with no susceptance a one-way link. Impedances are per unit on 100 MVA."""

    name: str
    from_bus: str
    to_bus: str
    susceptance: float | None
    resistance: float
    forward_mw: float
    reverse_mw: float
    fixed_loss_mw: float = 0.0


@dataclass(frozen=True, slots=True)
class Flow:
    circuit: Circuit
    sent_mw: float
    """Negative against the circuit's direction."""
    variable_loss_mw: float
    shadow_price: float


@dataclass(frozen=True, slots=True)
class Dispatch:
    grid: Grid
    prices: dict[str, float]
    flows: list[Flow]
    group_prices: dict[str, float]
    excess_per_hour: float
    """What loads pay less what generators are paid."""


def dispatch(
    grid: Grid, offers: Sequence[Offer], load_mw: Mapping[str, float], loss_ratio: float = 0.12
) -> Dispatch:
    """Each branch needs a rating. Its resistance is `loss_ratio` times its reactance."""
    circuits = _circuits(grid, loss_ratio)
    names = sorted({bus for each in circuits for bus in (each.from_bus, each.to_bus)})
    bus = {name: number for number, name in enumerate(names)}
    offers = [*offers, *(Offer(name, mw, SHORTAGE_PRICE) for name, mw in load_mw.items())]
    # The variables are each circuit's blocks forward and back, then offers, then angles.
    blocks = np.arange(len(circuits) * 2 * len(LOSS_CURVE)).reshape(len(circuits), 2, -1)
    angles = blocks.size + len(offers)
    count = angles + len(bus)
    bounds: list[tuple[float | None, float | None]] = []
    balance, cost = np.zeros((len(bus), count)), np.zeros(count)
    sent, lost = np.zeros((2, len(circuits), 2, count))
    demand_mw = np.array([load_mw.get(name, 0.0) for name in names])
    loops = []
    for at, each in enumerate(circuits):
        ends = [bus[each.from_bus], bus[each.to_bus]]
        demand_mw[ends] += each.fixed_loss_mw / 2
        for way, rating_mw in enumerate((each.forward_mw, each.reverse_mw)):
            shares, ratios = np.array(LOSS_CURVE).T
            bounds += [(0, mw) for mw in np.diff(shares * rating_mw, prepend=0)[:-1]] + [(0, None)]
            sent[at, way, blocks[at, way]] = 1
            lost[at, way, blocks[at, way]] = ratios * each.resistance / 100 * rating_mw
            balance[ends[way]] -= sent[at, way]
            balance[ends[1 - way]] += sent[at, way] - lost[at, way]
        if each.susceptance is not None:
            loops.append(sent[at, 0] - sent[at, 1])
            loops[-1][angles + np.array(ends)] = -each.susceptance, each.susceptance
    for column, offer in enumerate(offers, blocks.size):
        balance[bus[offer.bus], column], cost[column] = 1, offer.price
        bounds.append((0, offer.volume_mw))
    net = dict(zip((each.name for each in circuits), sent[:, 0] - sent[:, 1], strict=True))
    groups = [
        sum((w * net[name] for name, w in group.terms.items() if name in net), np.zeros(count))
        for group in grid.groups
    ]
    ratings_mw = [mw for each in circuits for mw in (each.forward_mw, each.reverse_mw)]
    solved = linprog(
        cost,
        np.vstack([sent.reshape(-1, count), *groups]),
        ratings_mw + [group.limit_mw for group in grid.groups],
        np.vstack([balance, *loops]),
        np.append(demand_mw, np.zeros(len(loops))),
        bounds + [(None, None)] * len(bus),
    )
    if not solved.success or solved.x is None:
        raise ValueError(f"the made-up market cannot be dispatched: {solved.message}")
    prices = dict(zip(names, solved.eqlin.marginals.tolist(), strict=False))
    shadow = np.abs(solved.ineqlin.marginals).tolist()
    flows = []
    for at, each in enumerate(circuits):
        mw = float(net[each.name] @ solved.x)
        price = shadow[2 * at + (mw < 0)] if mw else 0.0
        flows.append(Flow(each, mw, float(lost[at].sum(axis=0) @ solved.x), price))
    paid = sum(prices[o.bus] * mw for o, mw in zip(offers, solved.x[blocks.size :], strict=False))
    return Dispatch(
        grid,
        prices,
        flows,
        dict(zip((group.name for group in grid.groups), shadow[len(ratings_mw) :], strict=True)),
        float(sum(prices[name] * mw for name, mw in load_mw.items()) - paid),
    )


def _circuits(grid: Grid, loss_ratio: float) -> list[Circuit]:
    circuits = []
    for each in grid.branches:
        if each.forward_mw is None or each.reverse_mw is None:
            raise ValueError(f"branch {each.name} of a made-up market needs a rating")
        # As many decimals as a case gives, so that the file holds what was solved.
        resistance = round(loss_ratio / each.susceptance, 6)
        ratings_mw = each.forward_mw, each.reverse_mw
        ends = each.from_bus, each.to_bus
        circuits.append(Circuit(each.name, *ends, each.susceptance, resistance, *ratings_mw))
    if link := grid.link:
        for ends, mw, fixed_loss_mw in (
            ((link.south_node, link.north_node), link.north_mw, LINK_FIXED_LOSS_MW),
            ((link.north_node, link.south_node), link.south_mw, 0.0),
        ):
            name = f"{ends[0][:3]}_{ends[1][:3]}1.1"
            circuits.append(Circuit(name, *ends, None, LINK_RESISTANCE, mw, 0, fixed_loss_mw))
    return circuits
