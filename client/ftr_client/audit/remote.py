"""Fetches a market's evidence."""

import json
from typing import Any
from urllib.parse import quote

import httpx

from ftr_client.audit.evidence import MAX_UNPACKED_BYTES, Entry, Log, Report
from ftr_client.audit.memory import Memory
from ftr_client.errors import BadInput, Disproved
from ftr_client.notes import Checkpoint, VerifierKey, successors
from ftr_client.receipts import Receipt

_PORTFOLIOS = """query($auction: String!, $after: String) {
  bidPortfolios(auction: $auction, first: 20, after: $after) {
    nodes { id receiptFile } pageInfo { hasNextPage endCursor } } }"""


class NotFound(BadInput):
    """The market says that it has no such thing."""


class Remote:
    def __init__(self, client: httpx.Client) -> None:
        self._client = client
        self.address = str(client.base_url).rstrip("/")

    def get(self, path: str, **params: str | int) -> bytes:
        return self._send("GET", path, params=params)

    def ask(self, query: str, token: str | None = None, **variables: object) -> Any:
        """The value of a query's one root field."""
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        body = {"query": query, "variables": variables}
        answer = json.loads(self._send("POST", "/graphql", json=body, headers=headers))
        if errors := answer.get("errors"):
            raise BadInput(f"{self.address} refused a query: {errors[0]['message']}")
        (value,) = answer["data"].values()
        return value

    def pages(self, query: str, token: str | None = None, **variables: object) -> list[Any]:
        found, after = [], None
        while True:
            page = self.ask(query, token, after=after, **variables)
            found += page["nodes"]
            if not page["pageInfo"]["hasNextPage"]:
                return found
            after = page["pageInfo"]["endCursor"]

    def receipts(self, auction: str, client_id: str, client_secret: str) -> list[Receipt]:
        form = {"grant_type": "client_credentials"}
        answer = self._send("POST", "/oauth/token", data=form, auth=(client_id, client_secret))
        portfolios = self.pages(_PORTFOLIOS, json.loads(answer)["access_token"], auction=auction)
        for each in portfolios:
            if each["receiptFile"] is None:
                raise Disproved(f"The market has no receipt for your portfolio {each['id']}.")
        return [Receipt.parse(each["receiptFile"]) for each in portfolios]

    def whole_log(
        self, key: VerifierKey | None, memory: Memory, report: Report, *, accept_new: bool = False
    ) -> Log:
        """Every entry, verified, and compared with the checkpoint that was last seen here."""
        note, contents = self.get("/log/checkpoint").decode(errors="replace"), list[bytes]()
        lines = note.split("\n")
        if len(lines) < 5 or not (lines[1].isascii() and lines[1].isdigit()):
            raise BadInput(f"{self.address}/log/checkpoint does not give a log's checkpoint.")
        while len(contents) < int(lines[1]):
            if not (more := self.get("/log/entries", start=len(contents), end=lines[1])):
                raise Disproved(f"The market withholds its log from entry {len(contents)} on.")
            contents += more.splitlines()
        facts = [json.loads(content) for content in contents]
        handovers = [each["handover"] for each in facts if each["kind"] in ("key", "restore")]
        own_keys = successors(VerifierKey.parse(facts[0]["key"]), handovers)
        seen = memory.recall()
        trusted = key or (seen.key if seen and not accept_new else own_keys[0])
        if key is None and trusted not in own_keys:
            raise _rewritten(memory, "It is now signed by a key that the old one did not name.")
        # A key that has been replaced may have been stolen, so only the last one counts.
        checkpoint = Checkpoint.verified(note, successors(trusted, handovers)[-1:])
        log = Log(contents, checkpoint, own_keys, self._file)
        restores = [
            f"At {each['at']} the market declared a restore from a backup of "
            f"{each['restored']['size']:,} log entries."
            for each in log.of_kind("restore")
        ]
        report.notes += restores
        if seen is None:
            report.notes.append(
                f"This is the first audit of {self.address}. Its key is {checkpoint.key.text}"
            )
        elif log.starts_with(seen):
            report.proved.append(f"The log has only grown since it had {seen.size:,} entries.")
        elif accept_new:
            report.notes.append(f"The old history's checkpoint is kept in {memory.set_aside()}.")
        else:
            why = f"It does not start with the {seen.size:,} entries that it had."
            raise _rewritten(memory, " ".join([why, *restores[-1:]]))
        memory.keep(checkpoint)
        return log

    def _file(self, entry: Entry, name: str) -> bytes:
        try:
            return self.get(f"/log/entries/{entry.index}/files/{quote(name)}")
        except NotFound:
            raise Disproved(f"The market withholds {name} of log entry {entry.index}.") from None

    def _send(self, method: str, path: str, **more: Any) -> bytes:
        content = bytearray()
        try:
            with self._client.stream(method, path, **more) as response:
                for chunk in response.iter_bytes():
                    content += chunk
                    if len(content) > MAX_UNPACKED_BYTES:
                        raise BadInput(f"{self.address}{path} is too large to audit.")
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise BadInput(f"Cannot reach {self.address}: {error}") from None
        if response.status_code != 200:
            kind = NotFound if response.status_code == 404 else BadInput
            raise kind(f"{self.address}{path} answered {response.status_code}. {_reason(content)}")
        return bytes(content)


def _reason(content: bytearray) -> str:
    try:
        answer = json.loads(content)
        return str(answer["errors"][0]["message"] if "errors" in answer else answer["error"])
    except (ValueError, LookupError, TypeError):
        return ""


def _rewritten(memory: Memory, why: str) -> Disproved:
    return Disproved(
        f"History was rewritten since the last audit of this market's log. {why} The old signed "
        f"checkpoint is in {memory.path}. To audit the new history, give --accept-new-history."
    )
