"""One market that every caller tries, and that goes back to a saved stage after each change."""

import io
import json
import sqlite3
import zipfile
from dataclasses import dataclass
from string import Template
from urllib.parse import parse_qsl

from api.feed import Feed
from services.actor import SYSTEM
from store import events
from tests.support.api import codes

# The request never ran, or broke, which must not pass for a refusal.
BROKEN = {"INTERNAL_ERROR", "INVALID_REQUEST", "LIMIT_EXCEEDED", "RATE_LIMITED"}
_REPLAYED_EVENTS = 12


class Replay(Feed):
    """Gives a subscription its latest events and then ends it, so that silence needs no timeout."""

    async def follow(self, after, wanted, token, actor):
        with self._market.read(SYSTEM) as tx:
            found = events.read(tx.session, after, wanted, limit=100_000)
        for event in found[-_REPLAYED_EVENTS:]:
            yield event


@dataclass(frozen=True)
class Answer:
    errors: list
    """Their codes."""
    text: str
    """All that came back, with files unpacked."""
    has_content: bool


def _has_content(value):
    if isinstance(value, dict | list):
        return any(map(_has_content, value.values() if isinstance(value, dict) else value))
    return value is False or bool(value)


def _unpacked(content):
    """A workbook is a zip too. Its properties hold only the time that it was made."""
    if not content.startswith(b"PK"):
        return content.decode(errors="replace")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = [name for name in archive.namelist() if not name.startswith("docProps/")]
        return "\n".join(_unpacked(archive.read(name)) for name in names)


class Trial:
    def __init__(self, market, client, stages):
        self.market, self.client, self._stages = market, client, stages
        self.callers, self.things = {}, {}
        self._database = sqlite3.connect(market.config.data / "market.db")
        self._saved, self._stage, self._version = {}, None, None

    def close(self):
        for connection in (self._database, *self._saved.values()):
            connection.close()

    @property
    def changed(self):
        """Whether anything at all has been written since `go_to`."""
        return self._data_version() != self._version

    @property
    def only_noted_a_reading(self):
        """Whether the only new events are those that tell companies who read their bids."""
        last = self._saved[self._stage].execute("SELECT max(cursor) FROM event").fetchone()
        kinds = self._database.execute("SELECT DISTINCT kind FROM event WHERE cursor > ?", last)
        return kinds.fetchall() == [("bids.read",)]

    def _data_version(self):
        return self._database.execute("PRAGMA data_version").fetchone()

    def go_to(self, stage):
        if stage not in self._saved:
            before, play = self._stages[stage]
            if before:
                self.go_to(before)
            play(self)
            self._saved[stage] = sqlite3.connect(":memory:")
            self._database.backup(self._saved[stage])
        elif stage != self._stage or self.changed:
            self._saved[stage].backup(self._database)
        self._stage, self._version = stage, self._data_version()

    def filled(self, text):
        return Template(text).substitute(self.things)

    def send(self, who, document):
        if document.startswith("subscription"):
            return self._subscribe(who, document)
        return self._answer([self.callers[who].send(self.filled(document))], document)

    def _subscribe(self, who, document):
        results = []
        with self.callers[who].subscribe(self.filled(document)) as receive:
            while (result := receive()) != {"errors": []}:
                if "errors" in result:
                    return self._answer([*results, result], document)
                results.append({"data": result})
        return self._answer(results, document)

    def stream(self, who, document):
        """A subscription by server-sent events."""
        headers = self.callers[who].headers | {"Accept": "text/event-stream"}
        body = {"query": self.filled(document)}
        lines = self.client.post("/graphql", json=body, headers=headers).text.splitlines()
        sent = [json.loads(line[5:]) for line in lines if line.startswith("data: {")]
        return self._answer(sent, document)

    def _answer(self, results, document):
        errors = [code for result in results for code in codes(result)]
        data = [result.get("data") for result in results]
        if document.startswith("mutation") and data[0]:
            errors += [code for payload in data[0].values() for code in codes(payload)]
            data = not errors or None
        return Answer(errors, json.dumps(results), _has_content(data))

    def fetch(self, who, row):
        address, _, form = self.filled(row.request).partition(" ")
        response = self.client.request(
            row.name.split()[0],
            address,
            data=dict(parse_qsl(form)) or None,
            headers=self.callers[who].headers,
            follow_redirects=False,
        )
        text = response.headers.get("location", "") + _unpacked(response.content)
        if not response.is_error:
            return Answer([], text, bool(text))
        named = {401: "UNAUTHENTICATED", 403: "FORBIDDEN", 500: "INTERNAL_ERROR"}
        return Answer([named.get(response.status_code, str(response.status_code))], text, False)
