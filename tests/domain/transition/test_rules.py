from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain.errors import Refusal
from domain.transition.costs import DevelopmentCosts, PayerClass, instalments
from domain.transition.exemption import exemption_test
from domain.transition.kvar import Dispensation, kvar_charges

PAYERS = {
    PayerClass.GENERATOR: [("Kea", D(300)), ("Tui", D(100))],
    PayerClass.PURCHASER: [("Moa", D(1)), ("Tui", D(1))],
    PayerClass.NETWORK_OWNER: [("Weka", D(5))],
}


def test_exactly_a_tenth_qualifies_for_an_exemption_and_a_kwh_more_does_not():
    assert exemption_test(D(100), D(1000)).qualifies
    assert not exemption_test(D("100.001"), D(1000)).qualifies
    with pytest.raises(Refusal, match="no test"):
        exemption_test(D(0), D(0))


def test_establishment_is_shared_in_thirds_and_the_rest_in_halves():
    # Each month: $30,000 in thirds, and $80,000 in halves.
    plan = instalments(DevelopmentCosts(D(1_800_000), D(1_500_000), D(3_300_000)), PAYERS)
    assert [each.amount for each in plan] == [110_000] * 60
    assert [share.amount for share in plan[59].shares] == [37_500, 12_500, 25_000, 25_000, 10_000]


def test_every_fault_in_a_cost_request_is_named():
    payers = {
        PayerClass.GENERATOR: [("Kea", D(1)), ("Kea", D(-1))],
        PayerClass.PURCHASER: [("Moa", D(0))],
    }
    with pytest.raises(Refusal) as refused:
        instalments(DevelopmentCosts(D(-1), D("0.001"), D(0)), payers)
    assert [fault.path for fault in refused.value.faults] == [
        ("establishmentCosts",),
        ("reformCosts",),
        ("generators", 1, "name"),
        ("generators", 1, "mwh"),
        ("purchasers",),
        ("networkOwners",),
    ]


dollars = st.integers(0, 10**10).map(lambda cents: D(cents) / 100)
weights = st.dictionaries(st.sampled_from("ABCD"), st.integers(1, 10**6).map(D), min_size=1)


@given(dollars, dollars, dollars, weights)
def test_shares_sum_to_each_instalment_and_instalments_to_the_costs(one, two, three, parties):
    payers = {each: list(parties.items()) for each in PayerClass}
    plan = instalments(DevelopmentCosts(one, two, three), payers)
    assert sum(each.amount for each in plan) == one + two + three
    assert all(sum(share.amount for share in each.shares) == each.amount for each in plan)


ZONE = [
    Dispensation("Kea", D(5000), D(2000)),
    Dispensation("Tui", D(4000), D(3000)),
    Dispensation("Moa", D(1000), D(1500)),
]


@pytest.mark.parametrize(
    ("procured", "amounts"),
    [(None, [7500, 2500, 0]), (D(1000), [1875, 625, 0]), (D(9000), [7500, 2500, 0])],
)
def test_kvar_charges_follow_each_shortfall_up_to_what_was_procured(procured, amounts):
    assert [charge.amount for charge in kvar_charges(ZONE, D("2.50"), procured)] == amounts


@given(weights, st.integers(0, 10**5))
def test_kvar_charges_sum_to_the_cent(shortfalls, rate_cents):
    zone = [Dispensation(name, kvar, D(0)) for name, kvar in shortfalls.items()]
    charges = kvar_charges(zone, D(rate_cents) / 100, D(1))
    assert sum(charge.amount for charge in charges) * 100 == rate_cents
