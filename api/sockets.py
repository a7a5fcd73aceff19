"""A WebSocket whose other end may leave at any moment."""

from contextlib import suppress

from starlette.types import Message
from starlette.websockets import WebSocket, WebSocketDisconnect


class QuietWebSocket(WebSocket):
    """Drops what is sent after the connection has ended, which is no error of the server's.

    The task that receives learns of the end too, and it stops the connection's operations.
    """

    async def send(self, message: Message) -> None:
        # Starlette and Uvicorn both raise RuntimeError for a message that follows a close.
        with suppress(WebSocketDisconnect, OSError, RuntimeError):
            await super().send(message)
