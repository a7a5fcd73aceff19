"""The auction's linear programme, stated in Pyomo."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from domain.auction.optimiser.book import Floats, Indices
from domain.auction.optimiser.solvers import SOLVERS, Programme
from domain.auction.solver import Solver
from domain.garbage import collection_paused


@dataclass(frozen=True, slots=True)
class Blocks:
    """Stretches of the products' demand curves, in order of product."""

    product: Indices
    worth: Floats
    volume_mw: Floats


def state_model(blocks: Blocks, offered_mw: Floats, use: Floats, room: Floats) -> Any:
    """
    maximise  Σ worth[b] × taken[b]                          0 ≤ taken[b] ≤ volume[b]
    volume:   Σ taken[b] over p's blocks − net[p] = offered[p]   for each product p
    limit:    Σ use[r, p] × net[p] ≤ room[r]                     for each row r

    What is offered for sale is counted as sold, and its seller as a bidder to take it back.
    """
    model = pyo.ConcreteModel()
    volume_mw = blocks.volume_mw.tolist()
    model.taken = pyo.Var(range(len(volume_mw)), bounds=(0.0, None))
    model.net = pyo.Var(range(len(offered_mw)))
    taken, net = list(model.taken.values()), list(model.net.values())
    # This is quicker than a rule for the bounds.
    for block, most_mw in zip(taken, volume_mw, strict=True):
        block.upper = most_mw
    model.worth = pyo.Objective(expr=_weighted(blocks.worth, taken), sense=pyo.maximize)

    first = np.searchsorted(blocks.product, np.arange(len(net) + 1))
    model.volume = pyo.Constraint(
        range(len(net)),
        rule=lambda _, p: (
            LinearExpression([*taken[first[p] : first[p + 1]], -net[p]]) == float(offered_mw[p])
        ),
    )
    model.limit = pyo.Constraint(
        np.flatnonzero(use.any(axis=1)).tolist(),
        rule=lambda _, r: _weighted(use[r], net) <= float(room[r]),
    )
    return model


def solve_model(
    blocks: Blocks, offered_mw: Floats, use: Floats, room: Floats, solver: Solver
) -> tuple[Floats, Floats]:
    """The MW taken of each block, and each row's shadow price."""
    with collection_paused():  # A model is thousands of small objects.
        model = state_model(blocks, offered_mw, use, room)
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=pyo.minimize
        )
    bounds = np.array([(column.lower, column.upper) for column in form.columns], float)
    values, duals = SOLVERS[solver](
        Programme(
            cost=form.c.toarray()[0],
            lower=np.nan_to_num(bounds[:, 0], nan=-np.inf),
            upper=np.nan_to_num(bounds[:, 1], nan=np.inf),
            matrix=form.A.tocsc(),
            right_side=np.array(form.rhs, float),
            is_equation=np.array([row.bound_type == 0 for row in form.rows]),
        )
    )
    column_of = {id(column): place for place, column in enumerate(form.columns)}
    row_of = {id(row.constraint): place for place, row in enumerate(form.rows)}
    shadow_prices = np.zeros(len(room))
    for row, limit in model.limit.items():
        shadow_prices[row] = max(0.0, -duals[row_of[id(limit)]])
    return values[[column_of[id(block)] for block in model.taken.values()]], shadow_prices


def _weighted(weights: Floats, variables: list[Any]) -> Any:
    places = np.flatnonzero(weights)
    return LinearExpression(
        linear_coefs=weights[places].tolist(),
        linear_vars=[variables[place] for place in places.tolist()],
    )
