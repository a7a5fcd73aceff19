"""A running market, reached over HTTP with an API client's credentials."""

import base64
import json
import re
import secrets
from collections.abc import Iterator, Mapping
from http.client import HTTPException, HTTPResponse
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote, urlsplit
from urllib.request import ProxyHandler, Request, build_opener

from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal

_LOOPBACK = ("127.0.0.1", "::1", "localhost")
_SUBSCRIPTION = re.compile(r"(?:\s|#[^\n]*\n)*subscription\b")
_PATIENCE_SECONDS = 600

Answer = dict[str, Any]


def read_credentials(path: Path, role: str | None) -> tuple[str, str] | None:
    """One client's file, or a sandbox's, which has a client for each role."""
    try:
        found = json.loads(path.read_bytes())
        if "client_id" not in found:
            roles = [name for name, client in found.items() if "client_id" in client]
            if role is None and roles:
                return None
            if role not in roles and roles:
                message = f"{path} has no role {role!r}. It has {', '.join(roles)}."
                raise refusal(ErrorCode.NOT_FOUND, message)
            found = found[role]
        elif role is not None:
            raise refusal(ErrorCode.INVALID_REQUEST, f"{path} holds one client, so leave out --as.")
        return found["client_id"].strip(), found["client_secret"].strip()
    except json.JSONDecodeError as error:
        message = f"{path} is not JSON: line {error.lineno}, column {error.colno}. {error.msg}."
        raise refusal(ErrorCode.UNREADABLE_FILE, message) from None
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        message = f"{path} is not JSON with a client_id and a client_secret."
        raise refusal(ErrorCode.UNREADABLE_FILE, message) from None


class Remote:
    def __init__(self, url: str) -> None:
        found = re.fullmatch(r"https?://(?:\[::1\]|[\w.-]+)(?::(\d{1,5}))?/?", url, re.ASCII)
        if not found or int(found[1] or 0) > 65_535:  # A higher port would wrap round to another.
            raise refusal(
                ErrorCode.INVALID_SETTING, f"{url!r} is not an address like https://ftr.example."
            )
        self._url = url.rstrip("/")
        self._is_local = urlsplit(url).hostname in _LOOPBACK
        self._opener = build_opener(ProxyHandler({} if self._is_local else None))
        self._authorization: str | None = None

    def sign_in(self, client_id: str, secret: str) -> None:
        if not self._is_local and not self._url.startswith("https:"):
            raise refusal(
                ErrorCode.INVALID_SETTING, "A secret goes only over HTTPS, or to this machine."
            )
        self._authorization = "Basic " + base64.b64encode(f"{client_id}:{secret}".encode()).decode()
        with self._open("/oauth/token", b"grant_type=client_credentials") as response:
            self._authorization = f"Bearer {self._json(response.read()).get('access_token')}"

    def download(self, path: str) -> Iterator[bytes]:
        with self._open(quote(path, safe="/?&=%:,+")) as response:
            try:
                while chunk := response.read(2**16):
                    yield chunk
            except HTTPException:
                raise self._cut_short() from None
            if response.length:
                raise self._cut_short()

    def answers(self, document: str, variables: Mapping[str, object]) -> Iterator[Answer]:
        """One for a query or a mutation, and one an event for a subscription."""
        body = json.dumps({"query": document, "variables": variables}).encode()
        follows = _SUBSCRIPTION.match(document)
        accept = "text/event-stream" if follows else "application/json"
        headers = {"Content-Type": "application/json", "Accept": accept}
        with self._open("/graphql", body, headers, patient=bool(follows)) as response:
            try:
                if response.headers.get_content_type() != "text/event-stream":
                    yield self._json(response.read())
                    return
                for line in response:
                    if line.startswith(b"data:") and line[5:].strip():
                        yield self._json(line[5:])
                    elif line.strip() == b"event: complete":
                        return
            except HTTPException:
                pass
            raise self._cut_short()

    def upload(self, document: str, variables: Mapping[str, object], content: bytes) -> Answer:
        """A mutation with `content` as its Upload variable `$part`, which spares base64."""
        operations = {"query": document, "variables": {**variables, "part": None}}
        parts = {
            b'"operations"': json.dumps(operations).encode(),
            b'"map"': b'{"0": ["variables.part"]}',
            b'"0"; filename="part"': content,
        }
        mark = secrets.token_hex(16).encode()
        head = b"--%b\r\nContent-Disposition: form-data; name=%b\r\n\r\n"
        pieces = [one for name, own in parts.items() for one in (head % (mark, name), own, b"\r\n")]
        body = b"".join([*pieces, b"--%b--\r\n" % mark])
        headers = {"Content-Type": f"multipart/form-data; boundary={mark.decode()}"}
        with self._open("/graphql", body, headers) as response:
            try:
                return self._json(response.read())
            except (OSError, HTTPException):
                raise self._cut_short() from None

    def _open(
        self,
        path: str,
        body: bytes | None = None,
        headers: Mapping[str, str] | None = None,
        *,
        patient: bool = False,
    ) -> HTTPResponse:
        request = Request(self._url + path, body, dict(headers or {}))
        if self._authorization:
            # So that a redirect cannot carry it to another site.
            request.add_unredirected_header("Authorization", self._authorization)
        try:
            seconds = None if patient else _PATIENCE_SECONDS
            response: HTTPResponse = self._opener.open(request, timeout=seconds)
        except HTTPError as error:
            with error:
                raise refusal(ErrorCode.REFUSED, f"{self._url}{path}: {_reason(error)}") from None
        except (OSError, HTTPException, OverflowError) as error:
            cause = getattr(error, "reason", error)
            raise refusal(ErrorCode.UNAVAILABLE, f"No answer from {self._url}: {cause}") from None
        return response

    def _json(self, text: bytes) -> Answer:
        try:
            return dict(json.loads(text))
        except (ValueError, TypeError):
            raise refusal(
                ErrorCode.UNAVAILABLE, f"{self._url} does not answer as a market."
            ) from None

    def _cut_short(self) -> Refusal:
        return refusal(ErrorCode.UNAVAILABLE, f"The answer from {self._url} was cut short.")


def _reason(error: HTTPError) -> str:
    """The market's own words, in GraphQL's form or OAuth's, or else the status."""
    try:
        answer = json.load(error)
        if "errors" in answer:
            return " ".join(fault["message"] for fault in answer["errors"])
        return str(answer.get("error_description") or answer["error"])
    except (ValueError, TypeError, KeyError, AttributeError):
        return f"{error.code} {error.reason}"


def faults_in(answer: Answer) -> list[str]:
    """The request's errors, and those in each payload whose `errors` were asked for."""
    payloads = [one for one in (answer.get("data") or {}).values() if isinstance(one, dict)]
    faults = [fault for holder in (answer, *payloads) for fault in holder.get("errors") or ()]
    return [str(fault.get("message") or fault.get("code") or fault) for fault in faults]
