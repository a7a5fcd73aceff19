"""How types and fields are declared. Each says what it is, and who may see it.

Docstrings become descriptions. A field takes its own scopes, or else its type's.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, dataclass
from enum import Enum
from types import ModuleType
from typing import Any, TypeVar, dataclass_transform

import strawberry
from strawberry.types import get_object_definition
from strawberry.types.field import StrawberryField
from strawberry.utils.str_converters import to_camel_case

from api.declarations import attach, declared_in, is_built_in
from domain.participants import Scope

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])
E = TypeVar("E", bound=Enum)

PUBLIC = Scope.PUBLIC
MEMBERS = (Scope.BIDDER, Scope.NON_BIDDER)
OVERSEERS = (Scope.OPERATOR, Scope.AUTHORITY)

# Filled from `api.schema_parts` as the schema is built. An embedding program may add more.
ROOT_FIELDS: dict[str, list[StrawberryField]] = {"Query": [], "Mutation": [], "Subscription": []}
ENUM_VALUES: dict[str, Mapping[str, str]] = {}


@dataclass(frozen=True, slots=True)
class _Declared:
    fields: list[StrawberryField]
    """Those of the type that the field belongs to."""
    field: StrawberryField


def about(
    description: str,
    *scopes: Scope,
    default: Any = MISSING,
    name: str | None = None,
    default_factory: Any = MISSING,
) -> Any:
    """A plain field of an output or input type."""
    return strawberry.field(
        description=description,
        default=default,
        default_factory=default_factory,
        name=name,
        metadata={"scopes": scopes},
    )


@dataclass_transform(kw_only_default=True, field_specifiers=(about,))
def output(*scopes: Scope, name: str | None = None) -> Callable[[type[T]], type[T]]:
    """An output type, whose plain fields are open to `scopes`."""

    def declare(cls: type[T]) -> type[T]:
        declared: type[T] = strawberry.type(cls, name=name, description=_words(cls))
        for field in get_object_definition(declared, strict=True).fields:
            if not field.metadata.get("scopes"):
                field.metadata = {**field.metadata, "scopes": scopes}  # type: ignore[assignment]
        return declared

    return declare


@dataclass_transform(kw_only_default=True, field_specifiers=(about,))
def input_type(cls: type[T]) -> type[T]:
    declared: type[T] = strawberry.input(cls, description=_words(cls))
    return declared


def bulk_input(cls: type[T]) -> type[T]:
    """For an input type that comes in long lists. Its fields must all be scalars or enums.

    Strawberry works out each field's type again for every item, which is most of an upload's time.
    """
    definition = get_object_definition(cls, strict=True)
    names = {f.graphql_name or to_camel_case(f.name): f.name for f in definition.fields}
    definition.from_input = lambda kind, given, _: kind(**{names[k]: v for k, v in given.items()})
    return cls


def enum_type(members: type[E], description: str, /, **values: str) -> type[E]:
    """Put an enum in the schema, with a description for each member."""
    ENUM_VALUES[members.__name__] = values
    return strawberry.enum(members, description=description)


def query(*scopes: Scope, **arguments: str) -> Callable[[F], F]:
    """A root query field. Keywords describe its arguments, where their names do not."""
    return _adder(ROOT_FIELDS["Query"], scopes, arguments)


def mutation(*scopes: Scope) -> Callable[[F], F]:
    """A mutation, which takes one `input` and returns a `Payload`."""
    return _adder(ROOT_FIELDS["Mutation"], scopes, {})


def subscription(*scopes: Scope, **arguments: str) -> Callable[[F], F]:
    return _adder(ROOT_FIELDS["Subscription"], scopes, arguments, streams=True)


def field_of(owner: type, *scopes: Scope, **arguments: str) -> Callable[[F], F]:
    """A computed field of any topic's type. The resolver takes that object as `root`."""
    return _adder(get_object_definition(owner, strict=True).fields, scopes, arguments)


def _adder(
    fields: list[StrawberryField],
    scopes: tuple[Scope, ...],
    arguments: Mapping[str, str],
    streams: bool = False,
) -> Callable[[F], F]:
    def add(resolver: F) -> F:
        # A trailing underscore lets a resolver share its name with an import or a keyword.
        name = resolver.__name__.rstrip("_")
        field: Any = strawberry.field(
            resolver=resolver,
            description=_words(resolver),
            is_subscription=streams,
            metadata={"scopes": scopes, "arguments": arguments},
        )
        field.python_name = name
        if is_built_in(resolver):
            attach(resolver, _Declared(fields, field))
        else:
            _add_once(fields, field)
        return resolver

    return add


def add_fields_of(modules: Iterable[ModuleType]) -> None:
    """Give each type, and each root, the fields that these modules declare for it."""
    for declared in declared_in(modules, _Declared):
        _add_once(declared.fields, declared.field)


def _add_once(fields: list[StrawberryField], field: StrawberryField) -> None:
    taken = next((other for other in fields if other.python_name == field.python_name), None)
    if taken is None:
        fields.append(field)
    elif taken is not field:
        raise TypeError(f"the field {field.python_name} is declared twice")


def _words(thing: object) -> str | None:
    if not thing.__doc__:
        return None
    paragraphs = inspect.cleandoc(thing.__doc__).split("\n\n")
    return "\n\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)
