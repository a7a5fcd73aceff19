"""A real server, Valkey and two workers share a made-up month, through a power cut."""

import json
from decimal import Decimal

from domain.participants import Scope
from domain.periods import Month
from formats.grid import sample_grid
from formats.grid.writer import grid_zip
from services.access.accounts import add_client
from services.actor import SYSTEM
from services.config import Config
from services.sandbox.made_up_cases import MadeUpMonth
from services.startup import open_market
from tests.support.api import file_input
from tests.support.command import ftr
from tests.support.processes import Server

SUPPLIERS = Scope.PRICING_MANAGER, Scope.GRID_OWNER
UPLOAD = """mutation($name: String!, $part: Upload) {
  uploadMarketCase(input: { file: { name: $name, upload: $part } }) { errors { message } }
}"""
PROGRESS = """subscription($after: String) {
  rentalsProgress(period: "2025-04", after: $after) { cursor step caseName revision }
}"""
ADVICE = '{ rentals(period: "2025-04") { intervalCount revisions { amounts { total } } } }'


def suppliers(data):
    market = open_market(Config(data=data))
    with market.write(SYSTEM) as tx:
        clients = [add_client(tx, "Feed", scope, None) for scope in SUPPLIERS]
    market.close()
    return [{"client_id": client.id, "client_secret": secret} for client, secret in clients]


def upload(api, name, content):
    operations = {"query": UPLOAD, "variables": {"name": name, "part": None}}
    form = {"operations": json.dumps(operations), "map": '{"0": ["variables.part"]}'}
    answer = api.client.post("/graphql", data=form, files={"0": content}, headers=api.headers)
    assert answer.json() == {"data": {"uploadMarketCase": {"errors": []}}}


def test_each_case_counts_once_and_the_advice_is_what_ftr_rentals_gives(tmp_path):
    data, folder = tmp_path / "market", tmp_path / "cases"
    folder.mkdir()
    cases = dict(MadeUpMonth(Month(2025, 4)).cases(days=3))
    pricing_manager, grid_owner = suppliers(data)
    arguments = "serve", "--data", data, "--workers", 2
    with Server(tmp_path / "serve.log", *arguments, env={"FTR_JOB_LEASE_SECONDS": 5}) as server:
        api = server.sign_in(pricing_manager)
        for name, content in cases.items():
            (folder / name).write_bytes(content)
            upload(api, name, content)
        grid = file_input(grid_zip(sample_grid()), "normal.zip")
        with api.subscribe(PROGRESS) as receive:
            server.sign_in(grid_owner).do("uploadNormalGrid", {"file": grid})
            events = [receive()]
            while events[-1]["step"] != "CASE_CALCULATED":
                events.append(receive())
        server.kill()
        server.start()
        api = server.sign_in(pricing_manager)
        with api.subscribe(PROGRESS, after=events[-1]["cursor"]) as receive:
            while not events[-1]["revision"]:
                events.append(receive())
        found = api.ask(ADVICE)
        patterns = api.get("/downloads/injection-patterns/1").content

    calculated = [event["caseName"] for event in events if event["step"] == "CASE_CALCULATED"]
    assert sorted(calculated) == sorted(cases)
    (tmp_path / "patterns.csv").write_bytes(patterns)
    options = "--patterns", tmp_path / "patterns.csv", "--period", "2025-04", "--format", "json"
    total = json.loads(ftr("rentals", folder, *options).stdout, parse_float=Decimal)["total"]
    assert found["intervalCount"] == 1442
    assert [Decimal(each["amounts"]["total"]) for each in found["revisions"]] == [total]
