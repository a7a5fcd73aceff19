"""How deep, how aliased and how costly an operation is, worked out before it runs."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from graphql import (
    DocumentNode,
    FieldNode,
    FragmentDefinitionNode,
    FragmentSpreadNode,
    GraphQLField,
    GraphQLList,
    GraphQLSchema,
    InlineFragmentNode,
    OperationDefinitionNode,
    SelectionNode,
    SelectionSetNode,
    Undefined,
    get_named_type,
    get_nullable_type,
    value_from_ast_untyped,
)

from store.paging import DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE

# A field costs 1 for each row that it can appear in. These are the exceptions.
PAGE_COST = 50
INTROSPECTION_COST = 20_000
ROWS_IN_A_PLAIN_LIST = 5


class Size(NamedTuple):
    depth: int = 0
    aliases: int = 0
    cost: int = 0


def size_of(
    schema: GraphQLSchema,
    document: DocumentNode,
    operation: OperationDefinitionNode,
    variables: Mapping[str, Any],
) -> Size:
    """For a valid document. Each fragment is measured once, however often it is spread."""
    fragments = {
        definition.name.value: definition
        for definition in document.definitions
        if isinstance(definition, FragmentDefinitionNode)
    }
    measured: dict[str, Size] = {}
    values = {
        declared.variable.name.value: value_from_ast_untyped(declared.default_value)
        for declared in operation.variable_definitions or ()
        if declared.default_value
    } | dict(variables)

    def of_set(selections: SelectionSetNode, parent: Any) -> Size:
        depths, aliases, costs = zip(*(of(s, parent) for s in selections.selections), strict=True)
        return Size(max(depths), sum(aliases), sum(costs))

    def of(node: SelectionNode, parent: Any) -> Size:
        if isinstance(node, FragmentSpreadNode):
            if (name := node.name.value) not in measured:
                measured[name] = of_fragment(fragments[name], parent)
            return measured[name]
        if isinstance(node, InlineFragmentNode):
            return of_fragment(node, parent)
        assert isinstance(node, FieldNode)
        own_alias = int(node.alias is not None)
        if node.selection_set is None:
            return Size(1, own_alias, 1)
        name = node.name.value
        field = schema.get_field(parent, name)
        assert field is not None
        inner = of_set(node.selection_set, get_named_type(field.type))
        aliases = inner.aliases + own_alias
        if name in ("__schema", "__type") or parent.name.startswith("__"):
            # Tools nest these deeply, and a validation rule already bounds their cycles.
            return Size(1, aliases, INTROSPECTION_COST * (1 + inner.aliases))
        if "first" in field.args:
            cost = PAGE_COST + _page_size(node, field, values) * inner.cost
        elif isinstance(get_nullable_type(field.type), GraphQLList) and not _is_page(parent):
            cost = 1 + ROWS_IN_A_PLAIN_LIST * inner.cost
        else:
            cost = 1 + inner.cost
        return Size(inner.depth + 1, aliases, cost)

    def of_fragment(node: FragmentDefinitionNode | InlineFragmentNode, parent: Any) -> Size:
        condition = node.type_condition
        return of_set(
            node.selection_set, schema.get_type(condition.name.value) if condition else parent
        )

    return of_set(operation.selection_set, schema.get_root_type(operation.operation))


def _is_page(kind: Any) -> bool:
    return "pageInfo" in kind.fields


def _page_size(node: FieldNode, field: GraphQLField, values: dict[str, Any]) -> int:
    given = next((a.value for a in node.arguments or () if a.name.value == "first"), None)
    first = Undefined if given is None else value_from_ast_untyped(given, values)
    if not isinstance(first, int | float) or first != first:
        first = field.args["first"].default_value
    if not isinstance(first, int | float):
        return DEFAULT_PAGE_SIZE
    # A size out of range has an error of its own, which says more than this limit's would.
    return max(1, int(first)) if 0 <= first <= MAX_PAGE_SIZE else 1
