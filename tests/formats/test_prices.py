import random
from dataclasses import replace
from datetime import date

import pytest

from domain.errors import Refusal
from domain.periods import Month
from domain.products import DEFAULT_HUBS
from formats.prices import read_prices
from tests.support.prices import NEW, OLD, REPORT, price_file

APRIL = Month(2026, 4)
DAMAGE = [b"", b",", b"\n", b"\0", b"\xff", b"-", b".", b"9" * 30, b"e9", b" ", b'"', b"0"]


def read(text, name="prices.csv", period=None):
    return read_prices(text.encode(), name, DEFAULT_HUBS, period)


@pytest.mark.parametrize("header", [OLD, NEW, REPORT])
def test_each_header_gives_the_hub_prices_of_a_fifty_period_day(header):
    text = price_file(APRIL, {"BEN2201": "-0.01", "ABY0111": "n/a"}, header, days=[5])
    assert [(p.day, p.trading_period, p.hub, p.price_cents, p.final) for p in read(text)] == [
        (date(2026, 4, 5), number, "BEN", -1, True) for number in range(1, 51)
    ]


def test_a_report_is_found_under_its_preamble():
    preamble = 'Wholesale prices\n"From: 1 Apr 2026, to: 1 Apr 2026"\n\n'
    prices = read(preamble + price_file(APRIL, {"OTA2201": 80}, REPORT, days=[1]))
    assert (len(prices), prices[0].origin) == (48, "prices.csv, row 5")


@pytest.mark.parametrize(
    ("name", "header", "status", "final"),
    [
        ("20260401_FinalEnergyPrices.csv", NEW, "", True),
        ("20260401_FinalEnergyPrices_I.csv", NEW, "", False),
        ("20260401_FinalEnergyPrices_I (1).csv", NEW, "", False),
        ("202604_FinalEnergyPrices_incomplete.csv", NEW, "", True),
        ("interim/20260401_FinalEnergyPrices.csv", NEW, "", True),
        ("report.csv", REPORT, "Interim", False),
        ("report.csv", REPORT, "provisional", False),
        ("interim-and-final.csv", REPORT, "Final", True),
    ],
)
def test_a_price_is_interim_by_its_status_or_else_its_file_name(name, header, status, final):
    prices = read(price_file(APRIL, {"OTA2201": 80}, header, [1], status), name)
    assert {price.final for price in prices} == {final}


def test_only_the_month_asked_for_is_read():
    text = f"{NEW}\n2026-03-31,48,BEN2201,1\n2026-04-01,1,BEN2201,2\n"
    assert [price.price_cents for price in read(text, period=APRIL)] == [200]


def test_every_bad_row_is_named_at_once():
    rows = [
        "BEN2201,27/09/2026,47,50,Final",
        "BEN2201,28/09/2026,0,50,Final",
        "BEN2201,28/09/2026,1,,Final",
        "BEN2201,28/09/2026,2,50,",
        "BEN2201,28/09/2026,3,50,Forecast",
        "BEN2201,31/09/2026,4,50,Final",
        "BEN2201,28/09/2026,5,NaN,Final",
    ]
    with pytest.raises(Refusal) as refused:
        read("\n".join([REPORT, *rows]))
    assert [fault.path[1:] for fault in refused.value.faults] == list(
        enumerate(["trading period"] * 2 + ["price", "status", "status", "date", "price"], 2)
    )
    assert "2026-09-27 has trading periods 1 to 46, and no 47" in str(refused.value)


@pytest.mark.parametrize("header", [OLD, NEW, REPORT])
def test_a_damaged_file_is_refused_or_keeps_the_prices_of_its_untouched_rows(header):
    text = price_file(APRIL, {"BEN2201": "50.25", "OTA2201": "-3.10"}, header, days=[5])
    whole, chance = {replace(price, origin="") for price in read(text)}, random.Random(header)
    outcomes = set()
    for _ in range(150):
        data, at = bytearray(text.encode()), chance.randrange(len(text))
        data[at : at + chance.randrange(3)] = chance.choice(DAMAGE)
        try:
            found = read_prices(bytes(data), "prices.csv", DEFAULT_HUBS)
        except Refusal as refused:
            assert all("prices.csv" in fault.message for fault in refused.faults)
            outcomes.add("refused")
        else:
            # Damage to a line's end reaches the row on either side of it.
            assert len(whole - {replace(price, origin="") for price in found}) <= 2
            outcomes.add("read")
    assert outcomes == {"refused", "read"}
