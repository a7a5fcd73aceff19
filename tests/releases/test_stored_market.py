"""A market that a release stored opens whole, in place or from its backup, and carries on."""

import json
import shutil
import uuid
from contextlib import closing
from types import SimpleNamespace

import pytest

from services.config import Config
from services.startup import open_market
from store import migrate
from store.database import Database
from tests.releases import stored_market
from tests.support.auditing import Audit
from tests.support.command import ftr
from tests.support.markets import DATABASES, catch_up
from tests.support.released import RELEASES, Release, every_row, layout

OPEN = stored_market.story.OPEN_AUCTION


@pytest.fixture(scope="module", params=RELEASES)
def stored(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    release = Release(RELEASES[request.param], folder / "source")
    release.python(stored_market.__file__, folder)
    backup = folder / "market.db.gz"
    release.python("-m", "cli", "backup", backup, "--data", folder / "data")
    record = json.loads((folder / "record.json").read_text())
    return SimpleNamespace(
        revision=request.param, release=release, folder=folder, backup=backup, record=record
    )


@pytest.fixture(scope="module", params=DATABASES)
def upgraded(request, stored, tmp_path_factory):
    """The release's own database after an upgrade in place, and what it held before."""
    config = empty(request, request.param, tmp_path_factory.mktemp("upgraded"))
    if request.param == "sqlite":
        shutil.copytree(stored.folder / "data", config.data, dirs_exist_ok=True)
    else:
        stored.release.python(
            "-m", "cli", "restore", stored.backup, FTR_DATABASE_URL=config.database_url
        )
    with closing(Database(config.database)) as database:
        with database.read() as session:
            assert migrate.current_revision(session.connection()) == stored.revision
        columns = layout(database)
        rows = every_row(database, columns)
    open_market(config).close()
    return SimpleNamespace(kind=request.param, config=config, columns=columns, rows=rows)


def empty(request, kind, folder):
    if kind == "sqlite":
        return Config(data=folder)
    url = request.getfixturevalue("postgres").create(f"released_{uuid.uuid4().hex}")
    return Config(data=folder, database_url=url)


def assert_whole(config, upgraded, record):
    market, client = stored_market.serve(config)
    with closing(market), client:
        for name, rows in every_row(market.database, upgraded.columns).items():
            missing = set(upgraded.rows[name]) - set(rows)
            assert not missing, name
        for question, answer in stored_market.answers(client, record).items():
            assert answer == record["answers"][question], question


def test_the_release_answered_every_question_with_something(stored):
    for question, answer in stored.record["answers"].items():
        if question.startswith("/"):
            assert answer.count("\n") > 10, question
        else:
            assert "errors" not in answer, (question, answer["errors"][0])
            (value,) = answer["data"].values()
            assert value and (isinstance(value, list) or value.get("nodes", True)), question
    assert stored.record["upload"]["data"]["uploadBidPortfolio"]["errors"] == []


def test_its_export_verifies(stored):
    done = ftr("verify", stored.folder / "export.zip")
    assert done.returncode == 0, done.stdout + done.stderr


def test_an_upgrade_keeps_every_row_and_every_answer(stored, upgraded):
    assert len(upgraded.rows["portfolio_content"]) > 100
    assert_whole(upgraded.config, upgraded, stored.record)


def test_its_backup_restores_whole_and_its_open_auction_clears(request, stored, upgraded, tmp_path):
    config = empty(request, upgraded.kind, tmp_path)
    settings = {"FTR_DATABASE_URL": config.database_url or ""}
    done = ftr("restore", stored.backup, "--data", tmp_path, env=settings)
    assert done.returncode == 0, done.stderr
    assert_whole(config, upgraded, stored.record)

    market, client = stored_market.serve(config)
    with closing(market), client:

        def ask(role, query):
            headers = stored_market.sign_in(client, stored.record["credentials"][role])
            answer = client.post("/graphql", json={"query": query}, headers=headers).json()
            assert "errors" not in answer, answer
            return answer

        assert ask("bidder", stored_market.UPLOAD) == stored.record["upload"]
        for moment in ("2027-01-20T17:00:00+13:00", "2027-01-21T16:01:00+13:00"):
            move = f'advanceClock(input: {{to: "{moment}"}}) {{ errors {{ message }} }}'
            assert ask("operator", f"mutation {{ {move} }}")["data"]["advanceClock"]["errors"] == []
            catch_up(market)
        won = ask("bidder", f'{{ awards(auction: "{OPEN}") {{ nodes {{ clearedMw }} }} }}')
        assert won["data"]["awards"]["nodes"] == [{"clearedMw": "12.5"}]

        start = json.loads(client.get("/log/entries?end=1").text)
        (audited,) = (a for q, a in stored.record["answers"].items() if "auditCheck" in q)
        assert start["events"] > audited["data"]["auditCheck"]["events"]
        credentials = tmp_path / "credentials.json"
        credentials.write_text(json.dumps(stored.record["credentials"]))
        report = Audit(client, tmp_path)("auction", OPEN, "--credentials", credentials)
        assert report.faults == []
        assert "Each of your tranches got what its price deserves." in report.proved

        # November was short, and was settled before there was a log.
        first = '{ settlement(period: "2026-11", revision: 1) { netAmount account { amount } } }'
        before = ask("operator", first)
        reset = r"Trading_date,Trading_period,Node,Price\n2026-11-02,1,OTA2201,900"
        again = f'input: {{period: "2026-11", reason: "Reset.", prices: {{text: "{reset}"}}}}'
        made = ask("operator", f"mutation {{ resettlePeriod({again}) {{ washUps {{ amount }} }} }}")
        assert any(float(each["amount"]) for each in made["data"]["resettlePeriod"]["washUps"])
        assert ask("operator", first) == before
        report = Audit(client, tmp_path)("settlement", "2026-11")
        assert report.faults == []
        assert any(each.startswith("Revision 2: Every wash-up is right") for each in report.proved)
