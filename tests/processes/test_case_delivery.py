"""`ftr deliver-cases` against a real server and worker."""

import json
from decimal import Decimal

from domain.participants import Scope
from domain.periods import Month
from services.access.accounts import add_client
from services.actor import SYSTEM
from services.config import Config
from services.rentals.patterns import check_supplied, publish_patterns
from services.startup import open_market
from tests.support.command import ftr
from tests.support.processes import Server, wait_for
from tests.support.rentals import dispatch_case, edited, seconds_of, zip_of

MONTH = '{ rentals(period: "2025-03") { cases { calculated } amounts { total } } }'


def test_a_delivery_passes_over_bad_cases_and_resumes(tmp_path):
    market = open_market(Config(data=tmp_path / "market"))
    with market.write(SYSTEM) as tx:
        client, secret = add_client(tx, "Cases", Scope.CLEARING_MANAGER, None)
        publish_patterns(tx, check_supplied(tx, b"WKM,OTA\n150,-150\n", "patterns.csv"))
    market.close()
    credentials = tmp_path / "client.json"
    credentials.write_text(json.dumps({"client_id": client.id, "client_secret": secret}))
    cases = [dispatch_case(Month(2025, 3).start, serial=n) for n in range(6)]
    day, seconds = tmp_path / "day.zip", tmp_path / "day.inc"
    seconds.write_text(seconds_of(*((case, 1, 360) for case in cases[:5])))
    lacking = edited(cases[2][1], ".DAILY", lambda _: None)
    day.write_bytes(zip_of(dict(cases) | {cases[2][0]: lacking}))
    with Server(tmp_path / "serve.log", "serve", "--data", tmp_path / "market") as server:
        command = "deliver-cases", day, "--seconds", seconds, "--url", server.url
        first = ftr(*command, "--credentials", credentials)
        assert first.returncode == 1, first.stderr
        assert f"{cases[2][0]} lacks its .DAILY file" in first.stderr
        assert "Cases delivered: 5, of which set aside: 1. Delivered before: 0." in first.stdout
        day.write_bytes(zip_of(dict(cases)))
        again = ftr(*command, "--credentials", credentials)
        assert again.returncode == 0, again.stderr
        assert "Cases delivered: 1, of which set aside: 0. Delivered before: 5." in again.stdout
        wait_for(lambda: server.api.ask(MONTH)["cases"]["calculated"] == 5)
        assert Decimal(server.api.ask(MONTH)["amounts"]["total"]) == 3000
