import subprocess
import sys

import pytest

from tests.support.command import environment

REAL, OTHER = "No real market data: set FTR_REAL_DATA.", "PostgreSQL was not found."


@pytest.mark.parametrize(
    ("allowed", "reason", "status"),
    [("any", OTHER, 0), ("real-data", REAL, 0), ("real-data", OTHER, 1), ("none", REAL, 1)],
)
def test_a_skip_is_named_and_fails_the_run_unless_allowed(tmp_path, allowed, reason, status):
    (tmp_path / "test_it.py").write_text(f"import pytest\ndef test_a(): pytest.skip({reason!r})\n")
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-p", "tests.support.suite", f"--allow-skips={allowed}"],
        cwd=tmp_path,
        env=environment(PYTEST_DISABLE_PLUGIN_AUTOLOAD=1),
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert f"{reason}\n  test_it.py::test_a\n" in done.stdout
