"""The integer programme behind the hard cases of rounding.

HiGHS solves it whichever solver cleared the auction, so that there is one answer.
"""

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from domain.auction.optimiser.book import Floats

_MOST_NODES = 300


def cheapest_whole_moves(
    use: Floats,
    room: Floats,
    cost: Floats,
    *,
    most_down: NDArray[np.int64],
    most_up: NDArray[np.int64],
) -> NDArray[np.int64] | None:
    """The whole numbers m with use · m ≤ room that have the least cost · |m|.

    The search is bounded. It gives the best that it has found by then, which may be none.
    """
    count = len(cost)
    if not count:
        return None
    matrix = csc_array(np.hstack([use, -use]).round(12))
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = np.tile(cost, 2)
    lp.col_lower_ = np.zeros(2 * count)
    lp.col_upper_ = np.concatenate([most_up, most_down]).astype(float)
    lp.row_lower_, lp.row_upper_ = np.full(len(room), -np.inf), room.round(9)
    lp.a_matrix_.start_ = matrix.indptr
    lp.a_matrix_.index_ = matrix.indices
    lp.a_matrix_.value_ = matrix.data
    lp.integrality_ = [highspy.HighsVarType.kInteger] * (2 * count)

    highs = highspy.Highs()
    for name, value in {
        "output_flag": False,
        "threads": 1,
        "mip_max_nodes": _MOST_NODES,
        "mip_rel_gap": 0.0,
        "mip_feasibility_tolerance": 1e-7,
    }.items():
        highs.setOptionValue(name, value)
    highs.passModel(lp)
    highs.run()
    if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return None
    up, down = np.rint(highs.getSolution().col_value).astype(np.int64).reshape(2, count)
    moves: NDArray[np.int64] = up - down
    return moves
