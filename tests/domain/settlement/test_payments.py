from decimal import Decimal as D
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from domain.periods import Month
from domain.products import FtrType, Product
from domain.settlement.hedge_values import HedgeValue
from domain.settlement.payments import Difference, Holding, factor_as_decimal, settle
from domain.settlement.statements import statements
from domain.units import from_cents, from_tenths

JUNE = Month(2026, 6)
NORTH, SOUTH = Product(FtrType.OPTION, "BEN", "OTA"), Product(FtrType.OBLIGATION, "OTA", "BEN")
VALUES = {NORTH: HedgeValue(D(1000), 1440), SOUTH: HedgeValue(D(-500), 1440)}
# Hedge values of $10,000 and −$2,000, which cost $3,000 between them.
HELD = [Holding(1, "TUI", NORTH, D(10), D(4000)), Holding(2, "KEA", SOUTH, D(4), D(-1000))]


def settled(rentals, excess=10**6, held=HELD, differences=(), values=VALUES, **policy):
    return settle(
        JUNE,
        held,
        values,
        differences,
        rentals_advised=D(rentals),
        loss_and_constraint_excess=D(excess),
        **policy,
    )


def amounts(settlement):
    return [payment.amount for payment in settlement.payments]


def test_an_adequate_month_pays_in_full_and_keeps_the_rest():
    result = settled(6000)
    assert (result.account.amount, result.account.scaling_factor) == (9000, 1)
    assert (amounts(result), result.surplus) == ([6000, -1000], 1000)


def test_an_inadequate_month_scales_negative_hedge_values_too():
    result = settled(3000)
    assert result.account.scaling_factor == Fraction(3, 4)
    assert not result.account.revenue_adequate
    assert (amounts(result), result.surplus) == ([7500 - 4000, -1500 + 1000], 0)


def test_rentals_are_capped_at_the_excess_unless_policy_gives_all_of_it():
    assert settled(6000, excess=3000).account.rentals_amount == 3000
    assert settled(2000, excess=3000).account.rentals_amount == 2000
    assert settled(2000, excess=3000, whole_excess=True).account.rentals_amount == 3000


def test_a_sold_out_ftr_is_settled_at_its_net_cost_and_needs_no_price():
    sold = Holding(3, "TUI", Product(FtrType.OPTION, "INV", "RDF"), D(0), D(-250))
    result = settled(6000, held=[*HELD, sold])
    assert (amounts(result)[2], result.account.amount) == (250, 8750)


def test_the_factor_is_one_when_hedge_values_sum_to_zero_or_less():
    assert settled(0, held=HELD[1:]).account.scaling_factor == 1
    assert settled(0, held=[]).account.scaling_factor == 1


def test_the_factor_is_never_negative_and_the_shortfall_is_shown():
    result = settled(0, held=[Holding(1, "TUI", NORTH, D(1), D(-70))])
    assert (result.account.scaling_factor, amounts(result), result.surplus) == (0, [70], -70)


def test_three_equal_claims_on_two_dollars_are_not_all_rounded_up():
    held = [Holding(number, "TUI", NORTH, D(1), D(0)) for number in (3, 2, 1)]
    assert amounts(settled(2, held=held)) == [D("0.67"), D("0.67"), D("0.66")]


def test_a_factor_just_short_of_one_never_reads_as_one():
    assert factor_as_decimal(1 - Fraction(1, 10**15)) < 1
    assert str(factor_as_decimal(Fraction(3, 4))) == "0.75"


def test_differences_fund_their_ftr_period_but_are_billed_unscaled_in_their_own_months():
    differences = [
        Difference(1, "KEA", JUNE, JUNE + -2, D(-900)),  # billed in April
        Difference(2, "RURU", JUNE, JUNE, D(400)),  # paid now
        Difference(3, "TUI", JUNE + 3, JUNE, D(-50)),  # billed now, for September's account
        Difference(4, "TUI", JUNE + 3, JUNE + 3, D(60)),  # paid with September
    ]
    result = settled(2500, differences=differences)
    assert result.account.amount == 2500 + 3000 + 900 - 400
    found = statements(JUNE, result.payments, differences)
    assert {each.participant: each.net_amount for each in found} == {
        "KEA": -500,
        "RURU": 400,
        "TUI": 3500 - 50,
    }
    assert [(s.participant, s.net_amount) for s in statements(JUNE + -2, [], differences)] == [
        ("KEA", -900)
    ]


dollars = st.integers(-(10**7), 10**8).map(from_cents)
holders = st.sampled_from(["TUI", "KEA", "RURU"])


@given(
    st.lists(st.tuples(holders, st.sampled_from([NORTH, SOUTH]), st.integers(0, 999), dollars)),
    st.lists(st.tuples(holders, dollars), max_size=4),
    st.integers(0, 10**8),
    st.integers(-(10**8), 10**8),
    st.integers(0, 10**8).map(from_cents),
)
def test_money_is_conserved_to_the_cent(rows, assigned, north, south, rentals):
    held = [Holding(n, r[0], r[1], from_tenths(r[2]), r[3]) for n, r in enumerate(rows)]
    differences = [Difference(n, who, JUNE, JUNE, cash) for n, (who, cash) in enumerate(assigned)]
    values = {NORTH: HedgeValue(D(north) / 200, 1440), SOUTH: HedgeValue(D(south) / 200, 1440)}
    result = settled(rentals, held=held, differences=differences, values=values)
    account = result.account

    assert 0 <= account.scaling_factor <= 1
    assert account.amount < 0 or result.surplus >= 0
    assert account.scaling_factor in (0, 1) or result.surplus == 0
    for payment in result.payments:
        exact = Fraction(payment.provisional_hedge_value) * account.scaling_factor
        assert abs(Fraction(payment.final_hedge_value) - exact) < Fraction(1, 100)
    net = sum(each.net_amount for each in statements(JUNE, result.payments, differences))
    assert net + result.surplus == account.rentals_amount
    assert settled(rentals, held=held[::-1], differences=differences, values=values) == result
