"""Every row of the tables, under every scope, with no token, and as a rival."""

import re

import pytest

from tests.api.scopes import selections
from tests.api.scopes.mutations import MUTATIONS
from tests.api.scopes.queries import FIELDS, QUERIES, SUBSCRIPTIONS
from tests.api.scopes.routes import PAGES, ROUTES
from tests.api.scopes.rows import BIDDER, EVERYONE, NON_BIDDER, RIVAL
from tests.api.scopes.trial import BROKEN

HYDROS_AFFAIRS = """{
  bidPortfolios(auction: "VAR_JAN_2027") { nodes { id status revision } }
  mustRunBids { nodes { id status mw price } }
  hubBallots { nodes { ownPaper { nominations ranking } } }
  users { nodes { id scope } }
}"""


def each(rows):
    return pytest.mark.parametrize("row", sorted(rows, key=lambda row: row.stage), ids=str)


def fault_in(trial, row, who, answer):
    if BROKEN.intersection(answer.errors):
        return "broke"
    got_it = re.search(trial.filled(row.mark), answer.text) if row.mark else answer.has_content
    if who in row.served:
        return None if got_it and not answer.errors else "was not served"
    if trial.changed:
        return "changed the market"
    if got_it:
        return "was served"
    refusal = "UNAUTHENTICATED" if who == "no token" else "FORBIDDEN"
    return None if who in row.unserved or set(answer.errors) == {refusal} else "was not refused"


def check(trial, row, ask, writes=False):
    faults = []
    for who in sorted(EVERYONE):
        trial.go_to(row.stage)
        answer = ask(who)
        fault = fault_in(trial, row, who, answer)
        changed = trial.changed and not trial.only_noted_a_reading
        # A readiness check writes a value back as it was, to see that the disk takes it.
        if not fault and who in row.served and changed != writes and row.name != "GET /readyz":
            fault = "changed nothing" if writes else "changed the market"
        if fault:
            faults.append(f"{who} {fault}: {answer.errors[:3]} {answer.text[:300]}")
    assert not faults, "\n".join(faults)


@each(QUERIES)
def test_a_query_serves_only_those_that_it_should(trial, row):
    depth = 2 if row.mark or row.served != EVERYONE else 1
    size = {} if row.mark else {"first": 2}
    check(trial, row, lambda who: trial.send(who, selections.query(row, who, depth, **size)))


@each(FIELDS)
def test_a_nested_field_serves_only_those_that_it_should(trial, row):
    check(trial, row, lambda who: trial.send(who, selections.nested(row, who)))


@each(SUBSCRIPTIONS)
@pytest.mark.parametrize("transport", ["websocket", "server-sent events"])
def test_a_subscription_serves_only_those_that_it_should(trial, row, transport):
    send = trial.send if transport == "websocket" else trial.stream
    depth = 2 if row.mark else 1
    check(trial, row, lambda who: send(who, selections.subscription(row, who, depth)))


@each(MUTATIONS)
def test_a_mutation_serves_only_those_that_it_should(trial, row):
    check(trial, row, lambda who: trial.send(who, selections.mutation(row, who)), writes=True)


@each(ROUTES + PAGES)
def test_a_route_serves_only_those_that_it_should(trial, row):
    check(trial, row, lambda who: trial.fetch(who, row), writes=row.name.startswith("POST"))


@each(row for row in MUTATIONS if row.served >= RIVAL)
def test_what_a_rival_may_do_leaves_another_company_as_it_was(trial, row):
    trial.go_to(row.stage)
    before = trial.send("bidder", HYDROS_AFFAIRS)
    assert trial.send("rival", selections.mutation(row, "rival")).errors == []
    assert trial.send("bidder", HYDROS_AFFAIRS) == before
    assert before.errors == []


@each(row for row in MUTATIONS if row.served & (BIDDER | NON_BIDDER) == BIDDER)
def test_a_suspended_companys_bidder_can_only_read(trial, row):
    trial.go_to("suspended")
    assert trial.send("bidder", selections.mutation(row, "bidder")).errors == ["FORBIDDEN"]
    assert not trial.changed
