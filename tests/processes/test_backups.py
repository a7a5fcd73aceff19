import gzip
import json
import shutil
import subprocess
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from store.database import Database
from store.tables import all_tables
from tests.support.command import FTR, environment, ftr
from tests.support.processes import Sandbox, wait_for

STATUS = '{ auction(name: "VAR_JAN_2027") { status } }'


def everything(url):
    with closing(Database(url)) as database, database.read() as session:
        return {
            table.name: sorted(map(repr, session.connection().execute(table.select())))
            for table in all_tables().sorted_tables
        }


def succeed(*arguments, **options):
    result = ftr(*arguments, "--format", "json", **options)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


@pytest.fixture(scope="module")
def live(built_sandbox, tmp_path_factory):
    """A folder with a sandbox, and a backup of it that was taken while it was being written to."""
    folder = tmp_path_factory.mktemp("backup")
    shutil.copytree(built_sandbox, folder / "sandbox", ignore=shutil.ignore_patterns("*.sock"))
    with Sandbox(folder) as sandbox, ThreadPoolExecutor(1) as threads:
        admin = sandbox.as_("admin")
        saving = threads.submit(succeed, "backup", folder / "live.gz", "--data", sandbox.data)
        for number in range(2000):
            admin.do("addApiClient", {"name": f"Client {number}", "scope": "PUBLIC"})
            if saving.done():
                break
        assert saving.result()["events"] > 0
    return folder


def test_a_backup_of_a_live_market_is_of_one_instant(live, tmp_path):
    restored = succeed("restore", live / "live.gz", "--data", tmp_path)
    assert succeed("audit", "verify", "--data", tmp_path)["last_hash"] == restored["last_hash"]
    rows = everything(f"sqlite:///{tmp_path}/market.db")
    added = [row for row in rows["event"] if '"name":"Client ' in row]
    assert len(added) == len([row for row in rows["account"] if "'Client " in row])
    assert (live / "live.gz").stat().st_mode & 0o077 == 0


def test_a_market_moves_to_postgresql_and_back_whole_and_carries_on(live, postgres, tmp_path):
    url = postgres.create(f"moved_{uuid.uuid4().hex}")
    there = {"FTR_DATABASE_URL": url}
    succeed("backup", tmp_path / "out.gz", "--data", live / "sandbox")
    succeed("restore", tmp_path / "out.gz", env=there)
    succeed("backup", tmp_path / "back.gz", env=there)
    succeed("restore", tmp_path / "back.gz", "--data", tmp_path / "back")
    original = everything(f"sqlite:///{live}/sandbox/market.db")
    for restores, copy in enumerate([url, f"sqlite:///{tmp_path}/back/market.db"], 1):
        # Each restore declares itself in the public log, and gives that a new key.
        rows = everything(copy)
        added = sorted({*rows["log_entry"]} - {*original["log_entry"]})
        assert ["'restore'" in row for row in added] == [True] * restores
        rows["log_entry"] = [row for row in rows["log_entry"] if row not in added]
        (old_key,) = {*original["setting"]} - {*rows["setting"]}
        assert "log.signing_key" in old_key
        assert rows | {"setting": original["setting"]} == original

    with Sandbox(tmp_path, env=there) as moved:
        operator = moved.sign_in(
            json.loads((live / "sandbox/credentials.json").read_text())["operator"]
        )
        operator.do("advanceClock", {"to": "2027-01-21T16:30:00+13:00"})
        wait_for(lambda: operator.ask(STATUS)["status"] == "PUBLISHED")


def test_a_backup_that_runs_out_of_room_says_so_and_leaves_nothing(live, tmp_path):
    cramped = ["sh", "-c", 'ulimit -f 500 && exec "$@"', "sh", *FTR]
    command = [*cramped, "backup", tmp_path / "out.gz", "--data", live / "sandbox"]
    result = subprocess.run(command, env=environment(), capture_output=True, text=True, check=False)
    assert (result.returncode, len(result.stderr.splitlines())) == (2, 1), result.stderr
    assert list(tmp_path.iterdir()) == []


def test_nothing_is_overwritten(live):
    for command, words in (("backup", "already exists"), ("restore", "already holds a market")):
        result = ftr(command, live / "live.gz", "--data", live / "sandbox")
        assert (result.returncode, words in result.stderr) == (2, True), result.stderr


@pytest.mark.parametrize(
    "spoil",
    [
        lambda whole: whole[:-20],
        lambda whole: whole[:5000] + bytes(byte ^ 1 for byte in whole[5000:5064]) + whole[5064:],
        lambda _: b"FTR_ID,MW\n",
        lambda _: gzip.compress(b"FTR_ID,MW\n" * 100),
        lambda _: b"",
    ],
    ids=["cut", "damaged", "text", "gzipped text", "empty"],
)
def test_a_spoiled_backup_is_refused_and_nothing_is_made(live, tmp_path, spoil):
    (bad := tmp_path / "bad.gz").write_bytes(spoil((live / "live.gz").read_bytes()))
    result = ftr("restore", bad, "--data", tmp_path / "new")
    assert (result.returncode, "bad.gz is not a whole backup" in result.stderr) == (2, True)
    assert not (tmp_path / "new").exists()
