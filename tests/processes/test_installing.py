import shutil
import subprocess
import sys

import pytest

from tests.support.command import ROOT
from tests.support.processes import Sandbox

PIP = [sys.executable, "-m", "pip", "--quiet"]
# The dependencies are those of this environment, so nothing is downloaded.
ALONE = ["--no-deps", "--no-build-isolation"]


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source") / "ftr-market"
    left = shutil.ignore_patterns(".git", ".venv", ".tools", ".*_cache", "__pycache__", "ftr-data")
    shutil.copytree(ROOT, folder, ignore=left)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@test.example"]
    for command in (["init"], ["add", "--all"], ["commit", "--no-gpg-sign", "--message", "all"]):
        subprocess.run([*git, *command], cwd=folder, check=True, capture_output=True)
    return folder


def install(source, site):
    """Gives each file of the product that it installed."""
    subprocess.run([*PIP, "install", *ALONE, "--no-compile", "--target", site, source], check=True)
    files = (path for path in site.rglob("*") if path.is_file())
    own = (path for path in files if not path.parent.name.endswith(".dist-info"))
    return {path.relative_to(site): path.read_bytes() for path in own}


def test_the_demo_runs_when_installed_from_a_wheel_or_from_git(repository, tmp_path):
    subprocess.run([*PIP, "wheel", *ALONE, "--wheel-dir", tmp_path, repository], check=True)
    (wheel,), site = tmp_path.glob("*.whl"), tmp_path / "site"
    assert install(wheel, site) == install(f"git+{repository.as_uri()}", tmp_path / "from-git")

    options = {"command": [site / "bin/ftr"], "cwd": tmp_path, "env": {"PYTHONPATH": site}}
    with Sandbox(tmp_path, **options) as sandbox:
        assert sandbox.api.ask("{ register { totalCount } }")["totalCount"] > 0
        assert sandbox.api.get("/static/console.js").status_code == 200
        (auction,) = sandbox.as_("bidder").ask("{ auctions(status: OPEN) { nodes { name } } }")[
            "nodes"
        ]
        assert auction == {"name": "VAR_JAN_2027"}
    assert (site / "migrations/versions/__pycache__").is_dir()
