"""Nothing in the live schema or app is without a row, and no row outlives its subject."""

from collections import defaultdict

import pytest
from graphql import get_named_type, is_object_type
from starlette.routing import Route

from api.guards import scopes_of
from domain.participants import Scope
from services.access.tokens import with_implied
from tests.api.scopes.mutations import MUTATIONS
from tests.api.scopes.queries import FIELDS, QUERIES, SUBSCRIPTIONS
from tests.api.scopes.routes import PAGES, ROUTES
from tests.api.scopes.rows import EVERYONE, NO_TOKEN, RIVAL
from tests.api.scopes.selections import SCHEMA

TABLES = {"Query": QUERIES, "Mutation": MUTATIONS, "Subscription": SUBSCRIPTIONS}


def test_every_scope_has_a_caller():
    assert set(Scope) == EVERYONE - NO_TOKEN - RIVAL


@pytest.mark.parametrize("root", TABLES)
def test_every_operation_has_a_row(root):
    fields = set(SCHEMA.type_map[root].fields)
    assert {row.name for row in TABLES[root]} == fields
    assert {row.name for row in TABLES[root] if row.served} == fields


def test_every_route_has_a_row(trial):
    """All the other rows go through /graphql, by POST and by WebSocket."""
    live = {
        f"{method} {route.path}"
        for route in trial.client.app.routes
        for method in (isinstance(route, Route) and route.methods) or ["ANY"]
        if method != "HEAD"
    }
    assert {row.name for row in ROUTES + PAGES} == live - {"ANY /graphql"}


def test_every_field_that_refuses_someone_who_can_reach_it_has_a_row():
    refusing, reached = set(), defaultdict(set)

    def visit(kind, scope):
        if not is_object_type(kind) or scope in reached[kind.name]:
            return
        reached[kind.name].add(scope)
        for name, field in kind.fields.items():
            if with_implied(frozenset({scope})).intersection(scopes_of(field)):
                visit(get_named_type(field.type), scope)
            elif kind.name not in TABLES:
                refusing.add(f"{kind.name}.{name}")

    for root in TABLES:
        for scope in Scope:
            visit(SCHEMA.type_map[root], scope)
    assert "Application.email" in refusing
    assert refusing - {row.name for row in FIELDS} == set()
