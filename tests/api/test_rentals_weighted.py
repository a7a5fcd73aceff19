"""Rentals under real-time pricing, from the Clearing Manager's upload to the public log."""

import csv
import hashlib
import random
from datetime import timedelta
from decimal import Decimal as D

import pytest
from sqlmodel import select

import ftr_market
from domain.periods import HALF_HOUR
from formats.grid import sample_grid
from formats.grid.writer import grid_zip
from services.actor import SYSTEM
from services.rentals import calculating, standing
from services.rentals.tally import tally_of
from services.sandbox.made_up_cases import MadeUpMonth
from store.tables.log import LogEntryRow
from tests.support.api import codes, file_input
from tests.support.markets import catch_up
from tests.support.rentals import (
    DECEMBER,
    dispatch_case,
    edited,
    forecast_case,
    hours_case,
    seconds_of,
    zip_of,
)

MONTH = """{ rentals(period: "2026-12") {
    status amounts { branchConstraint total } intervalCount
    coverage { weighted message missingCases shortOfSeconds { minutes } }
    cases { queued calculated failed setAside } mixedConstraints { name entered { amount } }
    revisions { amounts { total } enteredAmounts { constraint amount reason } } } }"""
START = DECEMBER.start
# An hour earns $6,000 at $50, and twice that at $90.
FIRST, SECOND = dispatch_case(START), dispatch_case(START, dear=90, serial=1)


def send(api, *cases, **more):
    given = {"file": file_input(zip_of(dict(cases)), "day.zip"), **more}
    fields = "added setAside known ignoredFiles"
    return api.as_("clearing-manager").attempt("uploadMarketCases", given, fields)


def weigh(api, text, **more):
    given = {"file": file_input(text, "day.inc"), **more}
    return api.as_("clearing-manager").attempt("uploadCaseSeconds", given, "changedTradingPeriods")


def month(api, market):
    catch_up(market)
    with market.read(SYSTEM) as tx:
        counted = standing.case_counts(tx, [DECEMBER])[DECEMBER]
        assert tally_of(tx, DECEMBER) == (counted, standing.seconds_calculated(tx, DECEMBER))
    return api.ask(MONTH)


def repeated(api, folder, cases):
    """What an outsider gets from the log's last advice, with the cases that it names."""
    with api.market.read(SYSTEM) as tx:
        index = max(tx.session.exec(select(LogEntryRow.position).filter_by(kind="rentals")))
    given = {}
    for name in ("cases", "patterns", "seconds", "mixed"):
        answer = api.get(f"/log/entries/{index}/files/{name}.csv")
        if answer.status_code == 200:
            given[name] = folder / f"{name}.csv"
            given[name].write_bytes(answer.content)
    published = {hashlib.sha256(content).hexdigest(): content for _, content in cases}
    named = csv.DictReader(given["cases"].read_text("utf-8-sig").splitlines())
    given["cases"] = folder / "cases.zip"
    given["cases"].write_bytes(zip_of({row["case"]: published[row["sha256"]] for row in named}))
    return ftr_market.rentals(**given, period="2026-12").total


@pytest.fixture
def patterns(api):
    api.as_("operator").do("uploadInjectionPatterns", {"file": file_input("WKM,OTA\n150,-150\n")})


def test_a_made_up_day_of_dispatch_cases_goes_from_upload_to_its_rentals(api, market, tmp_path):
    grid = {"file": file_input(grid_zip(sample_grid()), "normal.zip")}
    api.as_("grid-owner").do("uploadNormalGrid", grid)
    cases, seconds = MadeUpMonth(DECEMBER).real_time_cases(DECEMBER.days[0])
    assert weigh(api, seconds) == {"errors": [], "changedTradingPeriods": 48}
    counting = [case for case in cases if case[0].split("_")[1].encode() in seconds]
    late = counting.pop(100)
    sent = send(api, *(case for case in cases if case != late))
    assert (sent["added"], sent["setAside"]) == (len(cases) - 1, len(cases) - len(counting) - 1)
    assert len(counting) > 250 and sent["setAside"] > 0
    assert month(api, market)["coverage"]["missingCases"] == [late[0].split("_")[1]]

    resumed = send(api, *cases)
    assert (resumed["added"], resumed["known"]) == (1, len(cases) - 1)
    found = month(api, market)
    assert found["coverage"]["missingCases"] == []
    assert found["coverage"]["shortOfSeconds"] == [{"minutes": 30 * 24 * 60}]
    files = {"cases": zip_of(dict(cases))} | {
        "seconds": api.get("/downloads/case-seconds/2026-12").content,
        "patterns": api.get("/downloads/injection-patterns/1").content,
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    on_files = ftr_market.rentals(**{name: tmp_path / name for name in files})
    assert D(found["amounts"]["total"]) == on_files.total > 0
    workings = api.get("/downloads/rentals/2026-12").content.decode("utf-8-sig").splitlines()
    rows = list(csv.DictReader(workings))
    assert sum(int(row["seconds"]) for row in rows) == 86_400
    assert sum(D(row["total"]) for row in rows) == on_files.total


def test_a_weighted_month_is_advised_and_can_be_repeated_from_the_log(
    api, market, patterns, tmp_path
):
    rest = forecast_case(START + HALF_HOUR, 1487)
    mixed = dispatch_case(START, serial=2, mixed=True)
    table = "case,date,trading period,seconds\n" + "".join(
        f"{rest[0]},{DECEMBER.days[n // 48]},{n % 48 + 1},1800\n" for n in range(1, 1488)
    )
    weigh(api, table)
    weigh(api, seconds_of((FIRST, 1, 600), (SECOND, 1, 900), (mixed, 1, 300)))
    send(api, FIRST, SECOND, mixed, rest)
    found = month(api, market)
    assert (found["status"], found["revisions"]) == ("INCOMPLETE", [])
    assert "need an amount: MIXED" in found["coverage"]["message"]

    def enter(**more):
        given = {"period": "2026-12", "constraint": "MIXED", "amount": "7.25", "reason": "=Why"}
        return codes(api.as_("operator").attempt("enterMixedConstraintAmount", given | more))

    assert enter(constraint="WKM_OTA.1") == ["NOT_FOUND"]
    assert enter(amount="-1") == enter(amount="0.001") == ["INVALID_AMOUNT"]
    assert enter(reason=" ") == ["REQUIRED"]
    assert enter() == []
    whole = 1487 * 3000 + 1000 + 3000 + 500 + D("7.25")
    (revision,) = month(api, market)["revisions"]
    assert D(revision["amounts"]["total"]) == whole
    assert revision["enteredAmounts"] == [
        {"constraint": "MIXED", "amount": "7.25", "reason": "=Why"}
    ]
    assert repeated(api, tmp_path, (FIRST, SECOND, mixed, rest)) == whole

    # An amount does not carry over to other intervals than it was entered for.
    corrected = seconds_of((SECOND, 1, 900), (mixed, 1, 900))
    assert codes(weigh(api, corrected)) == ["REQUIRED"]
    weigh(api, corrected, reason="Reissued")
    found = month(api, market)
    assert found["mixedConstraints"] == [{"name": "MIXED", "entered": None}]
    assert (found["status"], found["cases"]["setAside"]) == ("INCOMPLETE", 1)
    enter(amount="20")
    enter(amount="21")
    totals = [D(each["amounts"]["total"]) for each in month(api, market)["revisions"]]
    assert totals == [whole, 1487 * 3000 + 4520, 1487 * 3000 + 4521]
    first = api.ask(
        '{ rentalsIntervals(period: "2026-12", revision: 1, first: 3) { nodes { seconds } } }'
    )
    assert sorted(each["seconds"] for each in first["nodes"]) == [300, 600, 900]


@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_cases_seconds_and_patterns_does_not_matter(api, market, seed):
    forecast = forecast_case(START - HALF_HOUR, 3)
    table = {"file": file_input("WKM,OTA\n150,-150\n")}
    steps = [
        lambda: send(api, FIRST, forecast),
        lambda: api.as_("clearing-manager").do("uploadMarketCase", {"file": file_input(SECOND[1])}),
        lambda: weigh(api, seconds_of((FIRST, 1, 600), (SECOND, 1, 1164), (forecast, 1, 36))),
        lambda: api.as_("operator").do("uploadInjectionPatterns", table),
        *[
            lambda: (
                month(api, market)
                if api.ask("{ rentalsHistory { totalCount } }")["totalCount"]
                else None
            )
        ]
        * 2,
    ]
    random.Random(seed).shuffle(steps)
    for step in steps:
        step()
    found = month(api, market)
    assert (D(found["amounts"]["total"]), found["intervalCount"]) == (1000 + 3880 + 60, 3)
    assert api.ask('{ rentals(period: "2026-11") { intervalCount } }') == {"intervalCount": 0}
    lines = f'rentalsLines(start: "{START.isoformat()}", caseNumber: "{SECOND[0].split("_")[1]}")'
    assert api.ask(f"{{ {lines} {{ nodes {{ amount }} }} }}")["nodes"] == [{"amount": "3880.00"}]


def test_seconds_that_change_during_a_job_are_the_ones_that_count(
    api, market, patterns, monkeypatch
):
    weigh(api, seconds_of((FIRST, 1, 600), (SECOND, 1, 900)))
    send(api, FIRST, SECOND)
    real = calculating.archive_from_bytes

    def meanwhile(*arguments):
        weigh(api, seconds_of((FIRST, 1, 600), (SECOND, 1, 1200)), reason="Reissued")
        return real(*arguments)

    monkeypatch.setattr(calculating, "archive_from_bytes", meanwhile)
    assert D(month(api, market)["amounts"]["total"]) == 1000 + 4000


def test_a_case_that_fails_is_named_and_a_repeat_undoes_no_correction(api, market, patterns):
    cut = FIRST[0], edited(FIRST[1], ".MSSMOD", lambda data: data[:-30])
    weigh(api, seconds_of((FIRST, 1, 600), (SECOND, 1, 1200)))
    assert codes(send(api, SECOND, ("junk.zip", b"junk"))) == ["INVALID_ARCHIVE"]
    assert codes(send(api, FIRST, ("other.zip", cut[1]))) == ["DUPLICATE"]
    assert send(api, cut, SECOND, ("notes.txt", b"?"))["ignoredFiles"] == ["notes.txt"]
    found = month(api, market)
    assert (found["cases"]["failed"], found["cases"]["calculated"]) == (1, 1)
    assert found["coverage"]["missingCases"] == [FIRST[0].split("_")[1]]
    send(api, FIRST)
    assert month(api, market)["cases"]["failed"] == 0
    assert send(api, cut, SECOND)["known"] == 2
    assert D(month(api, market)["amounts"]["total"]) == 5000


def test_stray_seconds_can_be_withdrawn_from_a_month_without_weights(api, market, patterns):
    send(api, ("month.zip", hours_case(0, 744)))
    assert month(api, market)["status"] == "FINAL"
    weigh(api, seconds_of((FIRST, 1, 600)))
    assert month(api, market)["status"] == "INCOMPLETE"
    api.as_("operator").do("withdrawCaseSeconds", {"period": "2026-12", "reason": "Wrong month"})
    found = month(api, market)
    assert (found["status"], len(found["revisions"])) == ("FINAL", 1)
    ahead = dispatch_case(START + timedelta(days=400))
    assert codes(weigh(api, seconds_of((ahead, 1, 5)))) == ["INVALID_PERIOD"]
