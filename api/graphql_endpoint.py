"""/graphql: HTTP, WebSocket and server-sent events, and GraphiQL in a browser."""

from typing import Any

from starlette.requests import Request
from starlette.types import Receive, Scope, Send
from starlette.websockets import WebSocket
from strawberry.asgi import GraphQL
from strawberry.exceptions import ConnectionRejectionError
from strawberry.subscriptions import GRAPHQL_SSE_PROTOCOL, GRAPHQL_TRANSPORT_WS_PROTOCOL
from strawberry.types.unset import UNSET, UnsetType

from api.context import Context, bearer_token
from api.graphql_schema import build_schema
from api.http import context_of, error_response
from domain.errors import Refusal


class GraphQLEndpoint(GraphQL[Context, None]):
    def __init__(self) -> None:
        super().__init__(
            build_schema(),
            subscription_protocols=(GRAPHQL_TRANSPORT_WS_PROTOCOL, GRAPHQL_SSE_PROTOCOL),
            # Safe from forged requests, because no cookie ever signs a caller in.
            multipart_uploads_enabled=True,
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        except Refusal as refused:
            if scope["type"] == "http":
                await error_response(refused)(scope, receive, send)
            else:
                await send({"type": "websocket.close", "code": 4403, "reason": "Forbidden"})

    async def get_context(self, request: Request | WebSocket, response: Any) -> Context:
        return await context_of(request)

    async def on_ws_connect(self, context: Context) -> UnsetType:
        given = {name.lower(): value for name, value in context.connection_params.items()}
        try:
            context.token = bearer_token(given.get("authorization")) or context.token
            context.actor = await context.current_actor()
        except Refusal:
            raise ConnectionRejectionError from None
        return UNSET  # type: ignore[no-any-return]
