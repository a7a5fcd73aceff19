import pkgutil
import re

import pytest
import typer

from api.app import ROUTES
from api.graphql_schema import build_schema
from cli.main import build
from tests.support.pages import DOCS

TEXT = (DOCS / "rulebooks.md").read_text()


@pytest.fixture
def exists(api):
    """Making the app, as `api` does, declares its routes."""
    types = build_schema()._schema.type_map
    fields = {f"{name}.{f}" for name, kind in types.items() for f in getattr(kind, "fields", ())}
    paths = {route.path for route in ROUTES} | {"/graphql"}
    commands = typer.main.get_command(build())

    def exists(name):
        if name.startswith("/"):
            return name in paths
        if name.startswith("ftr "):
            command = commands
            for word in name.split()[1:]:
                command = getattr(command, "commands", {}).get(word)
            return command is not None
        if name.startswith(("domain.", "services.")):
            try:
                return callable(pkgutil.resolve_name(name))
            except (AttributeError, ImportError):
                return False
        return bool(fields & {name, f"Query.{name}", f"Mutation.{name}", f"Subscription.{name}"})

    return exists


def test_every_name_in_the_table_exists(exists):
    names = re.findall(r"`([^`]+)`", TEXT)
    assert len(names) > 100
    assert [name for name in names if not exists(name)] == []
    made_up = ["ftr grid melt", "/nowhere", "domain.units.melt", "Ftr.colour", "meltAuction"]
    assert not any(map(exists, made_up))


def test_every_section_of_the_plan_and_every_sub_process_has_a_row():
    clauses = " ".join(re.findall(r"^\| ([^|]+) \|", TEXT, re.M))
    plan = clauses.partition("**Plan**")[2].partition("**Spec**")[0]
    last = {1: 7, 2: 9, 3: 14, 4: 10, 5: 5}
    sections = {f"{part}.{number + 1}" for part in last for number in range(last[part])}
    assert set(re.findall(r"\d\.\d+", plan)) == sections
    assert set(re.findall(r"[A-Z]{2}-\d{3}", clauses)) == {
        *("RV-010", "AR-010", "PA-010", "PA-020", "PA-030", "RA-010"),
        *("RA-020", "RT-010", "AF-010", "RP-010", "PP-010"),
    }
