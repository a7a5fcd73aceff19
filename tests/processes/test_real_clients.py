"""The npm packages that most GraphQL clients are built on, run by Node.js."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.processes import Process, wait_for
from tools import programs

NODE = programs.NODE.find()
pytestmark = pytest.mark.skipif(not NODE, reason=programs.NODE.advice)


@pytest.fixture(scope="module")
def clients(tmp_path_factory):
    folder = shutil.copytree(
        Path(__file__).with_name("clients"), tmp_path_factory.mktemp("npm") / "c"
    )
    path = programs.path_with(NODE)
    install = ["npm", "install", "--no-package-lock", "--no-audit", "--no-fund", "--ignore-scripts"]
    subprocess.run(install, cwd=folder, env=os.environ | {"PATH": path}, check=True)
    return folder


@pytest.fixture
def server(shared_sandbox):
    return shared_sandbox


def test_graphql_https_audit_passes_every_must_and_should(clients, server):
    command = [NODE, "audit.js", f"{server.url}/graphql"]
    results = json.loads(subprocess.check_output(command, cwd=clients))
    binding = [result for result in results if result["name"].startswith(("MUST", "SHOULD"))]
    assert len(binding) > 30
    assert [result for result in binding if result["status"] != "ok"] == []


def test_graphql_ws_subscribes_and_resumes_after_the_server_is_killed(clients, server, tmp_path):
    arguments = (f"ws{server.url[4:]}/graphql", server.as_("bidder").token, "VAR_JAN_2027")
    with Process(tmp_path / "log", "follow.js", *arguments, command=[NODE], cwd=clients) as client:
        wait_for(lambda: "OPEN" in client.output)
        server.kill()
        server.start()
        server.as_("operator").do("advanceClock", {"to": "2027-01-20T16:30:00+13:00"})
        assert client.process.wait(120) == 0
        lines = client.output.split()
    assert lines.count("connected") == 2
    statuses = [line for line in lines if line != "connected"]
    assert statuses == ["SCHEDULED", "OPEN", "CLOSED", "CLEARING", "CLEARED"]
