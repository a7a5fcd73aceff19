"""A short cut through GraphQL execution for the rows that make up most of a page.

This file holds every use of Strawberry's private parts, so read it first when raising the cap on
Strawberry's version.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from graphql import GraphQLField, GraphQLObjectType, GraphQLSchema, get_nullable_type, is_leaf_type
from strawberry import Schema
from strawberry.schema.schema import StrawberryGraphQLCoreExecutionContext

_READER = "reader"


class _Reader(NamedTuple):
    attribute: str
    serialize: Callable[[Any], object]
    nullable: bool


def core_schema(schema: Schema) -> GraphQLSchema:
    """The graphql-core schema behind a Strawberry one."""
    return schema._schema


def read_directly(field: GraphQLField, attribute: str) -> None:
    """Let a public field that is a scalar attribute skip its resolver, and so any guard on it."""
    kind: Any = get_nullable_type(field.type)
    if is_leaf_type(kind):
        field.extensions[_READER] = _Reader(attribute, kind.coerce_output_value, kind is field.type)


class Executor(StrawberryGraphQLCoreExecutionContext):
    """The usual way builds a path and a resolver's `info`, and looks for awaitables, each field."""

    # A page's rows all share one selection, so remembering the last is enough.
    _selection: object = None
    _readers: dict[str, _Reader]

    def execute_fields(
        self, parent_type: GraphQLObjectType, source: Any, path: Any, selection: Any, position: Any
    ) -> Any:
        if selection is not self._selection and (readers := _readers_of(parent_type, selection)):
            self._selection, self._readers = selection, readers
        if selection is self._selection and (row := _row(source, self._readers)):
            return row
        return super().execute_fields(parent_type, source, path, selection, position)


def _readers_of(kind: GraphQLObjectType, selection: Any) -> dict[str, _Reader] | None:
    """By their names in the response, if every selected field has one."""
    readers = {}
    for name, details in selection.items():
        field = kind.fields.get(details[0].node.name.value)
        if field is None or _READER not in field.extensions:
            return None
        readers[name] = field.extensions[_READER]
    return readers


def _row(source: object, readers: dict[str, _Reader]) -> dict[str, object] | None:
    """None on a fault, which the usual way then meets too, and reports at its path."""
    row: dict[str, object] = {}
    try:
        for name, (attribute, serialize, nullable) in readers.items():
            value = getattr(source, attribute)
            if value is None and not nullable:
                return None
            row[name] = None if value is None else serialize(value)
    except Exception:
        return None
    return row
