"""What the solvers' packages must not do to a command, each in a process that starts afresh."""

import json
import sys

import pytest

from domain.auction.solver import Solver
from domain.errors import Refusal
from services.actor import SYSTEM
from services.clearing.policy import clearing_policy, set_clearing_policy
from tests.support.command import ROOT, ftr

BIDS = "participant,period,side,type,source,sink,mw,price\nTUI,2027-04,BUY,OPT,BEN,OTA,10,5\n"


@pytest.fixture
def bids(tmp_path):
    (tmp_path / "bids.csv").write_text(BIDS)
    return tmp_path / "bids.csv"


@pytest.fixture
def without_glpk(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules['swiglpk'] = None\n")
    return {"PYTHONPATH": f"{ROOT}:{tmp_path}"}


def test_highs_needs_no_glpk_and_prints_no_banner(bids, without_glpk):
    done = ftr("clear", "sample", bids, "--format", "json", env=without_glpk)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)


def test_a_command_says_that_glpk_is_missing_and_passes_no_verdict(bids, without_glpk):
    clear, verify = ("clear", "sample", bids, "--solver", "glpk"), ("verify", bids.parent)
    for arguments, statuses in ((clear, (1, 2)), (verify, (2,))):  # To `verify`, 1 is a verdict.
        done = ftr(*arguments, env=without_glpk)
        assert done.returncode in statuses and done.stdout == ""
        assert "GLPK is not installed" in done.stderr and "Traceback" not in done.stderr


def test_a_market_cannot_be_set_to_clear_with_a_missing_solver(market, monkeypatch):
    monkeypatch.setitem(sys.modules, "swiglpk", None)
    with pytest.raises(Refusal, match="GLPK is not installed"), market.write(SYSTEM) as tx:
        set_clearing_policy(tx, solver=Solver.GLPK)
    with market.read(SYSTEM) as tx:
        assert clearing_policy(tx).solver == Solver.HIGHS
