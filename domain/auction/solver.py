"""The solvers on offer. Apart from the optimiser, so that naming one imports none."""

from enum import StrEnum
from importlib.util import find_spec

from domain.error_codes import ErrorCode
from domain.errors import refusal

GLPK_IS_MISSING = (
    "GLPK is not installed. Choose the solver HiGHS, or install the swiglpk package, "
    "which has no ready-made build for Python 3.15 or later."
)


class Solver(StrEnum):
    HIGHS = "highs"
    GLPK = "glpk"


def is_installed(solver: Solver) -> bool:
    return solver != Solver.GLPK or find_spec("swiglpk") is not None


def require_installed(solver: Solver) -> None:
    """Refuse a solver that this installation lacks, before anything comes to depend on it."""
    if not is_installed(solver):
        raise refusal(ErrorCode.SOLVER_NOT_INSTALLED, GLPK_IS_MISSING, "solver")
