import shutil
from datetime import UTC, datetime

import pytest
from starlette.testclient import TestClient

from api.app import create_app
from services.config import Config
from services.market import Market
from tests.api.scopes.stages import STAGES
from tests.api.scopes.trial import Replay, Trial


@pytest.fixture(scope="session")
def trial(built_sandbox, valkey, tmp_path_factory):
    """Its clock stands still, so the same request gets the same answer."""
    data = tmp_path_factory.mktemp("scopes") / "sandbox"
    shutil.copytree(built_sandbox, data, ignore=shutil.ignore_patterns("*.sock"))
    now = datetime.now(UTC)
    market = Market(Config(data=data, redis_url=valkey.url), lambda: now)
    app = create_app(market)
    with TestClient(app, "http://localhost") as client:
        app.state.feed = Replay(market)
        trial = Trial(market, client, STAGES)
        yield trial
        trial.close()
    market.close()
