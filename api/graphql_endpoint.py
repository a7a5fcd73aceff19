"""/graphql: HTTP, WebSocket and server-sent events, and GraphiQL in a browser."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack
from typing import Any

from cross_web import HTTPException
from starlette.exceptions import HTTPException as BadForm
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import Receive, Scope, Send
from strawberry.asgi import GraphQL
from strawberry.exceptions import ConnectionRejectionError
from strawberry.http import GraphQLHTTPResponse
from strawberry.subscriptions import GRAPHQL_SSE_PROTOCOL, GRAPHQL_TRANSPORT_WS_PROTOCOL
from strawberry.types import ExecutionResult
from strawberry.types.unset import UNSET, UnsetType

from api.context import Context, bearer_token
from api.errors import as_refusal
from api.graphql_schema import build_schema
from api.http import context_of, error_response
from api.limits.bodies import MAX_ANONYMOUS_BYTES, LimitedBody
from api.lines import LARGE_BYTES
from api.reception import Reception, socket_through_line
from api.routes.console import explorer_page
from api.sockets import QuietWebSocket
from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal
from services.config import Config

GRAPHQL_RESPONSE = "application/graphql-response+json"
_HOW_TO_SUBSCRIBE = "A subscription needs a WebSocket, or the header Accept: text/event-stream."
_UNREADABLE = "The request's body cannot be read."
# Reading a long list into GraphQL's types takes seconds, which the event loop cannot spare.
_large_requests = ThreadPoolExecutor(2, "large-request")
# Strangers queue apart, so that they cannot hold up the market's staff.
_large_anonymous_requests = ThreadPoolExecutor(1, "large-anonymous-request")


class GraphQLEndpoint(GraphQL[Context, None]):
    def __init__(self, config: Config) -> None:
        super().__init__(
            build_schema(),
            subscription_protocols=(GRAPHQL_TRANSPORT_WS_PROTOCOL, GRAPHQL_SSE_PROTOCOL),
            # Safe from forged requests, because no cookie ever signs a caller in.
            multipart_uploads_enabled=True,
            # Counted for each caller instead.
            max_subscriptions_per_connection=None,
            # A proxy may pass on another Host than the one that our own pages were loaded from.
            allowed_origins=[*config.origins, *filter(None, [config.public_url])],
        )
        self._reception = Reception()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            await (await self._answer(scope, receive))(scope, receive, send)
        else:
            await self._converse(QuietWebSocket(scope, receive, send))

    async def _answer(self, scope: Scope, receive: Receive) -> Response:
        async def respond(context: Context, body: Receive) -> Response:
            async with AsyncExitStack() as stack:
                request = Request(scope, body)
                stack.push_async_callback(request.close)  # Uploads wait in temporary files.
                response: Response = await self.run(request, context)
                return response

        head = Request(scope)
        try:
            if head.method == "POST" and head.headers.get("authorization"):
                return await self._reception.serve(head, receive, respond)
            context = await context_of(head)
            most = context.market.config.max_request_bytes
            most = most if context.token else min(most, MAX_ANONYMOUS_BYTES)
            declared = head.headers.get("content-length", "")
            return await respond(context, LimitedBody(receive, declared, most))
        except ClientDisconnect:
            return error_response(refusal(ErrorCode.INVALID_REQUEST, _UNREADABLE))
        except HTTPException as error:
            # Strawberry's words for a mutation or subscription that was sent by GET.
            status = 405 if "when using GET" in error.reason else error.status_code
            reason = _HOW_TO_SUBSCRIBE if error.reason.startswith("subscriptions") else error.reason
            response = error_response(refusal(ErrorCode.INVALID_REQUEST, reason), status)
            if status == 405:
                response.headers["Allow"] = "GET, POST"
            return response
        except Exception as error:
            return error_response(as_refusal(error))

    async def _converse(self, socket: QuietWebSocket) -> None:
        try:
            context = await context_of(socket)
            context.through_line = socket_through_line(socket, context)
            with context.callers.holding(context.address, "WebSockets"):
                await self.run(socket, context)
        except Refusal:
            await socket.close(4403, "Forbidden")
        except TypeError:
            # Strawberry takes a message's parts to be of the right types.
            await socket.close(4400, "Failed to parse message")

    async def render_graphql_ide(self, request: Request) -> Response:
        return explorer_page(request)

    async def on_ws_connect(self, context: Context) -> UnsetType:
        given = {name.lower(): value for name, value in context.connection_params.items()}
        try:
            context.token = bearer_token(given.get("authorization")) or context.token
            context.actor = await context.current_actor()
        except Refusal:
            raise ConnectionRejectionError from None
        return UNSET  # type: ignore[no-any-return]

    def decode_json(self, data: str | bytes) -> object:
        try:
            # A hook written in Python lets other threads run during a long parse.
            value = json.loads(data, object_hook=_same if len(data) > LARGE_BYTES else None)
        except (ValueError, RecursionError):
            value = False
        if not isinstance(value, dict | None):
            raise json.JSONDecodeError("not a JSON object", "", 0)
        return value or {}

    async def parse_http_body(self, request: Any) -> Any:
        try:
            asked: Any = await super().parse_http_body(request)
        except (BadForm, ClientDisconnect, TypeError, ValueError, IndexError, AttributeError):
            raise HTTPException(400, _UNREADABLE) from None
        if not isinstance(asked.operation_name, str | None):
            raise HTTPException(400, "`operationName` must be text.")
        return asked

    async def execute_single(self, request: Request, *args: Any, **kwargs: Any) -> ExecutionResult:
        execution = super().execute_single(request, *args, **kwargs)
        if isinstance(request.receive, LimitedBody) and request.receive.size > LARGE_BYTES:
            threads = _large_requests if kwargs["context"].token else _large_anonymous_requests
            result = await asyncio.wrap_future(threads.submit(asyncio.run, execution))
        else:
            result = await execution
        if _wants_status_codes(request):
            sub_response: Response = kwargs["sub_response"]
            sub_response.media_type = GRAPHQL_RESPONSE
            sub_response.status_code = 400 if _never_ran(result) else 200
        return result

    async def process_result(self, request: Request, result: ExecutionResult) -> Any:
        answer: dict[str, Any] = dict(await super().process_result(request, result))
        if _never_ran(result) and _wants_status_codes(request):
            del answer["data"]
        return answer

    def create_response(
        self, response_data: GraphQLHTTPResponse | list[GraphQLHTTPResponse], sub_response: Response
    ) -> Response:
        return Response(
            self.encode_json(response_data),
            sub_response.status_code or 200,
            {"Cache-Control": "no-store"},
            f"{sub_response.media_type or 'application/json'}; charset=utf-8",
        )


def _same(value: object) -> object:
    return value


def _wants_status_codes(request: Request) -> bool:
    """GraphQL over HTTP: with the older application/json, a bad query still gets a 200."""
    return GRAPHQL_RESPONSE in request.headers.get("accept", "")


def _never_ran(result: ExecutionResult) -> bool:
    return result.data is None and not any(error.path for error in result.errors or ())
