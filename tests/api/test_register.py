"""Every FTR here is made up."""

import json
from datetime import date, timedelta
from decimal import Decimal as D

import pytest

from domain.products import FtrType, Product, Side
from domain.register.ftrs import FtrStatus
from formats.register import read_register, register_csv
from services import register
from services.actor import SYSTEM
from services.register.reading import stream_ftrs
from store.register.filters import Selection
from store.register.search import RegisterOrder
from tests.support.api import codes, counting_statements, file_input
from tests.support.bidding import give_prudentials
from tests.support.builders import CLOSES, add_auction, add_companies
from tests.support.ftrs import APRIL, an_ftr
from tests.support.register import award, give_ftrs, trade

BLANK = dict.fromkeys(["auction", "price", "acquisition_cost", "acquired_on", "first_holder"])
FTRS = [
    an_ftr(1),
    an_ftr(2, "2.5", "-3.00", "KEA", product=Product(FtrType.OBLIGATION, "OTA", "HAY")),
    an_ftr(3, "0.0", period=APRIL + 1, acquired_on=date(2026, 6, 1), auction="VAR_JUN_2026"),
    an_ftr(4, "9.0", holder="KEA", status=FtrStatus.ASSIGNED, previous_holder="TUI", **BLANK),
    an_ftr(5, "100.0", "12.00", period=APRIL + -12, settled=True),
]
PAGE = """query($filter: RegisterFilter, $asAt: DateTime, $orderBy: RegisterOrder = ID,
  $descending: Boolean = false, $first: Int = 100, $after: String) {
  register(filter: $filter, asAt: $asAt, orderBy: $orderBy, descending: $descending,
    first: $first, after: $after) {
    totalCount nodes { id mw } pageInfo { hasNextPage endCursor } } }"""
URL = "query($f: RegisterFilter, $t: DateTime) { registerDownloadUrl(filter: $f, asAt: $t) }"
REPORT = "report { ftrs mw newParticipants blanks { column rows } missingColumns warnings }"


@pytest.fixture(autouse=True)
def ftrs(market):
    add_companies(market, "TUI", "KEA")
    give_ftrs(market, *FTRS)


def ids(api, **arguments):
    page = api.ask(PAGE, **arguments)
    assert page["totalCount"] == len(page["nodes"])
    return [int(node["id"]) for node in page["nodes"]]


def downloaded(api, wanted=None, as_at=None):
    body = api.get(api.ask(URL, f=wanted, t=as_at)).text
    return [int(line.split(",")[0]) for line in body.splitlines()[1:]]


def csv_of(*ftrs):
    return b"".join(register_csv(ftrs))


def upload(api, content, **more):
    input = {"file": file_input(content, "register.csv"), **more}
    return api.as_("operator").attempt("importRegister", input, REPORT)


def test_anyone_reads_every_field_of_allocation_plan_5_2(api):
    expected = {
        "id": "2",
        "period": "2027-04",
        "type": "OBLIGATION",
        "source": "OTA",
        "sink": "HAY",
        "holder": "KEA",
        "holderName": "Kea Energy",
        "previousHolder": None,
        "firstHolder": "KEA",
        "mw": "2.5",
        "price": "-3.00",
        "acquisitionCost": "-5407.50",
        "originalAcquisitionCost": "-5407.50",
        "auction": "PRI_MAR_2026",
        "acquiredOn": "2026-03-12",
        "allocationPlan": "2016",
        "status": "AWARDED",
        "settled": False,
        "payment": None,
    }
    fields = " ".join(expected)
    assert api.ask(f"{{ ftr(id: 2) {{ {fields} }} }}") == expected
    assert api.ask(f"{{ register {{ nodes {{ {fields} }} }} }}")["nodes"][1] == expected
    assert api.ask('{ ftr(id: "99999999999999999999") { id } }') is None


def test_each_filter_selects_the_same_ftrs_on_a_page_in_the_past_and_in_the_download(api, clock):
    now = clock.now.isoformat()
    for wanted, expected in [
        ({}, [1, 2, 3, 4, 5]),
        ({"ids": ["4", "1", "x"]}, [1, 4]),
        ({"ids": []}, []),
        ({"auction": "VAR_JUN_2026"}, [3]),
        ({"period": "2027-04", "holder": "KEA"}, [2, 4]),
        ({"periodFrom": "2027-05"}, [3]),
        ({"periodTo": "2027-03"}, [5]),
        ({"type": "OBLIGATION"}, [2]),
        ({"source": "OTA"}, [2]),
        ({"sink": "OTA", "firstHolder": "TUI"}, [1, 3, 5]),
        ({"previousHolder": "TUI"}, [4]),
        ({"source": "ben", "holder": " Tui", "auction": "var_jun_2026"}, [3]),
        ({"status": "ASSIGNED"}, [4]),
        ({"settled": True}, [5]),
        ({"holder": "TUI", "settled": False, "status": "AWARDED"}, [1, 3]),
        ({"soldOut": True}, [3]),
        ({"soldOut": False}, [1, 2, 4, 5]),
        ({"acquiredFrom": "2026-06-01"}, [3]),
        ({"acquiredTo": "2026-03-12"}, [1, 2, 5]),
        ({"holder": "O'Brien & Co"}, []),
    ]:
        assert ids(api, filter=wanted) == ids(api, filter=wanted, asAt=now) == expected, wanted
        assert downloaded(api, wanted) == expected, wanted


def test_every_order_pages_without_a_gap_or_a_repeat_and_blanks_come_lowest(api):
    for order in RegisterOrder:

        def key(ftr, name=order.value):
            value = getattr(ftr.product if hasattr(ftr.product, name) else ftr, name)
            return value is not None, value, ftr.id

        for descending in (False, True):
            seen, info = [], {"hasNextPage": True, "endCursor": None}
            while info["hasNextPage"]:
                page = api.ask(
                    PAGE,
                    orderBy=order.name,
                    descending=descending,
                    first=2,
                    after=info["endCursor"],
                )
                seen, info = seen + [int(node["id"]) for node in page["nodes"]], page["pageInfo"]
                assert page["totalCount"] == 5
            assert seen == [ftr.id for ftr in sorted(FTRS, key=key, reverse=descending)], order


def test_bad_cursors_sizes_and_download_filters_are_refused(api):
    assert codes(api.send(PAGE, orderBy="MW", after="3")) == ["INVALID_CURSOR"]
    assert codes(api.send(PAGE, first=1001)) == ["LIMIT_EXCEEDED"]
    assert codes(api.send(PAGE, filter={"ids": ["1"] * 1001})) == ["LIMIT_EXCEEDED"]
    refused = api.get("/downloads/register.csv", owner="TUI", period="soon")
    assert (refused.status_code, codes(refused.json())) == (400, ["INVALID_FILTER"] * 2)


def test_a_download_takes_filters_as_they_are_typed_into_an_address(api):
    rows = api.get("/downloads/register.csv?holder=kea&asAt=2027-01-04T09:00:00+13:00").text
    assert [line.split(",")[0] for line in rows.splitlines()[1:]] == ["2", "4"]


def test_totals_add_up_by_holder_and_path(api):
    def totals(arguments):
        fields = "holder source sink ftrs mw acquisitionCost"
        found = api.ask(f"{{ registerTotals({arguments}) {{ nodes {{ {fields} }} }} }}")
        return [tuple(node.values()) for node in found["nodes"]]

    assert totals('by: [HOLDER, PATH], filter: {period: "2027-04"}') == [
        ("KEA", "BEN", "OTA", 1, "9.0", "0.00"),
        ("KEA", "OTA", "HAY", 1, "2.5", "-5407.50"),
        ("TUI", "BEN", "OTA", 1, "10.0", "36050.00"),
    ]
    assert totals("filter: {settled: false}") == [(None, None, None, 4, "21.5", "30642.50")]
    assert totals('filter: {holder: "MOA"}') == [(None, None, None, 0, "0.0", "0.00")]


def test_the_register_reads_as_it_stood_and_its_count_follows_changes(market, api, clock):
    def volumes(at):
        page = api.ask(PAGE, filter={"ids": ["1", "6"]}, asAt=at and at.isoformat())
        return [node["mw"] for node in page["nodes"]]

    assert api.ask(PAGE, first=1)["totalCount"] == 5
    start = clock.now
    clock.now += timedelta(days=1)
    award(market, "A", trade("KEA", "4.0", "7.00"), trade("TUI", "4.0", "7.00", Side.SELL))
    tick = timedelta(microseconds=1)
    assert volumes(start - tick) == []
    assert volumes(start) == volumes(clock.now - tick) == ["10.0"]
    assert volumes(clock.now) == volumes(None) == ["6.0", "4.0"]
    assert downloaded(api, None, (clock.now - tick).isoformat()) == [1, 2, 3, 4, 5]
    assert api.ask(PAGE, first=1)["totalCount"] == 6


def test_holdings_are_the_callers_own_open_ftrs(api):
    query = "{ holdings { nodes { id } } }"
    assert api.as_("non-bidder", "TUI").ask(query) == {"nodes": [{"id": "1"}]}
    assert codes(api.send(query)) == ["UNAUTHENTICATED"]


def test_a_page_takes_the_same_statements_whatever_its_size(market, api):
    fields = "holderName assignableUntil parts { id } lineage { kind ftr { id } }"

    def statements(first):
        with counting_statements(market) as seen:
            api.ask(f"{{ register(first: {first}) {{ nodes {{ {fields} }} }} }}")
        return len(seen)

    assert statements(1) >= statements(5)


def test_a_download_is_of_one_moment_even_if_the_register_changes_meanwhile(market):
    later = [an_ftr(number, holder="KEA", period=APRIL + 2) for number in range(6, 1100)]
    give_ftrs(market, *later)
    stream = stream_ftrs(market, Selection())
    first = next(stream)
    sale = trade("KEA", "1.0", "7.00", Side.SELL, APRIL + 2, ftr_id="1099")
    award(market, "A", sale, trade("TUI", "1.0", "7.00"))
    assert [first, *stream] == FTRS + later


def test_an_import_reports_its_blanks_and_adds_unknown_holders(api):
    content = (
        "FTR_ID,StartDate,CurrentOwner,HedgeType,Source,Sink,MW,AcquisitionCost\n"
        "10,01/04/2027,Kea Energy,OPT,BEN,OTA,1.5,-20.10\n"
        "11,01/04/2027,moa,OBL,BEN,OTA,2,\n"
    )
    trial = upload(api, content, dryRun=True)
    assert ids(api) == [1, 2, 3, 4, 5]
    assert upload(api, content) == trial
    report = trial["report"]
    assert (report["ftrs"], report["mw"], report["newParticipants"]) == (2, "3.5", ["MOA"])
    assert report["blanks"] == [{"column": "AcquisitionCost", "rows": [3]}]
    assert "Price" in report["missingColumns"]
    assert "FTR 11" in report["warnings"][0]
    assert ids(api, filter={"holder": "KEA"}) == [2, 4, 10]


def test_an_import_warns_of_ended_periods_that_could_be_paid_twice(api):
    content = (
        "FTR_ID,StartDate,CurrentOwner,HedgeType,Source,Sink,MW,AcquisitionCost,Status\n"
        "10,01/10/2026,KEA,OPT,BEN,OTA,1,5,SETTLED\n"
        "11,01/11/2026,KEA,OPT,BEN,OTA,1,5,AWARDED\n"
        "12,01/12/2026,KEA,OPT,BEN,OTA,1,5,ASSIGNED\n"
        "13,01/01/2027,KEA,OPT,BEN,OTA,1,5,AWARDED\n"
    )
    (warning,) = upload(api, content, dryRun=True)["report"]["warnings"]
    assert warning.startswith("Periods that have ended (2026-11 to 2026-12) have 2 of the FTRs")


def test_an_import_can_be_a_multipart_upload_and_subscribers_hear_of_it(api):
    operator = api.as_("operator")
    query = "mutation($f: Upload) { importRegister(input: {file: {upload: $f}}) { errors {code} } }"
    form = {
        "operations": json.dumps({"query": query, "variables": {"f": None}}),
        "map": json.dumps({"0": ["variables.f"]}),
    }
    with api.subscribe("subscription { registerUpdates { kind } }") as receive:
        files = {"0": csv_of(an_ftr(9))}
        sent = api.client.post("/graphql", data=form, files=files, headers=operator.headers)
        assert sent.json() == {"data": {"importRegister": {"errors": []}}}
        assert receive() == {"kind": "IMPORTED"}


def test_one_clash_refuses_a_whole_import(market, api, clock):
    refused = upload(api, csv_of(an_ftr(9, holder="MOA"), an_ftr(3)))
    assert [(e["code"], e["path"][1]) for e in refused["errors"]] == [("ALREADY_EXISTS", "3")]
    add_auction(market)
    clock.now = CLOSES
    assert codes(upload(api, csv_of(an_ftr(9)))) == ["AUCTION_IN_PROGRESS"]
    assert ids(api) == [1, 2, 3, 4, 5]


def test_an_imported_ftr_with_blanks_can_be_sold_assigned_and_settled(market, api):
    june = APRIL + 2  # 720 hours
    upload(api, csv_of(an_ftr(50, holder="MOA", period=june, **BLANK)))
    give_prudentials(market, ["KEA"], [june])
    award(market, "A", trade("MOA", "2.0", "1.00", Side.SELL, june))
    terms = {"ftrId": 50, "assignee": "KEA", "mw": 4, "price": 1}
    proposed = api.as_("bidder", "MOA").do("proposeAssignment", terms, "assignment { id }")
    api.as_("bidder", "KEA").do("confirmAssignment", proposed["assignment"])
    with market.write(SYSTEM) as tx:
        register.mark_settled(tx, june, {50: D("1.00"), 51: D("2.00")})
    ftr = api.ask("{ ftr(id: 51) { payment settled lineage { kind amount } } }")
    assert (ftr["payment"], ftr["settled"]) == ("2.00", True)
    assert [tuple(step.values()) for step in ftr["lineage"]] == [
        ("IMPORTED", None),
        ("SOLD", "1440.00"),
        ("SPLIT", "-720.00"),
        ("ASSIGNED", "2880.00"),
        ("SETTLED", "2.00"),
    ]


def test_the_download_reads_back_as_the_register(api):
    response = api.get("/downloads/register.csv", settled="false")
    assert response.headers["content-type"].startswith("text/csv")
    assert read_register(response.content, "register.csv").ftrs == FTRS[:4]
