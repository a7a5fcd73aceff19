"""SQLite's WAL-reset bug needs a write that overlaps another connection's checkpoint."""

import sqlite3
from contextlib import closing

import pytest

from store.database import Busy, Database
from store.settings import get_setting, put_setting

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def test_no_process_writes_until_a_commit_and_its_checkpoint_have_ended(database_url, monkeypatch):
    tried = []

    def commit_and_linger(connection):
        """As in a checkpoint, SQLite's own lock is free, but the commit has not returned."""
        connection.commit()
        with closing(sqlite3.connect(first.url.database, timeout=0)) as unguarded:
            unguarded.execute("BEGIN IMMEDIATE")
        with pytest.raises(Busy), second.write(wait_seconds=0.05):
            pass
        tried.append(True)

    with closing(Database(database_url)) as first, closing(Database(database_url)) as second:
        monkeypatch.setattr(first.engine.dialect, "do_commit", commit_and_linger)
        with first.write() as session:
            put_setting(session, "first", True)
        with second.write(wait_seconds=0.05) as session:
            assert get_setting(session, "first")
    assert tried
