from decimal import Decimal as D

from hypothesis import given
from hypothesis import strategies as st

from domain.ballots.count import HubRoundReason, count, draw_lot
from domain.ballots.options import consolidate, nomination_faults


def test_a_surplus_and_then_an_exclusion_are_transferred():
    # The quota is 9 // 3 + 1 = 4. A's two spare votes go to C, which then outlasts B.
    result = count("ABCD", ["AC"] * 6 + ["B"] * 2 + ["DC"], seats=2)
    assert (result.quota, result.elected) == (4, ["A", "C"])
    assert result.rounds[1].votes == {"B": 2, "C": D("1.99998"), "D": 1}
    assert [(each.elected, each.excluded, each.reason) for each in result.rounds] == [
        (("A",), (), HubRoundReason.REACHED_QUOTA),
        ((), ("D",), HubRoundReason.FEWEST_VOTES),
        ((), ("B",), HubRoundReason.FEWEST_VOTES),
        (("C",), (), HubRoundReason.LAST_STANDING),
    ]


def test_two_options_elected_together_each_pass_on_only_their_own_surplus():
    # The quota is 6. A passes 4 votes to C, and B passes 2 to D.
    result = count("ABCD", ["ABC"] * 10 + ["BAD"] * 8 + ["D"] * 2 + ["C"], seats=3)
    assert result.rounds[1].votes == {"C": 5, "D": 4}


def test_a_tie_goes_to_the_option_that_led_in_an_earlier_round():
    result = count("ABCD", ["A"] * 4 + ["C"] * 3 + ["B"] * 2 + ["DB"], seats=1)
    assert (result.rounds[1].excluded, result.rounds[1].reason) == (
        ("B",),
        HubRoundReason.TIE_BY_EARLIER_ROUND,
    )


def test_a_dead_heat_goes_by_the_lot():
    assert count("AB", ["A", "B"], seats=1).elected == ["A"]
    result = count("BA", ["A", "B"], seats=1)
    assert (result.elected, result.rounds[0].reason) == (["B"], HubRoundReason.TIE_BY_LOT)


def test_a_non_hub_leaves_its_seat_empty_and_wins_a_dead_heat():
    lot = draw_lot("2027", consolidate(["TKU2201", "SFD2201", "TKU2201"], non_hubs=1))
    result = count(lot, [["SFD2201"], ["SFD2201"], ["TKU2201"], ["NON_HUB_1"]], seats=2)
    assert (result.elected, result.elected_nodes) == (["SFD2201", "NON_HUB_1"], ["SFD2201"])


def test_nothing_is_elected_when_nobody_votes():
    assert count("AB", [], seats=2).elected == []


def test_nominations_are_eligible_distinct_and_limited():
    faults = nomination_faults(["A", "A", "Z"], {"A", "B"}, limit=2)
    assert [fault.code for fault in faults] == [
        "DUPLICATE",
        "UNKNOWN_OPTION",
        "TOO_MANY_NOMINATIONS",
    ]


rankings = st.lists(
    st.lists(st.sampled_from("ABCDEF"), unique=True, min_size=1), min_size=1, max_size=25
)


@given(rankings, st.integers(1, 5))
def test_a_count_fills_its_seats_makes_no_votes_and_ignores_the_papers_order(papers, seats):
    result = count("ABCDEF", papers, seats)
    assert result == count("ABCDEF", papers[::-1], seats)
    assert len(set(result.elected)) == seats
    seated = 0
    for each in result.rounds:
        assert sum(each.votes.values()) + seated * result.quota <= len(papers) + D("0.001")
        seated += len(each.elected)
