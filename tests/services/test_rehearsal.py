"""A rehearsal of the made-up sandbox, which stands in for a real market."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest

from ftr_client.audit.command import run
from services.sandbox.scrubbing import KEPT_TABLES, LEFT_OUT_TABLES
from store.tables import all_tables
from tests.support.command import ftr
from tests.support.processes import Sandbox, wait_for

OPEN = "VAR_JAN_2027"
# Every value that these give is a secret, or is found only beside a bid.
SECRETS = [
    "SELECT id FROM portfolio",
    "SELECT substr(tranches, 1, 200) FROM portfolio_content WHERE length(tranches) > 100",
    "SELECT json_extract(log_statement, '$.salt') FROM portfolio",
    "SELECT json_extract(sealed, '$.salt') FROM log_entry",
    "SELECT id FROM must_run_bid",
    "SELECT secret_hash FROM account",
    "SELECT password_hash FROM application",
    "SELECT jti FROM token",
    "SELECT fingerprint FROM idempotency_key",
    "SELECT key FROM second_factor",
    "SELECT json_extract(value, '$.d') FROM setting WHERE name = 'access.signing_key'",
    "SELECT json_extract(value, '$.seed') FROM setting WHERE name = 'log.signing_key'",
    "SELECT json_extract(value, '$.name') FROM setting WHERE name = 'log.signing_key'",
    "SELECT data FROM event WHERE kind = 'liabilities.reported' AND length(data) > 30",
]
SAME = [
    "{ registerTotals(by: [HOLDER, PERIOD]) { nodes { holder period mw acquisitionCost } } }",
    '{ priceHistory(source: "BEN", sink: "OTA") { nodes { auctionName period price } } }',
    "{ participants { nodes { code name status } } }",
    '{ hedgeValues(period: "2026-10") { dollarsPerMw } }',
    "{ gridPolicy { version } }",
]


def values(folder, query):
    with closing(sqlite3.connect(folder / "market.db")) as database, database:
        return [value for (value,) in database.execute(query) if value is not None]


def status(server):
    return server.api.ask(f'{{ auction(name: "{OPEN}") {{ status }} }}')["status"]


def close_and_clear(server):
    closes_at = server.api.ask(f'{{ auction(name: "{OPEN}") {{ closesAt }} }}')["closesAt"]
    server.as_("operator").do("advanceClock", {"to": closes_at})
    wait_for(lambda: status(server) == "CLEARED")


@pytest.fixture(scope="module")
def original(built_sandbox, tmp_path_factory):
    """Backed up while its auction is open, and again once that has cleared."""
    folder = tmp_path_factory.mktemp("original")
    shutil.copytree(built_sandbox, folder / "sandbox", ignore=shutil.ignore_patterns("*.sock"))
    with Sandbox(folder) as server:
        bid = {"side": "BUY", "type": "OPTION", "source": "BEN", "sink": "OTA", "mw": "3.3"}
        server.portfolio = {"auction": OPEN, "period": "2027-04", "submit": True}
        server.portfolio["bids"] = [bid | {"price": "77.77"}]
        server.as_("bidder").do("uploadBidPortfolio", server.portfolio | {"idempotencyKey": "one"})
        values(server.data, "UPDATE application SET password_hash = 'a made-up hash'")
        values(
            server.data,
            "INSERT INTO second_factor (account_id, key, recovery_hashes, ticket_passed) "
            "SELECT min(id), 'a made-up second factor', '[]', 0 FROM account",
        )
        ftr("backup", folder / "open.db.gz", "--data", server.data)
        close_and_clear(server)
        ftr("backup", folder / "cleared.db.gz", "--data", server.data)
        yield server


def test_every_table_is_either_kept_or_left_out():
    assert KEPT_TABLES.isdisjoint(LEFT_OUT_TABLES)
    assert set(all_tables().tables) - KEPT_TABLES - LEFT_OUT_TABLES == set()


def test_no_bid_secret_or_unpublished_result_is_in_any_byte_of_the_copy(original, tmp_path):
    with Sandbox(tmp_path, "--from", original.data.parent / "cleared.db.gz") as copy:
        content = b"".join(file.read_bytes() for file in copy.data.glob("market.db*"))
        for query in SECRETS:
            secrets = values(original.data, query)
            assert secrets, query
            assert [one for one in secrets[-40:] if one.encode() in content] == [], query

        stolen = {"Authorization": f"Bearer {original.as_('operator').token}"}
        assert copy.client.get("/downloads/register.csv", headers=stolen).status_code == 401
        old = json.loads((original.data / "credentials.json").read_text())["operator"]
        form = {"grant_type": "client_credentials"}
        assert copy.client.post("/oauth/token", data=form, auth=(*old.values(),)).status_code == 401

        wait_for(lambda: status(copy) == "CLEARED")
        prices = f"SELECT max(abs(price)) FROM clearing_price WHERE auction = '{OPEN}'"
        assert values(copy.data, prices) == [0] != values(original.data, prices)
        for query in SAME:
            assert copy.api.ask(query) == original.api.ask(query)
        names = "SELECT name FROM setting WHERE name NOT LIKE 'sandbox.%'"
        assert set(values(copy.data, names)) == set(values(original.data, names))
    assert ftr("audit", "verify", "--data", copy.data).returncode == 0


def test_an_open_auction_is_bid_in_afresh_published_and_audited(original, tmp_path):
    backup = original.data.parent / "open.db.gz"
    with Sandbox(tmp_path, "--from", backup, "--trader", "retail") as copy:
        assert copy.api.ask("{ market { isSandbox isRehearsal } }")["isRehearsal"] is True
        bidder = copy.as_("bidder")
        assert bidder.ask("{ viewer { participant { code } } }")["participant"]["code"] == "RETAIL"
        bidder.do("uploadBidPortfolio", original.portfolio)
        close_and_clear(copy)
        copy.as_("operator").do("publishAuction", {"auction": OPEN})
        won = copy.api.ask(f'{{ register(filter: {{auction: "{OPEN}"}}) {{ nodes {{ mw }} }} }}')
        assert won["nodes"] == [{"mw": "3.3"}]
        audit = ["auction", OPEN, "--url", copy.url, "--state", str(tmp_path / "state")]
        assert run(audit, copy.client)[0].faults == []
    again = ftr("demo", "--from", backup, "--data", copy.data, "--port", 0)
    assert (again.returncode, "Leave out --from" in again.stderr) == (2, True)
    assert "is a sandbox" in ftr("serve", "--data", copy.data, "--port", 0).stderr


def test_a_bad_backup_or_company_is_one_message_and_the_folder_can_be_used_again(
    original, tmp_path
):
    (tmp_path / "bad.db.gz").write_text("not a backup")
    for arguments, words in [
        (["--from", tmp_path / "bad.db.gz"], "is not a whole backup"),
        (["--from", original.data.parent / "open.db.gz", "--trader", "MOA"], "no participant"),
        (["--trader", "HYDRO"], "Give --from too"),
    ]:
        done = ftr("demo", *arguments, "--data", tmp_path / "copy", "--port", 0)
        assert (done.returncode, words in done.stderr) == (2, True), done.stderr
