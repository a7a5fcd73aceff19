import csv
import io
import json

import pytest

from domain.auction.clearing import clear_period
from domain.auction.solver import Solver
from domain.grid.feasibility import build_rows
from domain.grid.model import GridPolicy
from formats.bids import read_bids, read_holdings
from formats.grid import read_grid
from tests.support.books import BOOKS
from tests.support.command import ftr

BOOK = """participant,period,side,type,source,sink,mw,price
TUI,2027-05,BUY,OPT,BEN,HAY,150,10
TUI,2027-04,BUY,OPT,BEN,HAY,150,10
KEA,2027-04,BUY,OPT,BEN,HAY,20,20
WEKA,2027-04,SELL,OPT,BEN,HAY,90,-15
"""
HELD = "participant,period,type,source,sink,mw\nWEKA,2027-04,OPT,BEN,HAY,90\n"


@pytest.fixture
def clear(tmp_path):
    (tmp_path / "bids.csv").write_text(BOOK)
    (tmp_path / "held.csv").write_text(HELD)
    return lambda *flags: ftr(
        "clear", "sample", "bids.csv", "--hvdc-north", 100, "--scaling", 1, *flags, cwd=tmp_path
    )


def test_each_period_clears_against_its_own_holdings(clear):
    document = json.loads(clear("--held", "held.csv", "--format", "json").stdout)
    april, may = document["periods"]
    assert (april["period"], april["value_per_hour"]) == ("2027-04", 250)
    assert [award["cleared_mw"] for award in april["awards"]] == [0, 20, 10]
    assert [award["cleared_mw"] for award in may["awards"]] == [100]
    assert {"type": "OBL", "source": "HAY", "sink": "BEN", "price": -15} in april["prices"]
    assert [(row["kind"], row["shadow_price"]) for row in may["binding"]] == [("HVDC", 10)]
    assert list(document["seconds"]) == ["read", "grid", "solve"]


def test_csv_keeps_the_order_of_the_file(clear):
    flags = ("--release", "1/2", "--solver", "glpk", "--explain", "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(clear("--held", "held.csv", *flags).stdout)))
    assert [row["cleared_mw"] for row in rows] == ["50.0", "0.0", "20.0", "15.0"]
    assert "is below the clearing price of $15.00" in rows[1]["reason"]


def test_the_table_reads_a_sell_bid_back_in_words(clear):
    shown = clear("--held", "held.csv").stdout
    assert "for at least $15.00/MW/h" in shown
    assert "Value as bid: $250.00 an hour." in shown


def test_selling_what_is_not_held_is_refused(clear):
    done = clear()
    assert (done.returncode, done.stdout) == (2, "")
    assert "row 5" in done.stderr


def test_the_real_grid_gives_the_expected_values_and_one_answer(real_data, case_2025):
    grid, folder = read_grid(case_2025), BOOKS
    books = list(csv.DictReader((real_data / "expected/auctions.csv").read_text().splitlines()))
    assert len(books) >= 4
    for book in books:
        rows = build_rows(grid, GridPolicy(scaling=float(book["scaling"])))
        bids = read_bids((folder / book["bids"]).read_bytes(), book["bids"])
        held = read_holdings((folder / book["held"]).read_bytes(), "held") if book["held"] else []
        first = clear_period(rows, bids, held, float(book["release"]))
        second = clear_period(rows, bids[::-1], held, float(book["release"]), Solver.GLPK)

        assert float(first.value_per_hour) == pytest.approx(float(book["value_per_hour"]), abs=0.05)
        assert first.awarded_mw == second.awarded_mw[::-1]
        assert (first.prices, first.binding) == (second.prices, second.binding)
