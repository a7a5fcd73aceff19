"""Puts each field behind its scopes, once, when the schema is built.

A public field gets no wrapper, so big public pages pay nothing. A field with no scope is denied.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any

from graphql import (
    GraphQLField,
    GraphQLObjectType,
    GraphQLResolveInfo,
    GraphQLSchema,
    get_named_type,
)
from strawberry.types.field import StrawberryField

from api.executor import read_directly
from api.schema.common import UserError
from domain.error_codes import ErrorCode
from domain.errors import Fault, Place, Refusal, refusal, refuse_if_any
from domain.participants import Scope
from formats.tables import collected_notes

Resolver = Callable[..., Any]

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def definition_of(field: GraphQLField) -> StrawberryField:
    found: StrawberryField = field.extensions["strawberry-definition"]
    return found


def scopes_of(field: GraphQLField) -> tuple[Scope, ...]:
    return tuple(definition_of(field).metadata.get("scopes", ()))


def own_object_types(schema: GraphQLSchema) -> Iterator[GraphQLObjectType]:
    for name, kind in schema.type_map.items():
        if isinstance(kind, GraphQLObjectType) and not name.startswith("__"):
            yield kind


def guard_fields(schema: GraphQLSchema) -> None:
    for kind in own_object_types(schema):
        entry = "subscribe" if kind is schema.subscription_type else "resolve"
        for field in kind.fields.values():
            definition = definition_of(field)
            resolve = getattr(field, entry)
            if definition.is_basic_field:
                resolve = _attribute(definition.python_name)
            if field.args:
                resolve = _with_clean_text(resolve)
            if kind is schema.mutation_type:
                resolve = _with_errors_in_payload(resolve, definition.type)
            if field.args and "fileWarnings" in getattr(get_named_type(field.type), "fields", ()):
                resolve = _with_file_warnings(resolve)
            if Scope.PUBLIC not in scopes_of(field):
                resolve = _behind(scopes_of(field), resolve)
            elif definition.is_basic_field:
                read_directly(field, definition.python_name)
            setattr(field, entry, resolve)


def _attribute(name: str) -> Resolver:
    """Three calls shorter than Strawberry's own, which counts on a page of thousands of fields."""
    return lambda source, _: getattr(source, name)


def _behind(scopes: tuple[Scope, ...], resolve: Resolver) -> Resolver:
    def guarded(source: Any, info: GraphQLResolveInfo[Any], /, **arguments: Any) -> Any:
        if not scopes:
            raise refusal(
                ErrorCode.FORBIDDEN, "This field declares no scope, so nobody may use it."
            )
        info.context.actor.require(*scopes)
        return resolve(source, info, **arguments)

    return guarded


def _with_clean_text(resolve: Resolver) -> Resolver:
    def checked(source: Any, info: GraphQLResolveInfo[Any], /, **arguments: Any) -> Any:
        refuse_if_any(_text_faults(arguments.get("input", arguments), ()))
        return resolve(source, info, **arguments)

    return checked


def _text_faults(value: object, path: Place) -> Iterator[Fault]:
    """PostgreSQL cannot store a NUL, and nothing can encode half of a surrogate pair."""
    if isinstance(value, str):
        if _UNSTORABLE.search(value):
            place = ".".join(map(str, path))
            message = f"{place} holds a NUL or a broken Unicode character."
            yield Fault(ErrorCode.INVALID_TEXT, message, path)
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if isinstance(item, str | dict | list):
                yield from _text_faults(item, (*path, key))


def _with_file_warnings(resolve: Resolver) -> Resolver:
    """A payload or preview that has the field gets the notes on whatever files were read."""

    async def answered(source: Any, info: GraphQLResolveInfo[Any], /, **arguments: Any) -> Any:
        with collected_notes() as notes:
            answer = await resolve(source, info, **arguments)
        if notes:
            answer.file_warnings = [UserError.of(note) for note in notes]
        return answer

    return answered


def _with_errors_in_payload(resolve: Resolver, payload: Any) -> Resolver:
    async def answered(source: Any, info: GraphQLResolveInfo[Any], /, **arguments: Any) -> Any:
        try:
            return await resolve(source, info, **arguments)
        except Refusal as refused:
            return payload(errors=[UserError.of(fault) for fault in refused.faults])

    return answered
