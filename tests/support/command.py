"""Runs the real `ftr` command."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
FTR = [sys.executable, "-m", "cli"]


def environment(**more):
    """This environment without its FTR_* settings, so that a test never finds a real market."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("FTR_")}
    return kept | {"PYTHONPATH": str(ROOT)} | {name: str(value) for name, value in more.items()}


def ftr(*arguments, cwd=ROOT, env=None, input=None):
    return subprocess.run(
        [*FTR, *map(str, arguments)],
        cwd=cwd,
        env=environment(**(env or {})),
        input=input,
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
    )
