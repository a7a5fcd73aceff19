from decimal import Decimal

from domain.grid.capacity import oversold_limits, oversold_warnings
from domain.grid.feasibility import build_rows
from domain.grid.model import GridPolicy
from domain.products import FtrType, Product
from tests.support.grids import grid_of, line

ROWS = build_rows(grid_of(line("A_B1"), line("A_B2", 120), line("A_B3", 500)), GridPolicy(0.5))
OPTION = Product(FtrType.OPTION, "A", "B")


def test_a_limit_that_is_exactly_full_is_not_oversold():
    assert oversold_limits(ROWS, {OPTION: Decimal(100)}) == []
    assert oversold_limits(ROWS, {OPTION: Decimal("100.1")})[0].excess_mw == Decimal("0.05")


def test_each_branch_is_reported_once_by_its_worst_row():
    assert oversold_warnings(oversold_limits(ROWS, {OPTION: Decimal(240)})) == [
        "A_B1 forward after the loss of A_B2 is oversold by 70 MW: FTRs held put 120 MW on a "
        "limit of 50 MW.",
        "A_B2 forward after the loss of A_B1 is oversold by 60 MW: FTRs held put 120 MW on a "
        "limit of 60 MW.",
    ]


def test_only_an_obligation_offsets_what_is_oversold():
    for kind, count in [(FtrType.OBLIGATION, 0), (FtrType.OPTION, 2)]:
        held = {OPTION: Decimal(150), Product(kind, "B", "A"): Decimal(50)}
        assert len(oversold_limits(ROWS, held)) == count


def test_limits_beyond_those_named_are_counted():
    found = oversold_warnings(oversold_limits(ROWS, {OPTION: Decimal(240)}), most=1)
    assert found[1:] == ["Limits that are oversold by less: 1 more."]
