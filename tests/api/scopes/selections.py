"""Turns a row into a GraphQL document, with its selections taken from the live schema."""

from graphql import get_named_type, is_leaf_type

from api.graphql_schema import build_schema
from tests.api.scopes.queries import FIELDS

SCHEMA = build_schema()._schema
_MAY_ASK = {}
for _row in FIELDS:
    _MAY_ASK[_row.name] = _MAY_ASK.get(_row.name, frozenset()) | _row.served | _row.unserved


def selection(field, who, depth):
    """All that the table lets this caller ask of a field's value, down to `depth` objects."""
    kind = get_named_type(field.type)
    if is_leaf_type(kind):
        return ""
    if "pageInfo" in kind.fields:
        return f"{{ totalCount nodes {selection(kind.fields['nodes'], who, depth)} }}"
    chosen = [
        f"{name} {selection(inner, who, depth - 1)}"
        for name, inner in kind.fields.items()
        if who in _MAY_ASK.get(f"{kind.name}.{name}", [who])
        if depth > 1 or is_leaf_type(get_named_type(inner.type))
    ]
    return f"{{ {' '.join(chosen) or '__typename'} }}"


def _root(operation, kind, row, who, depth, more=()):
    field = kind.fields[row.name]
    extra = [f"{name}: {value}" for name, value in more if name in field.args]
    arguments = ", ".join(filter(None, [row.request, *extra]))
    call = f"{row.name}({arguments})" if arguments else row.name
    return f"{operation} {{ {call} {selection(field, who, depth)} }}"


def query(row, who, depth=2, **defaults):
    """`defaults` are arguments for the fields that take them, where the row gives none."""
    more = [(name, value) for name, value in defaults.items() if f"{name}:" not in row.request]
    return _root("query", SCHEMA.query_type, row, who, depth, more)


def subscription(row, who, depth=2):
    return _root("subscription", SCHEMA.subscription_type, row, who, depth)


def mutation(row, who):
    payload = selection(SCHEMA.mutation_type.fields[row.name], who, depth=2)
    return f"mutation {{ {row.name}(input: {{ {row.request} }}) {payload} }}"


def nested(row, who):
    kind, name = row.name.split(".")
    path = row.request.replace(
        "@", f"{name} {selection(SCHEMA.type_map[kind].fields[name], who, 1)}"
    )
    operation = "subscription" if path.startswith("subscription") else "query"
    return f"{operation} {{ {path.removeprefix(operation)} }}"
