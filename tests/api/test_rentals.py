"""From the Pricing Manager's upload to the Clearing Manager's feed, on the made-up triangle."""

import csv
from datetime import date, datetime
from decimal import Decimal as D

import pytest

from domain.periods import nz_time
from domain.products import Hub, Island
from formats.grid.writer import grid_zip
from services.actor import SYSTEM
from services.hubs import add_hub
from services.rentals.advice import advised_amount
from tests.support.api import codes, counting_statements, file_input
from tests.support.markets import catch_up
from tests.support.rentals import DECEMBER, edited, hours_case, triangle

DUE = nz_time(date(2027, 1, 13), 16)
WHOLE = 744 * 6000
MONTH = """query($p: Month!) { rentals(period: $p) {
    status amounts { acLine total } intervalCount dueAt overdue patternSet { origin }
    coverage { complete message missing { start minutes } doubled { start minutes } }
    cases { waiting queued calculated failed } advice { number amounts { total } dueAt }
    revisions { number advised amounts { total } patternSet { origin } } } }"""


def month(api, period="2026-12"):
    return api.ask(MONTH, p=period)


def totals(api):
    return [D(each["amounts"]["total"]) for each in month(api)["revisions"]]


def attempt(api, content, name="case.zip", **more):
    given = {"file": file_input(content, name), **more}
    fields = "marketCase { id status replaces periods }"
    return api.as_("pricing-manager").attempt("uploadMarketCase", given, fields)


def upload(api, content, **more):
    payload = attempt(api, content, **more)
    assert payload["errors"] == []
    return payload["marketCase"]


def statuses(api):
    listed = api.as_("operator").ask("{ marketCases { nodes { status } } }")
    return [case["status"] for case in listed["nodes"]]


def deliver_grid(api, direct_mw=100, **more):
    given = {"file": file_input(grid_zip(triangle(direct_mw)), "normal.zip"), **more}
    fields = "patternSet { id firstPeriod warnings }"
    return api.as_("grid-owner").do("uploadNormalGrid", given, fields)["patternSet"]


def supply(api, mw, **more):
    given = {"file": file_input(f"WKM,OTA\n{mw},-{mw}\n"), **more}
    return api.as_("operator").do("uploadInjectionPatterns", given, "patternSet { id }")


@pytest.fixture
def advised(api, market):
    """December in two cases, of which the second is its last hour."""
    deliver_grid(api)
    upload(api, hours_case(0, 743))
    upload(api, hours_case(743, 1))
    catch_up(market)


def test_a_month_is_advised_once_it_is_covered_exactly_once(api, market):
    deliver_grid(api)
    upload(api, hours_case(0, 743))
    assert month(api)["status"] == "CALCULATING"
    catch_up(market)
    short = month(api)
    assert (short["status"], short["advice"], short["intervalCount"]) == ("INCOMPLETE", None, 743)
    assert "Missing: 31 Dec 2026 23:00 NZDT to 1 Jan 2027" in short["coverage"]["message"]
    with market.read(SYSTEM) as tx:
        assert advised_amount(tx, DECEMBER) is None

    upload(api, hours_case(743, 1))
    catch_up(market)
    final = month(api)
    assert (final["status"], D(final["advice"]["amounts"]["total"])) == ("FINAL", WHOLE)
    assert datetime.fromisoformat(final["dueAt"]) == DUE
    (entry,) = api.as_("clearing-manager").ask(
        "{ clearingManagerFeed { nodes { kind period rentalsAmount rentalsRevision dueAt } } }"
    )["nodes"]
    assert entry == {
        "kind": "RENTALS_ADVICE",
        "period": "2026-12",
        "rentalsAmount": f"{WHOLE}.00",
        "rentalsRevision": 1,
        "dueAt": final["dueAt"],
    }


def test_a_month_with_no_figure_becomes_overdue(api, clock):
    clock.now = DUE
    assert (month(api)["overdue"], month(api)["coverage"]["missing"][0]["minutes"]) == (
        False,
        44640,
    )
    clock.now = nz_time(date(2027, 1, 13), 16, 1)
    assert month(api)["overdue"]


def test_a_doubled_interval_holds_the_figure_back_until_one_case_is_withdrawn(api, market):
    deliver_grid(api)
    upload(api, hours_case(0, 744))
    extra = upload(api, hours_case(5, 2))
    catch_up(market)
    found = month(api)
    assert (found["status"], found["revisions"]) == ("INCOMPLETE", [])
    (doubled,) = found["coverage"]["doubled"]
    assert doubled["minutes"] == 120
    opened = api.send(
        "query($s: DateTime!) { rentalsLines(start: $s) { totalCount } }", s=doubled["start"]
    )
    assert codes(opened) == ["DOUBLED_INTERVAL"]
    manager, withdrawal = api.as_("pricing-manager"), {"id": extra["id"], "reason": "Sent twice"}
    manager.do("withdrawMarketCase", withdrawal)
    assert totals(api) == [WHOLE]
    assert codes(manager.attempt("withdrawMarketCase", withdrawal)) == ["WRONG_STATUS"]


def test_a_corrected_case_makes_a_new_revision_and_the_old_one_still_opens(api, market, advised):
    assert upload(api, hours_case(743, 1, dear=60), reason="Metering")["replaces"] == ["2"]
    assert (month(api)["status"], totals(api)) == ("CALCULATING", [WHOLE])
    catch_up(market)
    assert totals(api) == [WHOLE, WHOLE + 1500]
    assert statuses(api) == ["CALCULATED", "REPLACED", "CALCULATED"]
    with market.read(SYSTEM) as tx:
        assert advised_amount(tx, DECEMBER) == WHOLE + 1500
    lines = """query($r: Int) { rentalsLines(start: "2026-12-31T23:00:00+13:00", revision: $r) {
        nodes { amount price } } }"""
    assert api.ask(lines, r=1)["nodes"] == [{"amount": "6000.00", "price": 60}]
    assert api.ask(lines, r=None)["nodes"] == [{"amount": "7500.00", "price": 75}]
    assert codes(api.send(lines, r=3)) == ["NOT_FOUND"]


def test_a_correction_that_fails_displaces_nothing(api, market, advised):
    broken = edited(hours_case(743, 1), ".SPDSOLVED", lambda data: data.replace(b",50.0000", b",?"))
    failed = upload(api, broken, name="broken.zip")
    catch_up(market)
    found = api.as_("pricing-manager").ask(f'{{ marketCase(id: "{failed["id"]}") {{ error }} }}')
    assert "broken.zip" in found["error"] and "PRICE is '?'" in found["error"]
    assert (totals(api), month(api)["cases"]["failed"]) == ([WHOLE], 1)
    upload(api, hours_case(743, 1, dear=60))
    catch_up(market)
    assert statuses(api) == ["CALCULATED", "REPLACED", "REPLACED", "CALCULATED"]


def test_the_month_opens_down_to_the_interval_and_the_branch(api, market, advised):
    intervals = """query($n: Int!, $after: String) {
        rentalsIntervals(period: "2026-12", first: $n, after: $after) {
        totalCount pageInfo { endCursor } nodes { amounts { total } marketCase { id } } } }"""
    operator = api.as_("operator")
    with counting_statements(market) as few:
        first = operator.ask(intervals, n=2)
    with counting_statements(market) as many:
        rest = operator.ask(intervals, n=1000, after=first["pageInfo"]["endCursor"])
    assert (first["totalCount"], len(many)) == (744, len(few))
    assert sum(D(each["amounts"]["total"]) for each in first["nodes"] + rest["nodes"]) == WHOLE
    assert rest["nodes"][-1]["marketCase"] == {"id": "2"}
    elements = api.ask('{ rentalsElements(period: "2026-12") { nodes { part element amount } } }')
    assert elements["nodes"] == [
        {"part": "AC_LINE", "element": "WKM_OTA.1", "amount": f"{WHOLE}.00"}
    ]
    (line,) = api.ask(
        """{ rentalsLines(start: "2026-12-09T08:00:00+13:00", part: AC_LINE) {
            nodes { flowMw limitMw assignedMw marginalLossFactor } } }"""
    )["nodes"]
    assert list(line.values()) == [100, 100, pytest.approx(100), None]
    rows = api.get("/downloads/rentals/2026-12", revision=1).text.splitlines()
    assert len(rows) == 745
    assert rows[1] == "2026-12-01T00:00:00+13:00,60,0.00,6000.00,0.00,0.00,6000.00"
    assert api.get("/downloads/rentals/2026-12", revision="x").status_code == 404
    history = api.ask("{ rentalsHistory { nodes { period status } } }")
    assert history["nodes"] == [{"period": "2026-12", "status": "FINAL"}]


def test_cases_wait_for_patterns_and_progress_can_be_followed(api, market):
    follow = """subscription { rentalsProgress(period: "2026-12") {
        step caseName cases { waiting queued calculated } minutesCalculated revision } }"""
    with api.as_("pricing-manager").subscribe(follow) as receive:
        assert upload(api, hours_case(0, 744), name="december.zip")["status"] == "WAITING"
        deliver_grid(api)
        catch_up(market)
        events = [receive() for _ in range(3)]
    assert [(e["step"], e["caseName"], e["minutesCalculated"], e["revision"]) for e in events] == [
        ("CASE_UPLOADED", "december.zip", 0, None),
        ("PATTERNS_CHANGED", None, 0, None),
        ("CASE_CALCULATED", "december.zip", 44640, 1),
    ]
    assert [list(e["cases"].values()) for e in events] == [[1, 0, 0], [0, 1, 0], [0, 0, 1]]


def test_supplied_patterns_come_before_derived_ones_until_they_are_withdrawn(api, market, advised):
    supplied = supply(api, 75, firstPeriod="2026-12")["patternSet"]
    catch_up(market)
    deliver_grid(api, 200, firstPeriod="2027-01")
    published = api.ask(
        '{ injectionPatterns(period: "2027-01") '
        "{ origin hubs patterns { injectionMw } downloadUrl } }"
    )
    assert (published["origin"], published["hubs"]) == ("SUPPLIED", ["WKM", "OTA"])
    assert published["patterns"] == [{"injectionMw": [75, -75]}]
    assert api.get(published["downloadUrl"]).text == "pattern,WKM,OTA\r\n1,75.0,-75.0\r\n"
    api.as_("operator").do("withdrawInjectionPatterns", supplied)
    assert totals(api) == [WHOLE, WHOLE / 2, WHOLE]
    origins = [each["patternSet"]["origin"] for each in month(api)["revisions"]]
    assert origins == ["DERIVED", "SUPPLIED", "DERIVED"]


def test_a_new_normal_grid_leaves_final_months_alone_unless_it_names_them(api, market, advised):
    delivered = deliver_grid(api, 50)
    catch_up(market)
    assert (delivered["firstPeriod"], totals(api)) == ("2027-01", [WHOLE])
    assert "The grid lacks hub BEN, so no pattern injects there." in delivered["warnings"]


def test_the_same_file_again_changes_nothing(api):
    assert upload(api, hours_case(0, 2)) == upload(api, hours_case(0, 2), name="again.zip")
    assert statuses(api) == ["WAITING"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: b"prices", "sent.zip is not a zip"),
        (lambda: edited(hours_case(0, 2), ".MSSMOD", lambda _: None), "sent.zip lacks its .MSSMOD"),
        (
            lambda: edited(hours_case(0, 2), ".DAILY", lambda d: d[:99]),
            "DAILY: the file is cut short",
        ),
        (lambda: hours_case(900, 1), "sent.zip runs until 7 Jan 2027 13:00 NZDT, which is still"),
    ],
)
def test_a_bad_case_is_refused_by_name_and_nothing_is_saved(api, content, message):
    (error,) = attempt(api, content(), "sent.zip")["errors"]
    assert message in error["message"]
    assert statuses(api) == []


def test_each_supplier_delivers_only_its_own_files(api):
    allowed = {
        "uploadMarketCase": {"pricing-manager", "clearing-manager", "operator"},
        "uploadNormalGrid": {"grid-owner", "operator"},
        "uploadInjectionPatterns": {"operator"},
    }
    callers = ("pricing-manager", "grid-owner", "operator", "clearing-manager", "authority")
    for name, scopes in allowed.items():
        request = (
            f'mutation {{ {name}(input: {{ file: {{ text: "x" }} }}) {{ errors {{ code }} }} }}'
        )
        for scope in callers:
            answer = api.as_(scope).send(request)
            found = codes(answer) or codes(answer["data"][name])
            assert ("FORBIDDEN" in found) == (scope not in scopes), (name, scope)


def test_delivered_files_download_only_for_those_who_check_them(api):
    deliver_grid(api)
    upload(api, hours_case(0, 2))
    case, grid = "/downloads/market-cases/1", "/downloads/injection-patterns/1/source"
    assert api.as_("authority").get(case).content == hours_case(0, 2)
    assert api.as_("authority").get(grid).content.startswith(b"PK")
    assert api.as_("grid-owner").get(case).status_code == 403
    assert api.as_("pricing-manager").get(grid).status_code == 403
    assert codes(api.send("{ marketCases { totalCount } }")) == ["UNAUTHENTICATED"]


def test_a_hub_that_a_ballot_added_is_in_the_patterns_derived_from_a_case(api, market, case_2025):
    with market.write(SYSTEM) as tx:
        add_hub(tx, Hub("CYD", "Clyde", Island.SOUTH, "CYD2201"), DECEMBER)
    given = {"file": file_input(case_2025.read_bytes(), case_2025.name)}
    made = api.as_("grid-owner").do("uploadNormalGrid", given, "patternSet { id warnings }")
    assert not any("CYD" in warning for warning in made["patternSet"]["warnings"])
    table = api.get(f"/downloads/injection-patterns/{made['patternSet']['id']}").content
    rows = csv.DictReader(table.decode("utf-8-sig").splitlines())
    assert max(float(row["CYD"]) for row in rows) > 100
