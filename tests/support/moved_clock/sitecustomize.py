"""On a server's PYTHONPATH, this stands in for the days that pass on a real market's machine."""

import os
from datetime import UTC, datetime, timedelta
from functools import partialmethod
from pathlib import Path

from services.market import Market


def _now():
    seconds = float(Path(os.environ["CLOCK_OFFSET_FILE"]).read_text())
    return datetime.now(UTC) + timedelta(seconds=seconds)


Market.__init__ = partialmethod(Market.__init__, wall=_now)
