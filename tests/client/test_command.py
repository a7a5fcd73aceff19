"""The real command, against a sandbox in its own process."""

import ast
import io
import json
import subprocess
import sys
import zipfile

import httpx
import pytest

from domain.log.notes import LogKey
from ftr_client import BadInput
from ftr_client.audit.command import run
from services.sandbox import story
from tests.support.command import ROOT, environment

AUCTION = "VAR_NOV_2026"


@pytest.fixture
def ftr_audit(tmp_path):
    def command(*arguments):
        return subprocess.run(
            [sys.executable, "-m", "ftr_client.audit", *map(str, arguments)],
            env=environment(PYTHONPATH=ROOT / "client", XDG_STATE_HOME=tmp_path),
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )

    return command


@pytest.fixture
def proof(shared_sandbox, tmp_path):
    path = tmp_path / "proof.zip"
    path.write_bytes(
        httpx.get(f"{shared_sandbox.url}/downloads/auctions/{AUCTION}/proof.zip").content
    )
    return path, httpx.get(f"{shared_sandbox.url}/log/key").text.strip()


def test_it_shares_no_code_with_the_server():
    ours = {path.parent.name for path in ROOT.glob("*/__init__.py")}
    imported = {
        name.partition(".")[0]
        for path in (ROOT / "client/ftr_client").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Import | ast.ImportFrom)
        for name in ([node.module] if hasattr(node, "module") else [n.name for n in node.names])
    }
    assert "numpy" in imported
    assert imported & ours == set()


def test_the_sandboxs_whole_history_is_proved(shared_sandbox, tmp_path):
    where = ["--url", shared_sandbox.url, "--state", str(tmp_path)]
    own = ["--credentials", str(shared_sandbox.data / "credentials.json")]
    for name in story.PUBLISHED_AUCTIONS:
        report, _ = run(["auction", name, *where, *own])
        assert report.faults == []
        assert "Each of your tranches got what its price deserves." in report.proved
    for month in ("2026-10", "2026-11", "2026-12"):
        assert run(["settlement", month, *where])[0].faults == []


def test_the_exit_status_says_proved_or_wrong(shared_sandbox, ftr_audit, proof):
    done = ftr_audit("auction", AUCTION, "--url", shared_sandbox.url, "--format", "json")
    assert (done.returncode, json.loads(done.stdout)["ok"]) == (0, True)
    done = ftr_audit("check", proof[0], "--key", proof[1])
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "Proved.")
    assert "how tied bids shared" in done.stdout

    other = LogKey(name=proof[1].partition("+")[0], seed=bytes(32)).verifier
    done = ftr_audit("check", proof[0], "--key", other)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (1, "Not proved.")
    assert "no valid signature" in done.stdout
    done = ftr_audit("check", proof[0], "--key", "nonsense")
    assert (done.returncode, done.stdout) == (2, "")
    assert "is not a verifier key" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["auction", "NOTHING"], "404"),
        (["auction", story.OPEN_AUCTION], "no published results"),
        (["settlement", "2027-01"], "has not been settled"),
        (["settlement", "November"], "not a month"),
        (["auction", AUCTION, "--receipt", __file__], "receipt"),
        (["auction", AUCTION, "--credentials", __file__], "client_id"),
        (["auction", AUCTION, "--receipt", "missing.json"], "missing.json: No such file"),
    ],
)
def test_bad_input_is_not_a_verdict(shared_sandbox, tmp_path, arguments, message):
    with pytest.raises(BadInput, match=message):
        run([*arguments, "--url", shared_sandbox.url, "--state", str(tmp_path)])


def test_no_file_of_a_proof_can_be_changed_dropped_or_added(proof, tmp_path):
    path, key = proof
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert {"holdings.csv", "awards.csv", "prices.csv", "shadow-prices.csv"} < members.keys()

    def passes(files):
        output = io.BytesIO()
        with zipfile.ZipFile(output, "w") as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        path.write_bytes(output.getvalue())
        try:
            return not run(["check", str(path), "--key", key, "--state", str(tmp_path)])[0].faults
        except BadInput:
            return False

    assert passes(members)
    assert not passes(members | {"corrected-prices.csv": b"period,price\n"})
    for name, content in members.items():
        middle = len(content) // 2
        changed = content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]
        assert not passes(members | {name: changed}), name
        assert not passes({other: members[other] for other in members.keys() - {name}}), name
