"""HiGHS and GLPK, each fed a compiled linear programme. Both use the simplex method."""

from collections.abc import Callable
from dataclasses import dataclass

import highspy
import numpy as np
from scipy.sparse import csc_array

from domain.auction.optimiser.book import Floats
from domain.auction.result import ClearingError
from domain.auction.solver import GLPK_IS_MISSING, Solver

# Well inside the margins by which ties and full rows are recognised.
TOLERANCE = 1e-9
# Near-parallel rows with no room can defeat one method at that tolerance. Each attempt is whether
# to use the dual method, and by how much to widen the tolerance.
ATTEMPTS = ((True, 1), (False, 1), (True, 10), (False, 10), (True, 100), (False, 100))
MOST_SECONDS = 30


@dataclass(frozen=True, slots=True)
class Programme:
    """Minimise cost · x within the bounds, with matrix · x equal to or at most the right side."""

    cost: Floats
    lower: Floats
    upper: Floats
    matrix: "csc_array[np.float64]"
    right_side: Floats
    is_equation: np.typing.NDArray[np.bool_]


def solve_with_highs(programme: Programme) -> tuple[Floats, Floats]:
    """The columns' values and the rows' duals."""
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = programme.matrix.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = programme.cost, programme.lower, programme.upper
    lp.row_lower_ = np.where(programme.is_equation, programme.right_side, -np.inf)
    lp.row_upper_ = programme.right_side
    lp.a_matrix_.start_ = programme.matrix.indptr
    lp.a_matrix_.index_ = programme.matrix.indices
    lp.a_matrix_.value_ = programme.matrix.data

    for is_dual, widening in ATTEMPTS:
        highs = highspy.Highs()
        for name, value in {
            "output_flag": False,
            "solver": "simplex",
            "simplex_strategy": 1 if is_dual else 4,
            "presolve": "off",
            "threads": 1,
            "time_limit": float(MOST_SECONDS),
            "small_matrix_value": 1e-12,
            "primal_feasibility_tolerance": TOLERANCE * widening,
            "dual_feasibility_tolerance": TOLERANCE * widening,
        }.items():
            highs.setOptionValue(name, value)
        highs.passModel(lp)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            solution = highs.getSolution()
            return np.array(solution.col_value), np.array(solution.row_dual)
    status = highs.modelStatusToString(highs.getModelStatus())
    raise ClearingError(f"HiGHS found no optimum: {status}.")


def solve_with_glpk(programme: Programme) -> tuple[Floats, Floats]:
    """The columns' values and the rows' duals. GLPK counts from 1, and aborts on a bad index."""
    try:
        import swiglpk as glpk  # Under the GPL, so it is loaded only when it is asked for.
    except ImportError:
        raise ClearingError(GLPK_IS_MISSING) from None

    row_count, column_count = programme.matrix.shape
    problem = glpk.glp_create_prob()
    try:
        glpk.glp_add_rows(problem, row_count)
        glpk.glp_add_cols(problem, column_count)
        for row, side in enumerate(programme.right_side.tolist()):
            kind = glpk.GLP_FX if programme.is_equation[row] else glpk.GLP_UP
            glpk.glp_set_row_bnds(problem, row + 1, kind, side, side)
        for column, cost in enumerate(programme.cost.tolist()):
            lower, upper = float(programme.lower[column]), float(programme.upper[column])
            kind = glpk.GLP_FR if lower == -np.inf else glpk.GLP_DB
            glpk.glp_set_col_bnds(problem, column + 1, kind, lower, upper)
            glpk.glp_set_obj_coef(problem, column + 1, cost)

        cells = programme.matrix.tocoo()
        rows, columns = glpk.intArray(cells.nnz + 1), glpk.intArray(cells.nnz + 1)
        values = glpk.doubleArray(cells.nnz + 1)
        triples = zip(cells.row.tolist(), cells.col.tolist(), cells.data.tolist(), strict=True)
        for place, (row, column, value) in enumerate(triples, 1):
            rows[place], columns[place], values[place] = row + 1, column + 1, value
        glpk.glp_load_matrix(problem, cells.nnz, rows, columns, values)

        options = glpk.glp_smcp()
        glpk.glp_init_smcp(options)
        options.msg_lev = glpk.GLP_MSG_OFF
        options.it_lim = 50 * (row_count + column_count)
        options.tm_lim = MOST_SECONDS * 1000
        for is_dual, widening in ATTEMPTS:
            options.meth = glpk.GLP_DUALP if is_dual else glpk.GLP_PRIMAL
            # GLPK's tolerances grow with the bounds and the costs.
            options.tol_bnd = TOLERANCE * widening / 10
            options.tol_dj = TOLERANCE * widening / 100
            glpk.glp_std_basis(problem)
            failure = glpk.glp_simplex(problem, options)
            if failure or glpk.glp_get_status(problem) != glpk.GLP_OPT:
                # Rational arithmetic, from where that stopped: slow, but it has no tolerance.
                failure = glpk.glp_exact(problem, options)
            if not failure and glpk.glp_get_status(problem) == glpk.GLP_OPT:
                return (
                    np.array([glpk.glp_get_col_prim(problem, c + 1) for c in range(column_count)]),
                    np.array([glpk.glp_get_row_dual(problem, r + 1) for r in range(row_count)]),
                )
        status = glpk.glp_get_status(problem)
        raise ClearingError(f"GLPK found no optimum: error {failure}, status {status}.")
    finally:
        glpk.glp_delete_prob(problem)


SOLVERS: dict[Solver, Callable[[Programme], tuple[Floats, Floats]]] = {
    Solver.HIGHS: solve_with_highs,
    Solver.GLPK: solve_with_glpk,
}
