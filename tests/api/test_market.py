from services.clock import make_sandbox
from tests.support.api import codes
from tests.support.markets import START

LATER = {"to": "2027-01-20T16:30:00+13:00"}
MOVE = 'mutation { advanceClock(input: {to: "2027-02-01T00:00:00Z"}) { errors { code } } }'


def test_a_real_markets_clock_cannot_be_moved(api):
    assert codes(api.as_("operator").attempt("advanceClock", LATER)) == ["NOT_A_SANDBOX"]


def test_only_the_operator_moves_a_sandboxs_clock_and_only_forward(market, api):
    make_sandbox(market, START)
    assert codes(api.send(MOVE)) == ["UNAUTHENTICATED"]
    assert codes(api.as_("authority").send(MOVE)) == ["FORBIDDEN"]
    operator = api.as_("operator")
    operator.do("advanceClock", LATER)
    assert api.ask("{ market { now isSandbox } }") == {"now": LATER["to"], "isSandbox": True}
    earlier = {"to": "2027-01-20T16:00:00+13:00"}
    assert codes(operator.attempt("advanceClock", earlier)) == ["CLOCK_BACKWARDS"]


def test_a_mutation_repeated_with_its_key_is_applied_once(market, api):
    make_sandbox(market, START)
    operator, keyed = api.as_("operator"), LATER | {"idempotencyKey": "k"}
    operator.do("advanceClock", keyed)
    cursor = api.ask("{ market { cursor } }")
    operator.do("advanceClock", keyed)
    assert api.ask("{ market { cursor } }") == cursor
    other = operator.attempt("advanceClock", keyed | {"to": "2027-03-01T00:00:00Z"})
    assert codes(other) == ["IDEMPOTENCY_KEY_REUSED"]


def test_unreadable_values_get_typed_errors(api):
    assert codes(api.send('{ hubs(auctionMonth: "2027-13") { code } }')) == ["INVALID_MONTH"]
    by_variable = api.send("query($m: Month) { hubs(auctionMonth: $m) { code } }", m="x")
    assert codes(by_variable) == ["INVALID_MONTH"]
    nul = api.as_("operator").attempt("advanceClock", LATER | {"idempotencyKey": "a\0"})
    assert nul["errors"][0]["path"] == ["idempotencyKey"]


def test_eight_hubs_make_112_products(api):
    assert len(api.ask("{ products { type source sink } }")) == 112
