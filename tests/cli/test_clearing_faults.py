"""Made-up books that are hard to clear, through `ftr clear`."""

import json

import pytest

from tests.support.command import ftr


def test_both_solvers_print_the_same_awards_on_near_parallel_circuits(real_data):
    folder = real_data / "faults/clearing"
    if not folder.is_dir():
        pytest.skip(f"No made-up faults in {folder}.")
    book = folder / "near-parallel", folder / "near-parallel-bids.csv"
    flags = "--scaling", "0.8", "--release", "1/12", "--format", "csv"
    highs, glpk = (ftr("clear", *book, *flags, "--solver", name) for name in ("highs", "glpk"))
    assert (highs.returncode, highs.stdout.count("\n")) == (0, 143)
    assert highs.stdout == glpk.stdout


def test_a_cut_is_reported_with_its_reason(tmp_path):
    files = {
        "grid/hubs.csv": "hub,settlement_node\nA,a\nB,b\nC,c",
        "grid/branches.csv": "branch,from_bus,to_bus,reactance,forward_mw\nA,a,c,1,9\nB,b,c,1,9",
        "grid/groups.csv": "group,limit_mw,branch,weight\nG,0,A,7\nG,0,B,4\nH,0,A,-7\nH,0,B,-4",
        "bids.csv": "participant,period,side,type,source,sink,mw,price\n"
        "KEA,2027-04,BUY,OBL,A,C,0.6,90\nTUI,2027-04,BUY,OBL,C,B,2,-1",
    }
    (tmp_path / "grid").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    command = "clear", tmp_path / "grid", tmp_path / "bids.csv"
    assert "Award 1 was cut by 0.1 MW" in ftr(*command).stdout
    (period,) = json.loads(ftr(*command, "--explain", "--format", "json").stdout)["periods"]
    assert period["adjustments"][0] == {"award": 1, "adjustment": "CUT"}
    assert "but it was cut by 0.1 MW" in period["awards"][0]["reason"]
