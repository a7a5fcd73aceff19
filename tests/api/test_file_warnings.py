"""The reader's warnings reach whoever sent the file, and nobody else."""

import pytest

from formats.grid import grid_zip
from formats.grid.reader import sample_grid
from tests.formats.tables.test_reader import repacked
from tests.support.api import codes, file_input
from tests.support.bidding import AUCTION, open_april

BIDS = "side,type,source,sink,mw,price,Desk\nBUY,OPT,BEN,OTA,5,9,x\n\nMade up for a test\n"
WARNINGS = "fileWarnings { code path }"
EXPECTED = [
    {"code": "IGNORED_COLUMN", "path": ["file"]},
    {"code": "IGNORED_ROW", "path": ["file", "4"]},
]
TARGET = {"auction": AUCTION, "period": "2027-04"}


@pytest.fixture
def tui(market, clock, api):
    open_april(market, clock)
    return api.as_("bidder", "TUI")


def test_a_preview_an_upload_and_its_repeat_all_warn_and_nothing_is_logged(tui, caplog):
    given = TARGET | {"file": file_input(BIDS)}
    preview = f"""query($i: PreviewBidPortfolioInput!) {{
      previewBidPortfolio(input: $i) {{ {WARNINGS} }} }}"""
    assert tui.ask(preview, i=given)["fileWarnings"] == EXPECTED
    for _ in range(2):
        payload = tui.do("uploadBidPortfolio", given | {"idempotencyKey": "k"}, WARNINGS)
        assert payload["fileWarnings"] == EXPECTED
    assert "Made up" not in caplog.text


def test_a_column_in_doubt_saves_nothing(tui):
    given = TARGET | {"file": file_input(BIDS.replace("Desk", "Status"))}
    assert codes(tui.attempt("uploadBidPortfolio", given, WARNINGS)) == ["UNKNOWN_COLUMN"]
    assert tui.ask("{ bidPortfolios { totalCount } }")["totalCount"] == 0


def test_the_same_outages_warn_each_time_that_they_are_sent(api):
    text = "block,start,end,Owner\nISL_KIK_2,2027-04-02,2027-04-10,Transpower\n"
    for _ in range(2):
        payload = api.as_("operator").do(
            "uploadPlannedOutages", {"file": file_input(text)}, WARNINGS
        )
        assert payload["fileWarnings"] == EXPECTED[:1]


def test_a_grids_tables_warn_as_any_other_does(api):
    def with_author(name, table):
        return table.replace(b"\r\n", b",author\r\n") if name == "policy.csv" else table

    grid = file_input(repacked(grid_zip(sample_grid()), with_author), "grid.zip")
    payload = api.as_("operator").do("uploadNetworkModel", {"file": grid}, WARNINGS)
    assert payload["fileWarnings"] == EXPECTED[:1]
