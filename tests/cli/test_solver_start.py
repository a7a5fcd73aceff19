from tests.support.command import ROOT
from tests.support.released import python_in

PROGRAM = """
import sys
from cli.solver_start import import_optimiser
import_optimiser()
assert "pyomo.core" in sys.modules and "scipy.stats" not in sys.modules
import scipy.stats
print(scipy.stats.norm.cdf(0))
"""


def test_what_the_optimiser_starts_without_can_still_be_imported():
    assert float(python_in(ROOT, "-c", PROGRAM)) == 0.5
