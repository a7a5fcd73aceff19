"""Parses and validates each GraphQL document once, and refuses an operation that is too big."""

import asyncio
import sys
from collections.abc import AsyncIterator, Iterator
from functools import lru_cache

from graphql import (
    DocumentNode,
    GraphQLError,
    GraphQLSchema,
    GraphQLSyntaxError,
    TokenKind,
    get_operation_ast,
    parse,
    validate,
)
from strawberry.extensions import SchemaExtension

from api.executor import core_schema
from api.limits.size import size_of
from domain.error_codes import ErrorCode

MAX_DOCUMENT_CHARACTERS = 1_000_000
# Validation compares fields in pairs, so its time grows with the square of this.
MAX_SELECTIONS = 600
MAX_DEPTH = 12
MAX_ALIASES = 50
# Longer documents hold data, so they seldom come twice, and would hold up the event loop.
_CACHED_CHARACTERS = 10_000
# Python will not read a longer integer. Each type has a tighter limit of its own.
_READABLE_DIGITS = sys.int_info.default_max_str_digits


def _too_big(message: str) -> GraphQLError:
    return GraphQLError(message, extensions={"code": ErrorCode.LIMIT_EXCEEDED})


def _checked(schema: GraphQLSchema, text: str) -> tuple[DocumentNode, list[GraphQLError]]:
    try:
        document = parse(text)
        if (count := sum(map(_selections, document.definitions))) > MAX_SELECTIONS:
            message = f"The document selects {count:,} fields, and the limit is {MAX_SELECTIONS}."
            return document, [_too_big(message)]
        if _longest_integer(document) > _READABLE_DIGITS:
            return document, [_too_big("The document holds a number with far too many digits.")]
        return document, validate(schema, document)
    except RecursionError:
        raise _too_big(f"The document nests too deeply. The limit is {MAX_DEPTH}.") from None


_checked_once = lru_cache(maxsize=512)(_checked)


def _longest_integer(document: DocumentNode) -> int:
    longest, token = 0, document.loc.start_token if document.loc else None
    while token is not None:
        if token.kind is TokenKind.INT:
            longest = max(longest, token.end - token.start)
        token = token.next
    return longest


def _selections(node: object) -> int:
    inner = getattr(node, "selection_set", None)
    return sum(1 + _selections(selection) for selection in inner.selections) if inner else 0


class CheckedDocuments(SchemaExtension):
    errors: list[GraphQLError]

    async def on_parse(self) -> AsyncIterator[None]:
        request = self.execution_context
        text, schema = request.query, core_schema(request.schema)
        if not isinstance(text, str) or not isinstance(request.variables, dict | None):
            raise GraphQLError("`query` must be text, and `variables` an object.")
        if len(text) > MAX_DOCUMENT_CHARACTERS:
            raise _too_big(
                f"The document has {len(text):,} characters, and the limit is "
                f"{MAX_DOCUMENT_CHARACTERS:,}. Send data in variables."
            )
        try:
            if len(text) <= _CACHED_CHARACTERS:
                request.graphql_document, self.errors = _checked_once(schema, text)
            else:
                checked = await asyncio.to_thread(_checked, schema, text)
                request.graphql_document, self.errors = checked
        except GraphQLSyntaxError as error:
            # As a plain error it ends one operation, where Strawberry would close the WebSocket.
            raise GraphQLError(error.message, None, error.source, error.positions) from None
        yield

    def on_validate(self) -> Iterator[None]:
        self.execution_context.pre_execution_errors = self.errors or list(self._excesses())
        yield

    def _excesses(self) -> Iterator[GraphQLError]:
        request = self.execution_context
        assert request.graphql_document is not None
        operation = get_operation_ast(request.graphql_document, request.operation_name)
        assert operation is not None
        size = size_of(
            core_schema(request.schema),
            request.graphql_document,
            operation,
            request.variables or {},
        )
        if size.depth > MAX_DEPTH:
            yield _too_big(f"The query has depth {size.depth}, and the limit is {MAX_DEPTH}.")
        if size.aliases > MAX_ALIASES:
            yield _too_big(
                f"The query has {size.aliases:,} aliases, and the limit is {MAX_ALIASES}."
            )
        if size.cost > (most := request.context.market.config.max_query_cost):
            yield _too_big(
                f"The query's cost is {size.cost:,}, and the limit is {most:,}. "
                "Ask for smaller pages with `first`, or for fewer fields."
            )
