import json
import random
import socket

import pytest

from cli.remote import Remote, read_credentials
from domain.errors import Refusal
from tests.support.command import ftr
from tests.support.damage import mutated
from tests.support.processes import Process, wait_for

CLIENT = {"client_id": "one", "client_secret": "two"}


@pytest.fixture
def call(shared_sandbox):
    env = {
        "FTR_URL": shared_sandbox.url,
        "FTR_CREDENTIALS": shared_sandbox.data / "credentials.json",
    }
    return lambda *arguments, **more: ftr("api", *arguments, env=env, **more)


def test_it_reads_an_operation_from_standard_input_and_prints_the_data(call):
    done = call("--as", "bidder", "-", input="{ viewer { participant { code } } }")
    assert json.loads(done.stdout) == {"viewer": {"participant": {"code": "HYDRO"}}}
    assert (done.returncode, done.stderr) == (0, "")


def test_a_refused_file_gives_status_1_and_names_the_place(call, tmp_path):
    (tmp_path / "limits.csv").write_text("participant,trading limit,in breach\nHYDRO,much,no\n")
    deliver = (
        "mutation ($f: FileInput) {deliverTradingLimits(input: {file: $f}) {errors {message}}}"
    )
    done = call("--as", "clearing-manager", "--file", f"f={tmp_path / 'limits.csv'}", deliver)
    assert done.returncode == 1
    assert done.stderr.startswith("Error: limits.csv, row 2")


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["{ nothing }"], 1, "Cannot query field"),
        (["subscription { bidPortfolioChanges { cursor } }"], 1, "Error: "),
        (["/downloads/reports/2026-11.xlsx"], 2, "/downloads/reports/2026-11.xlsx: "),
        (["--as", "king", "{ viewer { id } }"], 2, "has no role 'king'"),
        (["--var", "name", "{ viewer { id } }"], 2, "NAME=VALUE"),
    ],
)
def test_a_bad_request_gets_one_message_and_no_output(call, arguments, status, words):
    done = call(*arguments)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (status, "", 1)
    assert words in done.stderr


def test_a_subscription_prints_each_event_as_it_comes(shared_sandbox, tmp_path):
    follow = '# a comment\nsubscription { auctionStatus(auction: "VAR_NOV_2026") { status } }'
    with Process(tmp_path / "log", "api", "--url", shared_sandbox.url, follow) as run:
        wait_for(lambda: '{"auctionStatus": {"status": "PUBLISHED"}}\n' in run.output)
        assert run.process.poll() is None


def test_a_wrong_secret_is_refused(shared_sandbox):
    with pytest.raises(Refusal, match="/oauth/token"):
        Remote(shared_sandbox.url).sign_in("one", "two")


def test_a_server_that_is_away_is_named():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(Refusal, match="No answer from"):
            next(Remote(f"http://127.0.0.1:{deaf.getsockname()[1]}").download("/healthz"))


def test_a_secret_is_not_sent_in_the_clear_to_another_machine(monkeypatch):
    monkeypatch.setattr(Remote, "_open", lambda *_: pytest.fail("It was sent."))
    with pytest.raises(Refusal, match="only over HTTPS"):
        Remote("http://ftr.example").sign_in("one", "two")


def test_damaged_credentials_give_a_client_or_a_clear_error(tmp_path):
    chance, path, refused = random.Random(1), tmp_path / "credentials.json", 0
    for role, content in [(None, CLIENT), ("bidder", {"bidder": CLIENT})] * 200:
        path.write_bytes(mutated(json.dumps(content).encode(), chance))
        try:
            assert len(read_credentials(path, role)) == 2
        except Refusal:
            refused += 1
    assert 0 < refused < 400


def test_credentials_that_are_not_json_are_refused_with_the_place_and_no_secret(tmp_path):
    (path := tmp_path / "client.json").write_text('{"client_id": "one",\n"client_secret": "hush",}')
    with pytest.raises(Refusal, match="line 2, column 2") as refused:
        read_credentials(path, None)
    assert "hush" not in str(refused.value).replace(str(path), "")


def test_a_port_that_does_not_exist_is_refused():
    with pytest.raises(Refusal, match="is not an address"):
        Remote("http://127.0.0.1:65536")
