"""The group constraints that bind in an interval, with the weights that the solver used."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from domain.grid.network import Indices
from domain.rentals.solved import BindingConstraint, Floats
from formats.rentals.columns import MAX_NUMBER, Columns
from formats.rentals.topology import Branches

_BRANCH_CONSTRAINT, _MARKET_NODE_CONSTRAINT = "BRCNST", "MNCNST"
# The monitored branch and the one whose loss is guarded against, each with its weight.
_OWN_TERMS = {"BRANCHNAME": "ME_SENSITIVITY", "CTG_BRANCHNAME": "SENSITIVITY"}
_OWN_COLUMNS = ("CONSTRAINTVALUE", *_OWN_TERMS, *_OWN_TERMS.values())
# What rounding each flow to 0.001 MW can do to a constraint's value.
ROUNDING_MW = 0.003


@dataclass(frozen=True, slots=True)
class _Generated:
    """A contingency constraint, as the solution itself states it."""

    weights: Mapping[int, float]
    value_mw: float

    def gives_value(self, weights: Mapping[int, float], flow_mw: Floats) -> bool:
        value_mw = sum(weight * flow_mw[place] for place, weight in weights.items())
        return bool(abs(value_mw - self.value_mw) <= ROUNDING_MW)


def binding_mixed_constraints(table: Columns) -> dict[str, int]:
    """Those that are on neither branches alone nor market nodes alone, each with its row."""
    rows = _priced(table)
    return {
        name: row
        for row, (name, kind) in zip(
            rows.tolist(), table.take(rows).keys("CONSTRAINTNAME", "CONSTRAINTTYPE"), strict=True
        )
        if kind.upper() not in (_BRANCH_CONSTRAINT, _MARKET_NODE_CONSTRAINT)
    }


def refuse_mixed_constraints(table: Columns) -> None:
    for name, row in binding_mixed_constraints(table).items():
        kind = table.text("CONSTRAINTTYPE")[row]
        raise table.fault(
            row, f"{name} binds and is of type {kind}, whose rentals are not supported"
        )


def _priced(table: Columns) -> Indices:
    return np.flatnonzero((table["LOWERMARGINALPRICE"] != 0) | (table["UPPERMARGINALPRICE"] != 0))


def binding_constraints(
    table: Columns, stamp: datetime, branches: Branches, flow_mw: Floats
) -> Iterator[BindingConstraint]:
    """The branch constraints."""
    table = table.take(_priced(table))
    for (name, kind), row in table.row_of(table.keys("CONSTRAINTNAME", "CONSTRAINTTYPE")).items():
        if kind.upper() != _BRANCH_CONSTRAINT:
            continue
        listed, place_of = branches.inputs.weights(name, stamp), branches.place_of
        weights: Mapping[int, float] = {place_of[k]: w for k, w in listed.items() if k in place_of}
        # The solver can revise or add contingency constraints after the .MSSMOD file is written.
        own = _generated(table, row, branches)
        stale = own and not (listed and own.gives_value(weights, flow_mw))
        if own and stale and own.gives_value(own.weights, flow_mw):
            weights = own.weights
        elif not listed:
            raise table.fault(row, f"{name} binds, and the .MSSMOD file lacks its factors")
        for side, sign in (("UPPER", 1.0), ("LOWER", -1.0)):
            if price := abs(float(table[f"{side}MARGINALPRICE"][row])):
                terms = {place: sign * weight for place, weight in weights.items()}
                limit_mw = sign * float(table[f"{side}LIMIT"][row]) + 0.0
                label = name if sign > 0 else f"{name} (lower limit)"
                yield BindingConstraint(label, terms, limit_mw, price)


def _generated(table: Columns, row: int, branches: Branches) -> _Generated | None:
    source = table.source
    if not set(_OWN_COLUMNS) <= set(source.headings(table.table)):
        return None
    found = source.read(table.table, _OWN_COLUMNS).take(table.rows[row : row + 1])
    cells = {column: found.text(column)[0] for column in _OWN_COLUMNS}
    weights: dict[int, float] = {}
    for branch, column in _OWN_TERMS.items():
        weight = _number(cells[column])
        # By its network id or, as in the dispatch cases of 2021, by its name in the market.
        known = branches.ids if cells[branch] in branches.ids else branches.names
        if cells[branch] in known:
            place = known.index(cells[branch])
            weights[place] = weights.get(place, 0.0) + weight
        elif weight:
            return None
    return _Generated(weights, _number(cells["CONSTRAINTVALUE"])) if any(weights.values()) else None


def _number(cell: str) -> float:
    """NaN for anything else, such as NULL, so that no value is matched by it."""
    try:
        return float(cell) if abs(float(cell)) <= MAX_NUMBER else math.nan
    except ValueError:
        return math.nan
