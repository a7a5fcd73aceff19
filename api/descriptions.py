"""Completes the schema's descriptions: scopes, enum members, and arguments with usual meanings."""

from graphql import GraphQLEnumType, GraphQLSchema
from strawberry.utils.str_converters import to_snake_case

from api.guards import definition_of, own_object_types, scopes_of
from api.schema.fields import ENUM_VALUES
from services.actor import scope_list
from store.paging import MAX_PAGE_SIZE

_USUAL_ARGUMENTS = {
    "input": "What to do.",
    "filter": "Which rows to give.",
    "first": f"How many rows to give, at most {MAX_PAGE_SIZE:,}.",
    "after": "The cursor to continue from. Without one, start at the beginning.",
    "newest_first": "Whether to start with the latest.",
    "id": "Its id.",
    "auction": "An auction's name, such as VAR_JAN_2027.",
    "period": "An FTR period.",
    "participant": "A participant's code.",
    "status": "Only those with this status.",
    "type": "Option or obligation.",
    "source": "The source hub's code.",
    "sink": "The sink hub's code.",
}


def complete_descriptions(schema: GraphQLSchema) -> None:
    for kind in own_object_types(schema):
        for field in kind.fields.values():
            if field.description:
                field.description += f" Scope: {scope_list(scopes_of(field)) or 'none'}."
            described = _USUAL_ARGUMENTS | dict(definition_of(field).metadata.get("arguments", {}))
            for name, argument in field.args.items():
                argument.description = described.get(to_snake_case(name), argument.description)
    for name, values in ENUM_VALUES.items():
        if isinstance(enum := schema.type_map.get(name), GraphQLEnumType):
            for member, description in values.items():
                enum.values[member].description = description
