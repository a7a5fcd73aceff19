"""The solvers on offer. Apart from the optimiser, so that naming one imports none."""

from enum import StrEnum


class Solver(StrEnum):
    HIGHS = "highs"
    GLPK = "glpk"
