"""A made-up book on a made-up grid of near-parallel circuits, which once split the solvers."""

import pytest

from tests.support.command import ftr


def test_both_solvers_print_the_same_awards(real_data):
    folder = real_data / "faults/clearing"
    if not folder.is_dir():
        pytest.skip(f"No made-up faults in {folder}.")
    book = folder / "near-parallel", folder / "near-parallel-bids.csv"
    flags = "--scaling", "0.8", "--release", "1/12", "--format", "csv"
    highs, glpk = (ftr("clear", *book, *flags, "--solver", name) for name in ("highs", "glpk"))
    assert (highs.returncode, highs.stdout.count("\n")) == (0, 143)
    assert highs.stdout == glpk.stdout
