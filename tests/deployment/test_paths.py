"""A folder's name is never read as part of a URL."""

import tempfile
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from redis.connection import parse_url
from sqlalchemy import make_url

from domain.errors import Refusal
from services import backups
from services.actor import SYSTEM
from services.config import Config
from services.startup import open_market
from store.settings import get_setting, put_setting
from tests.support.processes import Server, wait_for

AWKWARD = "a?b#c%41 ō"


@given(st.text("a?#%41 &=@:;+\\\t\nō[", min_size=1, max_size=12))
def test_both_urls_lead_back_to_the_folder(name):
    config = Config(data=Path("/made-up", name), database_url=None, redis_url=None)
    assert make_url(config.database).database == f"/made-up/{name}/market.db"
    assert parse_url(config.redis)["path"] == f"/made-up/{name}/valkey.sock"


def test_a_server_its_worker_and_valkey_all_stay_in_the_folder(tmp_path):
    parent = tmp_path / "in"
    with Server(tmp_path / "log", "serve", "--data", parent / AWKWARD) as server:
        wait_for(lambda: server.api.get("/readyz").json()["status"] == "ok")
    assert [path.name for path in parent.iterdir()] == [AWKWARD]
    made = (parent / AWKWARD / "market.db").stat()
    assert (made.st_size > 0, made.st_mode & 0o777) == (True, 0o600)


def test_a_backup_and_its_restore_leave_nothing_outside_their_folders(
    market, tmp_path, monkeypatch
):
    folder = tmp_path / "in" / AWKWARD
    folder.mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    with market.write(SYSTEM) as tx:
        put_setting(tx.session, "kept", True)
    backups.back_up(market, folder / "market.db.gz")
    with backups.opened_backup(folder / "market.db.gz") as backup, backup.read() as session:
        assert get_setting(session, "kept")
    assert sorted(folder.parent.rglob("*")) == [folder, folder / "market.db.gz"]


def test_a_file_named_by_url_is_private_too(tmp_path, valkey):
    config = Config(database_url=f"sqlite:///{tmp_path}/other.db", redis_url=valkey.url)
    with closing(open_market(config)):
        assert {path.stat().st_mode & 0o777 for path in tmp_path.iterdir()} == {0o600}


def test_a_market_that_the_first_release_misplaced_is_not_replaced_by_an_empty_one(
    tmp_path, sqlite_template, valkey
):
    config = Config(data=tmp_path / "a?b", database_url=None, redis_url=valkey.url)
    config.data.mkdir()
    (config.data / "market.db").touch()
    (tmp_path / "a").write_bytes(sqlite_template.read_bytes())
    with pytest.raises(Refusal, match=f"kept this market in {tmp_path}/a\\. "):
        open_market(config)
    (tmp_path / "a").replace(config.data / "market.db")
    open_market(config).close()
