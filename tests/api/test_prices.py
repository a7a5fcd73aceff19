import csv
import hashlib
from datetime import date
from decimal import Decimal

import pytest

from domain.periods import Month, nz_time
from domain.products import DEFAULT_HUBS
from tests.support.api import codes, file_input
from tests.support.prices import NEW, OLD, REPORT, price_file

SEPTEMBER = Month(2026, 9)
EVERY_HUB = {hub.settlement_node: 50 for hub in DEFAULT_HUBS}
UPLOADED = """file { id pricesRead pricesAdded pricesReplaced }
  periods { period complete pricesNeeded pricesFinal gaps { problem hub message } }"""
VALUES = """query($period: Month!) {
  hedgeValues(period: $period) { type source sink dollarsPerMw tradingPeriods provisional } }"""


@pytest.fixture
def upload(api):
    sender = api.as_("pricing-manager")

    def send(content, name="prices.csv", **more):
        input = {"file": file_input(content, name), **more}
        return sender.attempt("uploadFinalPrices", input, UPLOADED)

    return send


def northward(api, period="2026-09"):
    values = {(v["type"], v["source"], v["sink"]): v for v in api.ask(VALUES, period=period)}
    value = values["OPTION", "BEN", "OTA"]
    return Decimal(value["dollarsPerMw"]), value["tradingPeriods"], value["provisional"]


def test_september_2018_gives_the_expected_value_of_every_product(api, upload, real_data):
    (month,) = upload((real_data / "data/final-prices-2018-09.csv").read_bytes())["periods"]
    assert (month["complete"], month["pricesFinal"]) == (True, 8 * 1438)
    with (real_data / "expected/hedge-values-2018-09.csv").open() as file:
        expected = {(t, a, b): Decimal(value) for t, a, b, value in list(csv.reader(file))[1:]}
    assert len(expected) == 112
    assert expected == {
        (v["type"][:3], v["source"], v["sink"]): Decimal(v["dollarsPerMw"])
        for v in api.ask(VALUES, period="2018-09")
    }


def test_files_under_each_header_make_up_a_month_with_a_short_day(api, upload):
    dollars = EVERY_HUB | {"OTA2201": 60, "ABY0111": 999}
    upload(price_file(SEPTEMBER, dollars, OLD, range(1, 11)))
    (month,) = upload(price_file(SEPTEMBER, dollars, REPORT, range(21, 31)))["periods"]
    assert (month["pricesNeeded"], month["pricesFinal"]) == (8 * 1438, 8 * 958)
    assert month["gaps"][0]["message"] == (
        "The price at BEN is missing from 2026-09-11, trading period 1, "
        "to 2026-09-20, trading period 48."
    )
    assert northward(api) == (4790, 958, True)
    assert upload(price_file(SEPTEMBER, dollars, NEW, range(11, 21)))["periods"][0]["complete"]
    assert northward(api) == (7190, 1438, False)


def test_a_final_price_displaces_an_interim_one_and_never_the_reverse(api, upload):
    interim = price_file(SEPTEMBER, {"BEN2201": 50, "OTA2201": 99}, days=[1])
    first = upload(interim, "20260901_FinalEnergyPrices_I.csv")
    assert first["periods"][0]["gaps"][0]["problem"] == "INTERIM"
    final = upload(price_file(SEPTEMBER, {"BEN2201": 50, "OTA2201": 60}, days=[1]))
    assert (final["file"]["pricesAdded"], final["file"]["pricesReplaced"]) == (96, 96)
    assert upload(interim, "20260901_FinalEnergyPrices_I.csv")["file"]["pricesAdded"] == 0
    assert northward(api) == (240, 48, True)


def test_two_final_prices_conflict_until_a_correction_chooses(api, upload):
    upload(price_file(SEPTEMBER, EVERY_HUB), "month.csv")
    rival = f"{NEW}\n2026-09-27,46,OTA2201,70.10\n"
    (gap,) = upload(rival, "day.csv")["periods"][0]["gaps"]
    assert gap["message"] == (
        "Prices at OTA conflict on 2026-09-27, trading period 46: "
        "$50.00 (month.csv, upload 1) and $70.10 (day.csv, upload 2)."
    )
    assert upload(rival, correctionReason="A pricing error.")["periods"][0]["complete"]
    assert northward(api) == (Decimal("10.05"), 1438, False)


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ("2026-09-01,1,BEN2201,5\n2026-09-27,47,BEN2201,5", "INVALID_TRADING_PERIOD"),
        ("2026-09-01,1,ABY0111,5", "MISSING_PRICE"),
        ("2026-09-01,1,BEN2201,5\n2027-01-04,19,BEN2201,5", "PRICE_IN_FUTURE"),
        ("2026-09-01,1,BEN2201,5\n2025-08-31,1,BEN2201,5", "LIMIT_EXCEEDED"),
    ],
)
def test_a_refused_file_leaves_no_price_behind(api, upload, rows, code):
    assert codes(upload(f"{NEW}\n{rows}\n")) == [code]
    assert api.ask('{ finalPrices(period: "2026-09") { pricesFinal } }') == {"pricesFinal": 0}


def test_a_month_before_any_hub_was_offered_is_not_complete_without_prices(api):
    assert api.ask('{ finalPrices(period: "1999-12") { complete } }') == {"complete": False}


def test_a_trading_period_is_priced_from_the_instant_that_it_ends(upload, clock):
    clock.now = nz_time(date(2027, 1, 4), 9, 30)
    assert upload(f"{NEW}\n2027-01-04,19,BEN2201,5\n")["errors"] == []


def test_the_download_reads_back_as_the_same_prices(api, upload):
    upload(price_file(SEPTEMBER, {"BEN2201": "-0.01", "OTA2201": 60}, days=[27]))
    upload(price_file(SEPTEMBER, {"BEN2201": 7}, REPORT, [28], "Interim"))
    address = api.ask('{ finalPrices(period: "2026-09") { downloadUrl } }')["downloadUrl"]
    again = upload(api.get(address).content)["file"]
    assert (again["pricesRead"], again["pricesAdded"], again["pricesReplaced"]) == (140, 0, 0)


def test_an_overseer_gets_each_file_as_it_came(api, upload):
    content = price_file(SEPTEMBER, {"BEN2201": 5}, days=[1]).encode("utf-16")
    upload(content)
    authority = api.as_("authority")
    query = "query($p: Month) { priceFiles(period: $p) { nodes { sha256 downloadUrl } } }"
    (file,) = authority.ask(query, p="2026-09")["nodes"]
    assert file["sha256"] == hashlib.sha256(content).hexdigest()
    assert authority.get(file["downloadUrl"]).content == content
    assert authority.ask(query, p="2026-10")["nodes"] == []
    assert api.get(file["downloadUrl"]).status_code == 401
    assert authority.get("/downloads/price-files/nine").status_code == 404
