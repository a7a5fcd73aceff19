"""A WebSocket whose other end may leave at any moment."""

import asyncio
from contextlib import suppress

from starlette.types import Message
from starlette.websockets import WebSocket, WebSocketDisconnect


class QuietWebSocket(WebSocket):
    """Drops what is sent after the connection has ended, which is no error of the server's.

    The task that receives learns of the end too, and it stops the connection's operations.
    """

    latest_size = 0
    """The characters in the latest message received."""

    async def receive(self) -> Message:
        # An operation is stamped as it starts, so the one before must start before this is read.
        await asyncio.sleep(0)
        message = await super().receive()
        self.latest_size = len(message.get("text") or "")
        return message

    async def send(self, message: Message) -> None:
        # Starlette and Uvicorn both raise RuntimeError for a message that follows a close.
        with suppress(WebSocketDisconnect, OSError, RuntimeError):
            await super().send(message)
