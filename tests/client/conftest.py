import shutil

import pytest

from tests.support.auditing import Audit
from tests.support.clearing import AUCTION, prepare, take_bids


@pytest.fixture
def database_url(request, tmp_path):
    """The audit only reads the API, so one kind of database serves."""
    template = request.getfixturevalue("sqlite_template")
    return f"sqlite:///{shutil.copy(template, tmp_path / 'market.db')}"


@pytest.fixture
def audit(api, tmp_path):
    return Audit(api.client, tmp_path)


@pytest.fixture
def save_receipts(api, tmp_path):
    """Saves a company's receipts as they stand, and gives their folder."""

    def save(code, field="receiptFile"):
        folder = tmp_path / f"{code}-{field}"
        folder.mkdir(exist_ok=True)
        asked = f'{{ bidPortfolios(auction: "{AUCTION}") {{ nodes {{ {field} }} }} }}'
        for portfolio in api.as_("bidder", code).ask(asked)["nodes"]:
            (folder / f"{len(list(folder.iterdir()))}.txt").write_text(portfolio[field])
        return folder

    return save


@pytest.fixture
def bids(market, clock):
    prepare(market)
    take_bids(market, clock)
