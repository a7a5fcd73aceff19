"""Builds the schema from the modules in `api.schema_parts`. Run it to print schema.graphql."""

from collections.abc import AsyncGenerator
from contextlib import aclosing, suppress
from dataclasses import replace
from functools import cache
from typing import Any

import strawberry
from graphql import GraphQLError, lexicographic_sort_schema, print_schema
from strawberry.exceptions import MissingQueryError
from strawberry.schema.config import StrawberryConfig
from strawberry.schema.exceptions import CannotGetOperationTypeError, InvalidOperationTypeError
from strawberry.types import ExecutionResult
from strawberry.types.execution import PreExecutionError
from strawberry.types.graphql import OperationType

from api.context import Context
from api.descriptions import complete_descriptions
from api.errors import shown
from api.executor import Executor, core_schema
from api.guards import guard_fields
from api.limits.documents import CheckedDocuments
from api.schema.fields import ROOT_FIELDS, add_fields_of
from api.schema.scalars import SCALARS
from api.schema_parts import SCHEMA_PARTS

_NOT_EXECUTABLE = (CannotGetOperationTypeError, InvalidOperationTypeError, MissingQueryError)
_ROOTS = {
    "Query": "What can be read.",
    "Mutation": "What can be changed. Each is all or nothing.",
    "Subscription": "What can be followed. Each resumes from a cursor with nothing missed.",
}


class MarketSchema(strawberry.Schema):
    def process_errors(self, errors: list[GraphQLError], execution_context: Any = None) -> None:
        """Strawberry would log each error with its query, and a query can hold bids."""

    async def execute(self, *args: Any, **kwargs: Any) -> ExecutionResult:
        allowed = set(kwargs.pop("allowed_operation_types", None) or OperationType)
        kwargs["allowed_operation_types"] = allowed - {OperationType.SUBSCRIPTION}
        result = await super().execute(*args, **kwargs)
        _show_errors(result)
        return result

    async def stream(self, *args: Any, **kwargs: Any) -> AsyncGenerator[Any, None]:
        """A connection outlives many operations, so each one checks the token afresh."""
        start = super().stream
        shared: Context = kwargs["context_value"]

        async def at_once(context: Context) -> ExecutionResult | None:
            """None for what must go the usual way, such as a subscription."""
            with suppress(*_NOT_EXECUTABLE):
                return await self.execute(*args, **kwargs | {"context_value": context})
            return None

        # Server-sent events are sent after the request has left its line, so the work comes first.
        answer = await at_once(shared) if shared.arrival else None

        async def results() -> AsyncGenerator[Any, None]:
            try:
                result: Any = answer
                if shared.through_line and shared.actor.participant and "mutation" in str(args[0]):
                    result = await shared.through_line(at_once)
                if result is not None:
                    yield result
                    return
                own = replace(shared, loaders={}, arrival=None)
                own.actor = await own.current_actor()
                own.callers.count_request(own.caller)
                with own.callers.holding(own.caller, "subscriptions"):
                    kwargs["context_value"] = own
                    source = await start(*args, **kwargs)
                    async with aclosing(source):
                        async for result in source:
                            _show_errors(result)
                            yield result
            except Exception as error:
                yield PreExecutionError(
                    None, [shown(GraphQLError(str(error), original_error=error))]
                )

        return results()


def _show_errors(result: Any) -> None:
    if result.errors:
        result.errors = [shown(error) for error in result.errors]


@cache
def build_schema() -> MarketSchema:
    add_fields_of(SCHEMA_PARTS)
    query, mutation, subscription = (
        strawberry.type(
            type(name, (), {field.python_name: field for field in ROOT_FIELDS[name]}),
            description=description,
        )
        for name, description in _ROOTS.items()
    )
    schema = MarketSchema(
        query,
        mutation,
        subscription,
        extensions=[CheckedDocuments],
        execution_context_class=Executor,
        config=StrawberryConfig(scalar_map=SCALARS),
    )
    guard_fields(core_schema(schema))
    complete_descriptions(core_schema(schema))
    return schema


def schema_text() -> str:
    return print_schema(lexicographic_sort_schema(core_schema(build_schema()))) + "\n"


if __name__ == "__main__":
    print(schema_text(), end="")
