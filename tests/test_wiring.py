"""Nothing that is defined is left off its list, and no order depends on the entry point."""

import importlib
import json
import pkgutil
import subprocess
import sys
from pathlib import Path

import pytest

from api.declarations import declared_in
from api.http import ScopedRoute
from api.route_list import ROUTE_MODULES
from api.schema_parts import SCHEMA_PARTS
from cli.command_list import COMMANDS
from services import timetable
from services.actor import SYSTEM
from services.jobs.kinds import JOB_KINDS
from services.queueing import URGENT_JOBS, JobKind, queue_of
from services.sandbox.history import SCRIPT
from services.steps import Due, Step

ROOT = Path(__file__).parent.parent


def modules_in(package):
    found = pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}.")
    return [importlib.import_module(each.name) for each in found if not each.ispkg]


def defined(package, kind):
    return {v for m in modules_in(package) for v in vars(m).values() if isinstance(v, kind)}


def in_a_new_process(code):
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def assert_lists(listed, wanted):
    assert set(listed) == set(wanted)
    assert len(listed) == len(set(listed))


def test_every_step_is_listed_once():
    assert_lists(timetable.STEPS, defined("services", Step))


def test_every_job_is_listed_once_under_the_name_that_queues_it():
    assert_lists(list(JOB_KINDS.values()), defined("services", JobKind))
    assert JOB_KINDS.keys() >= URGENT_JOBS
    assert all(kind.queue == queue_of(name) for name, kind in JOB_KINDS.items())


def test_every_module_with_a_route_is_listed_once():
    with_routes = [m for m in modules_in("api") if declared_in([m], ScopedRoute)]
    assert_lists(ROUTE_MODULES, with_routes)


def test_every_module_with_a_field_is_listed_once():
    with_fields = [m for m in modules_in("api.resolvers") if declared_in([m], object)]
    assert_lists(SCHEMA_PARTS, with_fields)


def test_every_module_of_commands_is_listed_once():
    assert_lists(COMMANDS, [module.app for module in modules_in("cli.commands")])


def test_every_scene_is_listed_once():
    scenes = [scene for m in modules_in("services.sandbox.scenes") for scene in m.SCENES]
    assert_lists(SCRIPT, scenes)


def test_every_module_of_tables_is_listed():
    loaded = in_a_new_process(
        "import json, sys, store.tables\n"
        "store.tables.all_tables()\n"
        "print(json.dumps(list(sys.modules)))"
    )
    assert {module.__name__ for module in modules_in("store.tables")} <= set(loaded)


# Prints what is wired once the entry point has loaded, and what came from outside the lists.
WIRED = """
import importlib, json, pkgutil
{entry}
for package in ("services", "api"):
    for found in pkgutil.walk_packages(importlib.import_module(package).__path__, package + "."):
        importlib.import_module(found.name)
from api import graphql_schema, http, route_list
from services import queueing, timetable
from services.sandbox import story
types = graphql_schema.build_schema()._schema.type_map
print(json.dumps({{
    "steps": [f"{{s.act.__module__}}.{{s.act.__name__}}" for s in timetable.STEPS],
    "routes": [route.path for route in route_list.all_routes()],
    "fields": {{name: list(getattr(kind, "fields", ())) for name, kind in types.items()}},
    "unlisted": [*map(str, [*timetable._ADDED, *queueing.ADDED_KINDS, *story.SCENES])],
}}))
"""


def test_the_order_is_the_same_from_every_entry_point():
    entries = [
        "import api.app",
        "import workers.worker, workers.timetable",
        "import services.reports.monthly, api.resolvers.statements, api.routes.settlement",
    ]
    first, *others = (in_a_new_process(WIRED.format(entry=entry)) for entry in entries)
    assert first["steps"] == [f"{s.act.__module__}.{s.act.__name__}" for s in timetable.STEPS]
    assert first["unlisted"] == []
    assert all(other == first for other in others)


@pytest.mark.parametrize("order", ["abc", "cba"])
def test_steps_due_together_run_in_the_order_of_the_list(market, monkeypatch, order):
    with market.read(SYSTEM) as tx:
        now = tx.now
    done = []

    def step(name):
        def find(tx):
            return None if name in done else Due(now, name, name)

        return Step(find, lambda tx, subject: done.append(subject))

    monkeypatch.setattr(timetable, "STEPS", [step(name) for name in order[:2]])
    monkeypatch.setattr(timetable, "_ADDED", {})
    last = step(order[2])
    timetable.timetable_step(last.find)(last.act)
    assert timetable.run_due(market) == 3
    assert "".join(done) == order


def test_an_embedding_program_can_add_routes_and_fields():
    found = in_a_new_process('''
import json
from api.http import ROUTES, route
from api.schema.fields import PUBLIC, ROOT_FIELDS, field_of, query
from api.schema.participants import Participant

@route("/own", PUBLIC)
async def own_route(request, context): ...

@query(PUBLIC)
async def own_query() -> int:
    """A root field."""

@field_of(Participant, PUBLIC)
async def own_field(root: Participant) -> int:
    """A field of a type."""

from api.graphql_schema import build_schema
from api.route_list import all_routes
types = build_schema()._schema.type_map
assert set(all_routes()) == set(ROUTES)
assert len(ROOT_FIELDS["Query"]) == len(types["Query"].fields)
print(json.dumps([all_routes()[-1].path, *types["Query"].fields, *types["Participant"].fields]))
''')
    assert {"/own", "ownQuery", "ownField", "auctions"} <= set(found)
