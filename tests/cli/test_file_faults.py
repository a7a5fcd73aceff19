"""Made-up files that are easy to misread, through the commands."""

import json
from datetime import date

from tests.formats.tables.test_leftovers import PLAIN
from tests.formats.test_other_layouts import price_file
from tests.support.command import ftr


def test_what_is_skipped_is_on_standard_error_and_in_the_json(tmp_path):
    (tmp_path / "bids.csv").write_text(PLAIN + "\nPrepared by the trading desk\n")
    done = ftr("clear", "sample", tmp_path / "bids.csv", "--format", "json")
    message = "bids.csv, row 7: skipped as a footer: 'Prepared by the trading desk'."
    assert done.stderr.count(f"Warning: {message}") == 1
    found = json.loads(done.stdout)
    assert found["file_warnings"] == [
        {"code": "IGNORED_ROW", "message": message, "path": ["file", 7]}
    ]
    assert sum(len(period["awards"]) for period in found["periods"]) == 4


def test_values_to_date_are_marked_provisional(tmp_path):
    (tmp_path / "p.csv").write_text(price_file("final", date(2026, 2, 1), date(2026, 2, 2)))
    shown = ftr("hedge-values", tmp_path / "p.csv", "--to-date").stdout
    assert "to 2026-02-02 (provisional)" in shown and "480.00" in shown
    found = json.loads(
        ftr("hedge-values", tmp_path / "p.csv", "--to-date", "--format", "json").stdout
    )
    assert (found["provisional"], found["trading_periods"]) == (True, 96)
