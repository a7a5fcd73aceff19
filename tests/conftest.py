import gc
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from cli.main import use_one_maths_thread
from tools.programs import VALKEY

use_one_maths_thread()
gc.set_threshold(20_000)
# Without bytecode, each process that a test starts would compile the whole project again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# So that the servers under test find a Valkey that was fetched into the checkout.
if (_valkey := VALKEY.find()) and str(_valkey.parent) not in os.get_exec_path():
    os.environ["PATH"] += f"{os.pathsep}{_valkey.parent}"
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

pytest.register_assert_rewrite("tests.support")
pytest_plugins = ["tests.support.markets", "tests.support.browser", "tests.support.suite"]

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def real_data():
    """The folder of real market files, which holds `data/` and `expected/`."""
    folder = (ROOT / os.environ.get("FTR_REAL_DATA", "../shared")).resolve()
    if not (folder / "data").is_dir():
        pytest.skip(f"No real market data in {folder}: set FTR_REAL_DATA.")
    return folder


@pytest.fixture(scope="session")
def case_2025(real_data):
    return real_data / "data/cases/MSS_251302025022230925_0X.ZIP"
