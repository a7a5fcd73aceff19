"""The four parts of the rentals, by Schedule 14.3 of the Code. Each gives dollars an hour."""

from collections.abc import Iterable

import numpy as np

from domain.rentals.solved import BindingConstraint, Floats, Link, SolvedInterval


def link_excess(link: Link) -> float:
    """Schedule 14.3, 9: what a link delivers less what it takes, with variable losses only."""
    # A link that is out of service reports its fixed loss without incurring it.
    variable_loss_mw = max(0.0, link.loss_mw - link.fixed_loss_mw)
    delivered = link.receiving_price * (link.flow_mw - variable_loss_mw)
    return delivered - link.sending_price * link.flow_mw


def hvdc_rental(links: Iterable[Link]) -> float:
    """Schedule 14.3, 9: the links' excess together, and never less than zero."""
    return max(0.0, sum(map(link_excess, links)))


def constraint_loading_mw(constraint: BindingConstraint, pattern_flow_mw: Floats) -> float:
    """Schedule 14.3, 7(3): the largest Σ weight × flow over the patterns, with signed weights."""
    weights = np.array(list(constraint.weights.values()))
    return float((weights @ pattern_flow_mw[list(constraint.weights)]).max())


def assigned_capacity_mw(loading_mw: Floats | float, limit_mw: Floats | float) -> Floats:
    """The participation loading, kept between zero and the capacity or limit."""
    return np.asarray(np.maximum(0.0, np.minimum(loading_mw, limit_mw)))


class LossBlocks:
    """Every branch's loss curve, at its capacity in the direction of its flow."""

    def __init__(self, interval: SolvedInterval) -> None:
        network, capacity_mw = interval.network, interval.capacity_mw
        # Rounded, or 0.3101 × 100 would end just beyond a flow of 31.01 MW.
        self._corners_mw = (network.corner_share * capacity_mw).round(9)
        self._factors = network.factor_per_mw * capacity_mw
        self._steps = self._factors[1:] - self._factors[:-1]

    def loss_mw(self, flow_mw: Floats) -> Floats:
        """Σ block flow × block factor, with the blocks filled in order."""
        beyond_mw = np.maximum(flow_mw - self._corners_mw, 0.0)
        return np.asarray(flow_mw * self._factors[0] + (beyond_mw * self._steps).sum(axis=0))

    def marginal_factor(self, flow_mw: Floats) -> Floats:
        """Schedule 14.3, 9(5): that of the first block which is not full."""
        block = (flow_mw >= self._corners_mw).sum(axis=0)
        return np.asarray(self._factors[block, np.arange(len(block))])

    def rental(self, flow_mw: Floats, assigned_mw: Floats, receiving_price: Floats) -> Floats:
        """Schedule 14.3, 9(5): Σ min(block flow, assigned) × price × (marginal − block factor).

        Both fill the blocks in order, so the lesser in each block is the lesser's own filling.
        """
        earning_mw = np.minimum(flow_mw, assigned_mw)
        at_margin_mw = earning_mw * self.marginal_factor(flow_mw)
        return receiving_price * (at_margin_mw - self.loss_mw(earning_mw))


def ac_surplus(interval: SolvedInterval, loss_mw: Floats) -> float:
    """All that the AC grid earned, of which the three AC parts are the FTRs' share."""
    flow_mw = np.abs(interval.flow_mw)
    delivered = interval.receiving_price * (flow_mw - loss_mw)
    return float((delivered - interval.sending_price * flow_mw).sum())
