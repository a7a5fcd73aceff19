"""Tiny markets, worked by hand."""

from decimal import Decimal

import pytest

from domain.auction.clearing import clear_period
from domain.auction.solver import Solver
from domain.errors import Refusal
from domain.grid.feasibility import build_rows
from formats.grid import read_grid
from tests.support.books import buy, held, one_line, product, rows_of, sell


@pytest.fixture(params=Solver)
def clear(request):
    def clear(rows, bids, holdings=(), release=1):
        return clear_period(rows, bids, holdings, release, request.param)

    return clear


def awards(result):
    return [float(award) for award in result.awarded_mw]


def price(result, what="OPT A B"):
    return float(result.prices[product(what)])


@pytest.mark.parametrize(
    ("bids", "holdings", "expected_mw", "expected_price"),
    [
        ([buy(150, 20), buy(20, 10)], [], [100, 0], 20),
        ([buy(150, 10), buy(20, 20)], [], [80, 20], 10),
        ([buy(150, 10), buy(20, 20), sell(90, 15)], [held(90)], [0, 20, 10], 15),
        ([buy(100, 8), buy(50, 8, who="rival")], [], [66.6, 33.3], 8),
        ([buy(100, 20), buy(50, 10)], [], [100, 0], 10),
    ],
)
def test_one_line_clears_as_worked_by_hand(clear, bids, holdings, expected_mw, expected_price):
    result = clear(one_line(), bids, holdings)
    assert (awards(result), price(result)) == (expected_mw, expected_price)
    [row] = result.binding
    assert (row.label.element, row.shadow_price) == ("L0", pytest.approx(expected_price))


def test_value_is_counted_before_truncation(clear):
    assert clear(one_line(), [buy(100, 8), buy(50, 8)]).value_per_hour == Decimal("800.00")


@pytest.mark.parametrize("holdings", [[], [held(500)]])
def test_an_empty_book_prices_everything_at_zero(clear, holdings):
    result = clear(one_line(), [], holdings)
    assert [str(price) for price in result.prices.values()] == ["0.00"] * 4
    assert (result.binding, result.value_per_hour) == ((), 0)


def test_a_line_filled_exactly_with_nobody_left_wanting_is_free(clear):
    result = clear(one_line(), [buy(100, 20)])
    assert (awards(result), price(result), result.binding) == ([100], 0, ())


def test_bids_of_nothing_clear_in_full_where_there_is_room_and_else_share(clear):
    assert awards(clear(one_line(), [buy(30, 0), buy(20, 5)])) == [30, 20]
    assert awards(clear(one_line(), [buy(120, 0), buy(40, 0), buy(20, 5)])) == [60, 20, 20]


def test_equal_bids_for_different_products_share_a_row_pro_rata(clear):
    bids = [buy(150, 8, "OPT A C"), buy(50, 8, "OBL B C")]
    assert awards(clear(rows_of((100, 1, 1, 0)), bids)) == [75, 25]


def test_an_obligation_gives_counterflow_and_an_option_does_not(clear):
    assert awards(clear(one_line(), [buy(150, 20), buy(30, 1, "OPT B A")])) == [100, 30]
    result = clear(one_line(), [buy(150, 20), buy(30, -5, "OBL B A")])
    assert (awards(result), price(result, "OBL B A")) == ([130, 30], -20)


def test_products_that_nobody_bid_for_are_priced_by_their_use(clear):
    result = clear(rows_of((100, 1, 0.25, 0)), [buy(150, 20, "OPT A C")])
    assert [price(result, what) for what in ("OPT A B", "OPT B C", "OBL C B")] == [15, 5, -5]


def test_the_release_factor_applies_to_what_holdings_leave(clear):
    assert awards(clear(one_line(), [buy(150, 20)], [held(40)], 1 / 3)) == [20]


def test_with_no_room_the_price_is_the_best_bid_refused(clear):
    result = clear(one_line(), [buy(10, 7), buy(10, 3)], release=0)
    assert (awards(result), price(result)) == ([0, 0], 7)


def test_an_oversold_line_passes_on_only_what_is_sold(clear):
    result = clear(one_line(), [buy(50, 9), sell(20, 4)], [held(130)])
    assert (awards(result), price(result)) == ([20, 20], 9)


def test_noise_in_a_shift_factor_does_not_shut_a_product_out(clear):
    assert awards(clear(rows_of((0, 1e-13, 0, -1)), [buy(5000, 9)])) == [5000]


def test_one_limit_under_several_names_is_priced_once(clear):
    result = clear(rows_of((100, 1, 0), (50, 0.5, 0), (100, 1, 0)), [buy(150, 20)])
    assert [(row.index, round(row.shadow_price, 9)) for row in result.binding] == [(0, 20)]


def test_a_price_is_spread_over_lines_in_series_so_that_options_cost_least(clear):
    result = clear(rows_of((100, 1, 0, 0), (100, 0, 0, -1)), [buy(150, 20, "OPT A C")])
    assert (price(result, "OPT A B"), price(result, "OPT B C")) == (10, 10)


def test_half_a_cent_rounds_up_and_the_identities_survive(clear):
    result = clear(rows_of((100, 1, 0.5, 0)), [buy(150, "10.01", "OPT A C")])
    assert (price(result, "OPT A B"), price(result, "OBL B A")) == (5.01, -5.01)


def test_an_award_a_hair_under_a_tenth_is_not_cut(clear):
    assert awards(clear(one_line(9.9999999), [buy(20, 1)])) == [10]


def test_truncated_counterflow_is_reported_as_an_overload(clear):
    bids = [buy(110, 20), buy(10, -5, "OBL B A"), buy(20, -5, "OBL B A", "rival")]
    result = clear(one_line(), bids)
    assert awards(result) == [110, 3.3, 6.6]
    assert (result.overload.label.element, result.overload.excess_mw) == ("L0", 0.1)


def test_a_holding_at_a_hub_that_the_grid_lacks_is_refused(clear):
    with pytest.raises(Refusal, match="no hub C"):
        clear(one_line(), [buy(1, 1)], [held(1, "OPT A C")])


@pytest.mark.parametrize("release", [-0.1, 1.5, float("nan")])
def test_a_release_factor_outside_zero_to_one_is_refused(clear, release):
    with pytest.raises(Refusal, match="release factor"):
        clear(one_line(), [], release=release)


def test_vast_ties_settle_when_no_row_of_a_real_grid_has_room(clear, real_data):
    rows = build_rows(read_grid(real_data / "data/cases/MSS_251302025022230925_0X.ZIP"))
    volumes_mw = {
        "OBL HAY KIK": (224_993, 164_993, 119_996),
        "OBL ISL WKM": (164_991, 144_993, 174_993),
        "OBL WKM KIK": (169_993, 109_993, 144_994),
        "OPT BEN RDF": (139_994, 154_994, 99_994),
        "OPT RDF ISL": (214_989, 174_992, 199_988),
    }
    bids = [
        buy(mw, dollars, what)
        for what, steps in volumes_mw.items()
        for mw, dollars in zip(steps, (1, 99_999, 100_000), strict=True)
    ]
    assert not any(awards(clear(rows, bids, release=0))[9:])
