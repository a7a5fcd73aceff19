"""The simulation proves something only if its auditor would notice a fault."""

import ast
import shutil
import sqlite3
import sys
from contextlib import closing
from copy import deepcopy
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

from domain.register import assignments
from domain.settlement import payments
from services.config import Config
from services.market import Market
from tests.services.simulation import auditor, evidence, power_flow
from tests.services.simulation.auditor import Discrepancy
from tests.services.simulation.world import JANUARY, LINES, NORTH_MW, SOUTH_MW, World
from tests.services.simulation.year import live, settle
from tests.support.markets import Clock

SEED = 1
# In tenths of a MW and in cents. FTR 11 is settled, and the last is the newest.
LAST = "(SELECT max(id) FROM ftr)"
CORRUPTIONS = {
    "a tenth of a MW appears": (
        f"UPDATE ftr SET volume_mw = volume_mw + 1 WHERE id = {LAST}",
        "MW of",
    ),
    "a cent goes missing": (
        f"UPDATE ftr SET acquisition_cost = acquisition_cost - 1 WHERE id = {LAST}",
        "Dollars of",
    ),
    "a cent moves between two FTRs": (
        "UPDATE ftr SET acquisition_cost = acquisition_cost + 2 * id - 23 WHERE id IN (11, 12)",
        "The cost of FTR 11",
    ),
    "an FTR changes hands": (
        "UPDATE ftr SET holder = iif(holder = 'TUI', 'KEA', 'TUI') WHERE id = 26",
        "FTR 26",
    ),
    "a path is reversed": ("UPDATE ftr SET source = sink, sink = source WHERE id = 26", "MW of"),
    "an FTR is renumbered": ("UPDATE ftr SET id = 1 WHERE id = 26", "FTRs on one side only"),
    "an FTR is lost": ("DELETE FROM ftr WHERE id = 26", "MW of"),
    "difference payments are forgotten": ("UPDATE assignment SET difference = 0", "Dollars of"),
    "differences are billed for another month": (
        "UPDATE assignment SET billing_period = '2030-01'",
        "Difference payments",
    ),
    "a payment is altered": ("UPDATE ftr SET payment = payment + 1 WHERE id = 11", "Payments on"),
}


@pytest.fixture
def database_url(sqlite_template, tmp_path):
    return f"sqlite:///{shutil.copy(sqlite_template, tmp_path / 'market.db')}"


@pytest.fixture(scope="module")
def january(sqlite_template, valkey, tmp_path_factory):
    """A database after one month, and the auditor that followed it."""
    path = shutil.copy(sqlite_template, tmp_path_factory.mktemp("january") / "market.db")
    clock = Clock()
    market = Market(Config(database_url=f"sqlite:///{path}", redis_url=valkey.url), clock)
    world = World(market, clock, SEED, months=1)
    live(world)
    market.close()
    return path, world.auditor


@pytest.mark.parametrize("corruption", CORRUPTIONS)
def test_the_auditor_catches_a_corrupted_register(january, corruption, valkey, tmp_path):
    statement, finding = CORRUPTIONS[corruption]
    path, books = shutil.copy(january[0], tmp_path / "market.db"), deepcopy(january[1])
    with closing(Market(Config(database_url=f"sqlite:///{path}", redis_url=valkey.url))) as market:
        books.check(*evidence.records(market))
        with closing(sqlite3.connect(path)) as behind_its_back, behind_its_back:
            assert behind_its_back.execute(statement).rowcount
        with pytest.raises(Discrepancy, match=f"^{finding}"):
            books.check(*evidence.records(market))


def test_the_auditor_catches_an_assignment_that_is_a_cent_out(market, clock, monkeypatch):
    share = assignments.cost_share
    monkeypatch.setattr(assignments, "cost_share", lambda *terms: share(*terms) + Decimal("0.01"))
    with pytest.raises(Discrepancy, match=r"^(The cost of FTR|Dollars of|Difference payments)"):
        live(World(market, clock, SEED, months=1))


def test_the_auditor_catches_a_settlement_that_pays_too_much(market, clock, monkeypatch):
    scaled = payments._scaled
    monkeypatch.setattr(payments, "_scaled", lambda *given: [c + 1 for c in scaled(*given)])
    with pytest.raises(Discrepancy, match=r"^(The payment on FTR|The surplus of|Dollars paid)"):
        settle(World(market, clock, SEED, months=1), JANUARY, congestion=1)


def test_the_auditors_power_flow_gives_the_flows_worked_by_hand():
    """Two lines of susceptance 10 in series carry as much as one of 5 beside them."""
    network = power_flow.Network(LINES, "HAY", "BEN", NORTH_MW, SOUTH_MW)
    northward, southward = ("OBL", "BEN", "OTA"), ("OBL", "OTA", "BEN")
    assert network.limits["HAY to OTA"][1]["OTA"] == Fraction(-1, 2)
    assert network.capacity(northward, {}, 1) == 90
    assert network.capacity(southward, {}, Fraction(1, 2)) == 35
    assert network.capacity(northward, {southward: 10, ("OPT", "OTA", "BEN"): 10}, 1) == 100
    assert network.worst_excess({("OPT", "OTA", "BEN"): 71}) == (1, "the link, south")


@pytest.mark.parametrize("module", [auditor, power_flow])
def test_the_auditor_imports_only_the_standard_library(module):
    nodes = list(ast.walk(ast.parse(Path(module.__file__).read_text(encoding="utf-8"))))
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    assert "fractions" in imported
    assert imported <= sys.stdlib_module_names
