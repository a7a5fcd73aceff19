from graphql import GraphQLInputObjectType, GraphQLObjectType, get_nullable_type, is_leaf_type

from api.graphql_schema import build_schema
from api.guards import scopes_of
from api.schema.register import Ftr
from domain.participants import Scope
from tests.support.api import codes
from tests.support.builders import add_companies
from tests.support.ftrs import an_ftr
from tests.support.register import give_ftrs


def test_only_public_fields_take_the_short_cut():
    kinds = build_schema()._schema.type_map.values()
    fields = [f for k in kinds if isinstance(k, GraphQLObjectType) for f in k.fields.values()]
    direct = [field for field in fields if "reader" in field.extensions]
    assert direct
    assert all(Scope.PUBLIC in scopes_of(field) and not field.args for field in direct)


def test_only_inputs_of_plain_values_are_built_without_conversion():
    kinds = build_schema()._schema.type_map.values()
    inputs = [kind for kind in kinds if isinstance(kind, GraphQLInputObjectType)]
    bulk = [kind for kind in inputs if kind.extensions["strawberry-definition"].from_input]
    assert "BidInput" in [kind.name for kind in bulk]
    assert all(is_leaf_type(get_nullable_type(f.type)) for k in bulk for f in k.fields.values())


def test_aliases_directives_nulls_and_faults_behave_as_usual(market, api, monkeypatch):
    add_companies(market, "TUI")
    give_ftrs(market, an_ftr(1))
    query = "{ ftr(id: 1) { size: mw price @skip(if: true) ... on Ftr { payment } } }"
    assert api.ask(query) == {"size": "10.0", "payment": None}
    monkeypatch.setattr(Ftr, "volume_mw", property(lambda _: None, lambda *_: None), raising=False)
    answer = api.send(query)
    assert (answer["data"], codes(answer)) == ({"ftr": None}, ["INTERNAL_ERROR"])
    assert answer["errors"][0]["path"] == ["ftr", "size"]
