from tests.support.api import codes
from tests.support.must_run import bid
from tests.support.sign_in import client_token, holding


def test_a_login_that_staff_add_finds_none_of_a_generators_bids(api, must_run):
    must_run.start()
    must_run.place("TUI", bid(100, 9))
    [losing] = must_run.place("KEA", bid(10, "1.23"))
    wanted = {"name": "Robot", "scope": "BIDDER", "participant": "KEA"}
    made = api.as_("admin").do("addApiClient", wanted, "client { id } clientSecret")
    spy = holding(api, client_token(api, made["client"]["id"], made["clientSecret"]).json())
    assert codes(spy.attempt("cancelMustRunBid", {"id": losing["id"]})) == ["NOT_FOUND"]
    must_run.close()
    for asked in (
        "{ mustRunBids { nodes { price } } }",
        "{ mustRunAwards { nodes { price } } }",
        "{ mustRunAuctions { nodes { results { stack { price } } } } }",
    ):
        assert "1.23" in str(must_run.as_("KEA").ask(asked))
        assert "1.23" not in str(spy.ask(asked))
