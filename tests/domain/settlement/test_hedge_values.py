import random
from dataclasses import replace
from datetime import date
from decimal import Decimal as D

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from domain.errors import Refusal
from domain.periods import Month
from domain.products import FtrType, Product, products_between
from domain.settlement.hedge_values import hedge_values, hedge_values_to_date
from domain.settlement.prices import HubPrice, MonthPrices, slots_of

JUNE = Month(2026, 6)
OPTION, OBLIGATION = (
    Product(FtrType.OPTION, "BEN", "OTA"),
    Product(FtrType.OBLIGATION, "BEN", "OTA"),
)


def flat(period=JUNE, ota=lambda number: 6000):
    return [
        HubPrice(day, number, hub, cents)
        for day, number in slots_of(period)
        for hub, cents in [("BEN", 5000), ("OTA", ota(number))]
    ]


def per_mw(prices, period=JUNE):
    values = hedge_values(MonthPrices(period, prices), [OPTION, OBLIGATION])
    return values[OPTION].dollars_per_mw, values[OBLIGATION].dollars_per_mw


def faults(prices):
    with pytest.raises(Refusal) as refused:
        per_mw(prices)
    return [(fault.code, fault.message) for fault in refused.value.faults]


def test_an_option_ignores_the_half_hours_that_an_obligation_pays_for():
    prices = flat(ota=lambda number: 6000 if number <= 24 else 4600)
    assert per_mw(prices) == (360 * 10, 360 * 10 - 360 * 4)


@pytest.mark.parametrize(("period", "hours"), [(Month(2026, 4), 721), (Month(2026, 9), 719)])
def test_daylight_saving_adds_or_drops_two_trading_periods(period, hours):
    assert per_mw(flat(period), period) == (hours * 10, hours * 10)


def test_half_a_cent_is_kept_for_a_megawatt_and_rounded_away_from_zero_for_an_ftr():
    prices = flat(ota=lambda number: 5000)
    prices[1] = replace(prices[1], price_cents=4999)
    value = hedge_values(MonthPrices(JUNE, prices), [OBLIGATION])[OBLIGATION]
    assert (value.dollars_per_mw, value.of(D(1)), value.of(D(10))) == (
        D("-0.005"),
        D("-0.01"),
        D("-0.05"),
    )


def test_missing_conflicting_and_interim_prices_are_all_named():
    prices = flat()
    prices[4] = replace(prices[4], final=False)
    prices.append(replace(prices[7], price_cents=6100, origin="b.csv, row 2"))
    del prices[1]
    assert faults(prices) == [
        ("MISSING_PRICE", "The price at OTA is missing on 2026-06-01, trading period 1."),
        (
            "INTERIM_PRICE",
            "The price at BEN is interim, not final, on 2026-06-01, trading period 3.",
        ),
        (
            "CONFLICTING_PRICE",
            "Prices at OTA conflict on 2026-06-01, trading period 4: "
            "$60.00 and $61.00 (b.csv, row 2).",
        ),
    ]


def test_a_run_of_missing_prices_is_named_once():
    prices = [p for p in flat() if p.hub == "BEN" or p.day < date(2026, 6, 29)]
    assert [message for _, message in faults(prices)] == [
        "The price at OTA is missing from 2026-06-29, trading period 1, "
        "to 2026-06-30, trading period 48."
    ]


def test_the_list_of_faults_is_bounded_and_counts_the_rest():
    found = faults(flat() + flat(ota=lambda number: 1))
    assert len(found) == 101
    assert found[-1][1].startswith("1,340 more prices")


def test_repeats_displaced_interim_prices_and_other_months_change_nothing():
    interim = [replace(price, final=False, price_cents=1) for price in flat()]
    assert per_mw(interim + flat() + flat() + flat(JUNE + 1)) == per_mw(flat())


def test_a_value_to_date_counts_interim_prices_but_only_where_both_ends_have_one():
    prices = [replace(price, final=False) for price in flat()[:7]]
    value = hedge_values_to_date(MonthPrices(JUNE, prices), [OPTION])[OPTION]
    assert (value.dollars_per_mw, value.trading_periods) == (15, 3)


@settings(max_examples=10)
@given(st.integers(0, 2**32))
def test_obligations_are_the_difference_of_options_and_add_up_along_a_path(seed):
    draw = random.Random(seed)
    prices = [
        HubPrice(*slot, hub, draw.randint(-5000, 90000)) for slot in slots_of(JUNE) for hub in "ABC"
    ]
    values = hedge_values(MonthPrices(JUNE, prices), products_between("ABC"))

    def value(kind, path):
        return values[Product(FtrType(kind), *path)].dollars_per_mw

    assert value("OBL", "AB") == value("OPT", "AB") - value("OPT", "BA") == -value("OBL", "BA")
    assert value("OBL", "AB") + value("OBL", "BC") == value("OBL", "AC")
    assert 0 <= value("OPT", "AC") <= value("OPT", "AB") + value("OPT", "BC")
