"""The size of a request's body, which depends on who sent it."""

from typing import IO

from starlette.types import Message, Receive

from domain.error_codes import ErrorCode
from domain.errors import refusal

# Enough for an application with its certificate. It bounds a WebSocket's messages too.
MAX_ANONYMOUS_BYTES = 8_000_000
_PART_BYTES = 1_000_000


class LimitedBody:
    """Stands in for ASGI's `receive`. A declared length is refused before any of it is read."""

    def __init__(self, receive: Receive, declared: str, most: int) -> None:
        self._receive, self._most = receive, most
        self.size = 0
        if declared.isdecimal():
            self._check(int(declared[:20]))

    async def __call__(self) -> Message:
        message = await self._receive()
        self.size += len(message.get("body", b""))
        self._check(self.size)
        return message

    def _check(self, size: int) -> None:
        if size > self._most:
            message = f"The request is larger than {self._most:,} bytes, which is your limit."
            raise refusal(ErrorCode.REQUEST_TOO_LARGE, message)


class StoredBody:
    """A body that has come in full, to be read later and in any thread."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.size = 0

    def add(self, part: bytes) -> None:
        self.size += self._file.write(part)

    def whole(self) -> bytes:
        self._file.seek(0)
        return self._file.read()

    def replay(self) -> Receive:
        """Stands in for ASGI's `receive`."""
        self._file.seek(0)

        async def receive() -> Message:
            part = self._file.read(_PART_BYTES)
            return {
                "type": "http.request",
                "body": part,
                "more_body": self._file.tell() < self.size,
            }

        return receive
