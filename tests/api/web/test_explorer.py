import json

import pytest
from playwright.sync_api import expect

from tests.support.api import Api
from tests.support.processes import Server

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


@pytest.fixture
def server(market, tmp_path):
    env = {"FTR_DATABASE_URL": market.config.database, "FTR_REDIS_URL": market.config.redis}
    with Server(tmp_path / "log", "serve", "--workers", 0, env=env) as running:
        yield running


def test_the_explorer_works_with_nothing_from_another_site(server, market, open_window):
    def run(query):
        editor = window.locator(".graphiql-query-editor .CodeMirror")
        editor.evaluate("(editor, text) => editor.CodeMirror.setValue(text)", query)
        window.locator(".graphiql-execute-button").click()

    window, fetched = open_window(server), []
    window.on("request", lambda request: fetched.append(request.url))
    policy = window.goto("/graphql").headers["content-security-policy"]
    assert "script-src 'self';" in policy
    result = window.locator(".result-window")
    window.locator(".graphiql-execute-button").click()
    expect(result).to_contain_text('"now"')

    window.get_by_label("Show Documentation Explorer").click()
    expect(window.locator(".graphiql-doc-explorer")).to_contain_text("Subscription")

    operator = Api(market, server.client).as_("operator")
    operator.do("publishNotice", {"title": "Followed", "body": "Made up."})
    window.get_by_role("button", name="Headers", exact=True).click()
    window.locator(".graphiql-editor-tool .CodeMirror:visible").evaluate(
        "(editor, text) => editor.CodeMirror.setValue(text)", json.dumps(operator.headers)
    )
    run("{ viewer { scopes } }")
    expect(result).to_contain_text("operator")
    run('subscription { noticePublished(after: "0") { cursor } }')
    expect(result).to_contain_text("noticePublished")

    assert [url for url in fetched if not url.startswith((server.url, "data:"))] == []
    stored = window.evaluate("JSON.stringify([localStorage, sessionStorage, location.href])")
    assert operator.token not in stored
    assert "viewer" not in window.evaluate("JSON.stringify([localStorage, location.href])")
