import re

import pytest
from graphql import GraphQLEnumType, get_named_type, parse, validate

from api.graphql_schema import build_schema, schema_text
from api.guards import own_object_types, scopes_of
from tests.support.command import ROOT

SCHEMA = build_schema()._schema
EXAMPLES = [
    pytest.param(text, id=f"{page.stem}-{number}")
    for page in sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])
    for number, text in enumerate(re.findall(r"```graphql\n(.*?)```", page.read_text(), re.S))
]


def test_the_committed_schema_is_current():
    assert (ROOT / "schema.graphql").read_text() == schema_text(), "Run `make schema`."


def test_everything_has_a_description():
    bare = []
    for name, kind in SCHEMA.type_map.items():
        if name.startswith("__"):
            continue
        members = kind.values if isinstance(kind, GraphQLEnumType) else getattr(kind, "fields", {})
        parts = {name: kind} | {f"{name}.{key}": part for key, part in members.items()}
        for key, member in members.items():
            parts |= {f"{name}.{key}({a})": p for a, p in getattr(member, "args", {}).items()}
        bare += [place for place, part in parts.items() if not part.description]
    assert bare == []


def test_every_field_declares_its_scopes():
    fields = [(kind, *item) for kind in own_object_types(SCHEMA) for item in kind.fields.items()]
    assert [f"{kind}.{name}" for kind, name, field in fields if not scopes_of(field)] == []


def test_every_mutation_takes_one_input_with_a_key_and_returns_its_errors():
    for name, field in SCHEMA.mutation_type.fields.items():
        assert list(field.args) == ["input"], name
        assert "idempotencyKey" in get_named_type(field.args["input"].type).fields, name
        assert "errors" in get_named_type(field.type).fields, name


def test_every_subscription_resumes_from_a_cursor():
    for name, field in SCHEMA.subscription_type.fields.items():
        assert "after" in field.args, name
        assert "cursor" in get_named_type(field.type).fields, name


@pytest.mark.parametrize("example", EXAMPLES)
def test_the_docs_examples_fit_the_schema(example):
    assert validate(SCHEMA, parse(example)) == []


def test_each_mutations_input_is_named_after_it():
    """The console relies on this, and each input can then grow without the others."""
    for name, mutation in SCHEMA.mutation_type.fields.items():
        assert str(mutation.args["input"].type) == f"{name[0].upper()}{name[1:]}Input!"
