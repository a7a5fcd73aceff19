"""Calls the real app, in this process, as any kind of user."""

import base64
import threading
from contextlib import contextmanager

from sqlalchemy import event

from domain.participants import Scope
from services.access.tokens import issue_access_token
from services.actor import SYSTEM
from store.tables.access import AccountKind, AccountRow


def file_input(content, name="upload.csv"):
    data = content.encode() if isinstance(content, str) else content
    return {"name": name, "base64": base64.b64encode(data).decode()}


def codes(answer):
    """The error codes of a payload, or of a whole response."""
    return [e.get("code") or e["extensions"]["code"] for e in answer.get("errors", [])]


def token_for(market, scope, participant=None):
    account_id = f"test-{scope}-{participant}"
    with market.write(SYSTEM) as tx:
        account = tx.session.get(AccountRow, account_id) or AccountRow(
            id=account_id,
            kind=AccountKind.CLIENT,
            name=account_id,
            scope=Scope(scope).value,
            participant=participant,
            created_at=tx.now,
        )
        tx.session.add(account)
        tx.session.flush()
        return issue_access_token(tx, account, account.scope, account.id, "http://testserver")[0]


class Api:
    """Anonymous until `as_` makes one with a token."""

    def __init__(self, market, client, token=None):
        self.market, self.client, self.token = market, client, token
        self.headers = {"Authorization": f"Bearer {token}"} if token else {}

    def as_(self, scope, participant=None):
        return Api(self.market, self.client, token_for(self.market, scope, participant))

    def send(self, query, **variables):
        """The whole response, errors and all."""
        body = {"query": query, "variables": variables}
        return self.client.post("/graphql", json=body, headers=self.headers).json()

    def ask(self, query, **variables):
        """The value of the one root field. A GraphQL error fails the test."""
        answer = self.send(query, **variables)
        assert "errors" not in answer, answer["errors"]
        (value,) = answer["data"].values()
        return value

    def attempt(self, name, input, fields=""):
        """Call a mutation, and give its payload."""
        from api.graphql_schema import build_schema

        kind = build_schema()._schema.mutation_type.fields[name].args["input"].type
        selection = f"{{ {fields} errors {{ code message path }} }}"
        return self.ask(f"mutation($i: {kind}) {{ {name}(input: $i) {selection} }}", i=input)

    def do(self, name, input, fields=""):
        """Call a mutation that must succeed."""
        payload = self.attempt(name, input, fields)
        assert payload["errors"] == []
        return payload

    def get(self, path, **params):
        return self.client.get(path, params=params or None, headers=self.headers)

    @contextmanager
    def subscribe(self, query, **variables):
        """Gives a function that waits for the next value, or for `{"errors": …}`."""
        with self.client.websocket_connect("/graphql", ["graphql-transport-ws"]) as socket:
            socket.send_json({"type": "connection_init", "payload": self.headers})
            assert socket.receive_json()["type"] == "connection_ack"
            payload = {"query": query, "variables": variables}
            socket.send_json({"id": "1", "type": "subscribe", "payload": payload})

            def receive():
                message = socket.receive_json()
                if message["type"] != "next":
                    return {"errors": message.get("payload", [])}
                result = message["payload"]
                return result if "errors" in result else next(iter(result["data"].values()))

            yield receive


@contextmanager
def counting_statements(market):
    """Collects the SQL that runs, apart from the server's own polling and reports."""
    statements = []

    def note(_connection, _cursor, statement, *_):
        is_own = statement != "BEGIN" and threading.current_thread().name != "arrivals"
        if is_own and "WHERE event.cursor >" not in statement:
            statements.append(statement)

    event.listen(market.database.engine, "before_cursor_execute", note)
    try:
        yield statements
    finally:
        event.remove(market.database.engine, "before_cursor_execute", note)
