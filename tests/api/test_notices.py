from datetime import timedelta

import pytest

from services.actor import SYSTEM
from services.documents import current_allocation_plan
from tests.support.api import codes, file_input
from tests.support.builders import add_auction

DOCUMENT = "document { version edition effectiveFrom downloadUrl }"


def plan(content="The plan.", **more):
    file = file_input(content, 'plan "new".html')
    return {"kind": "ALLOCATION_PLAN", "title": "Allocation plan", "file": file, **more}


def test_notices_are_public_newest_first_and_can_be_filtered(api, market):
    auction, operator = add_auction(market), api.as_("operator")
    operator.do("publishNotice", {"title": "One", "body": "<b>Text</b>"})
    operator.do("publishNotice", {"title": "Two", "body": "x", "auction": auction, "special": True})

    def titles(arguments):
        found = api.ask(f"{{ notices({arguments}) {{ nodes {{ title }} }} }}")
        return [notice["title"] for notice in found["nodes"]]

    assert titles("first: 5") == ["Two", "One"]
    assert titles("special: false") == ["One"]
    assert titles(f'auction: "{auction}"') == ["Two"]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"title": " ", "body": "x" * 20_001}, ["REQUIRED", "LIMIT_EXCEEDED"]),
        ({"title": "x", "body": "x", "auction": "NONE"}, ["NOT_FOUND"]),
    ],
)
def test_a_faulty_notice_is_refused(api, given, expected):
    assert codes(api.as_("operator").attempt("publishNotice", given)) == expected


def test_a_subscriber_hears_the_notices_that_it_asked_for_and_can_resume(api):
    operator = api.as_("operator")
    query = """subscription($after: String) {
        noticePublished(special: true, after: $after) { cursor notice { title } } }"""
    with api.subscribe(query) as receive:
        for title, special in [("Routine", False), ("First", True), ("Second", True)]:
            operator.do("publishNotice", {"title": title, "body": "x", "special": special})
        first = receive()
    with api.subscribe(query, after=first["cursor"]) as receive:
        assert [first["notice"], receive()["notice"]] == [{"title": "First"}, {"title": "Second"}]


def test_every_version_is_kept_and_one_is_in_force_at_a_time(api, market, clock):
    operator = api.as_("operator")
    first = operator.do("publishDocument", plan("Old", edition="2018"), DOCUMENT)["document"]
    operator.do("publishDocument", plan("New", edition="2027", effectiveFrom="2027-01-05"))
    proposal = operator.do("publishDocument", plan("Maybe", proposed=True), DOCUMENT)["document"]
    assert (proposal["version"], proposal["effectiveFrom"]) == (3, None)
    for edition in ("2018", "2027"):
        assert api.ask("{ documents(inForce: true) { nodes { edition } } }")["nodes"] == [
            {"edition": edition}
        ]
        with market.read(SYSTEM) as tx:
            assert current_allocation_plan(tx) == edition
        clock.now += timedelta(days=1)
    assert api.ask("{ documents { totalCount } }") == api.ask("{ notices { totalCount } }")
    download = api.get(first["downloadUrl"])
    assert download.content == b"Old"
    assert download.headers["content-type"] == "application/octet-stream"
    assert download.headers["content-disposition"].startswith('attachment; filename="plan__new_')


@pytest.mark.parametrize("number", ["7", "x", "9" * 30])
def test_a_document_that_does_not_exist_is_not_found(api, number):
    assert api.get(f"/downloads/documents/{number}").status_code == 404


def test_a_document_is_neither_empty_nor_backdated(api):
    refused = api.as_("operator").attempt("publishDocument", plan("", effectiveFrom="2027-01-03"))
    assert codes(refused) == ["INVALID_FILE", "INVALID_DATE"]


def test_a_consultation_is_published_but_never_in_force(api):
    operator = api.as_("operator")
    for kind in ("CONSULTATION", "GUIDANCE"):
        operator.do("publishDocument", plan("Text") | {"kind": kind})
    assert api.ask("{ documents { totalCount } }") == {"totalCount": 2}
    in_force = api.ask("{ documents(inForce: true) { nodes { kind } } }")
    assert in_force["nodes"] == [{"kind": "GUIDANCE"}]


def test_only_a_variation_to_the_plan_raises_a_review_of_the_grid_policy(api):
    operator, reviews = api.as_("operator"), "{ gridPolicyReviews { nodes { reason } } }"
    for given in (plan("Draft", proposed=True), plan("First"), plan("Maybe", proposed=True)):
        operator.do("publishDocument", given)
    assert api.ask(reviews)["nodes"] == []
    operator.do("publishDocument", plan("Second"))
    assert api.ask(reviews)["nodes"] == [{"reason": "ALLOCATION_PLAN_VARIED"}]
