import json

from tests.support.command import ftr

BOOK = """generator,mw,price,received
KEA,40,9.00,2027-01-10 08:30
TUI,90,5.00,2027-01-10 08:00
MOA,30,5.00,2027-01-10 08:00
KEA,10,5.00,2027-01-10 08:01
"""


def clear(tmp_path, book, *flags):
    (tmp_path / "bids.csv").write_text(book)
    return ftr("must-run", "clear", tmp_path / "bids.csv", *flags)


def test_a_block_is_cleared_with_one_award_for_each_bid_in_file_order(tmp_path):
    done = clear(tmp_path, BOOK, "--available", 100, "--hours", 8, "--format", "json")
    result = json.loads(done.stdout)
    assert result["price"] == 5
    assert [(a["generator"], a["cleared_mw"], a["amount"]) for a in result["awards"]] == [
        ("KEA", 40, 1600),
        ("TUI", 45, 1800),
        ("MOA", 15, 600),
        ("KEA", 0, 0),
    ]


def test_people_get_a_table_and_the_totals(tmp_path):
    done = clear(tmp_path, BOOK, "--available", 100, "--hours", 7.5)
    assert "100.0 of 100 MW sold at $5.00/MWh, for $3,750.00." in done.stdout


def test_bad_flags_are_named_together(tmp_path):
    done = clear(tmp_path, BOOK, "--available", -1, "--hours", 0)
    assert (done.returncode, done.stdout) == (2, "")
    assert "--available: -1 MW" in done.stderr
    assert "--hours: A time block" in done.stderr
