"""With one of the market's guards taken away, a scheme succeeds, and the auditor must say so."""

import shutil
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from math import floor

import pytest

from domain.settlement import payments
from services.assignments import answers, proposals
from services.clearing import exclusions, job
from services.portfolios import acceptance
from services.prudential import checks
from tests.services.simulation import defaults, schemes, year
from tests.services.simulation.auctions import hold_auction
from tests.services.simulation.auditor import Discrepancy
from tests.services.simulation.defaults import Barring
from tests.services.simulation.world import JANUARY, World


@pytest.fixture
def database_url(sqlite_template, tmp_path):
    return f"sqlite:///{shutil.copy(sqlite_template, tmp_path / 'market.db')}"


@pytest.fixture
def world(market, clock):
    """The honest companies stay out, so that only the scheme is at work."""
    return World(market, clock, seed=1, months=1, honest=())


def awarding(monkeypatch, award):
    clear = job.clear_period

    def unchecked(rows, bids, *more):
        result = clear(rows, bids, *more)
        return replace(result, awarded_mw=tuple(map(award, bids, result.cleared_mw)))

    monkeypatch.setattr(job, "clear_period", unchecked)


@pytest.mark.parametrize(
    ("scheme", "award"),
    [
        (schemes.split_counterflow, lambda _, mw: Decimal(floor(mw * 10 + 1e-6)) / 10),
        (schemes.tie_across_products, lambda _, mw: Decimal(floor(mw * 10) + 1) / 10),
        (schemes.trade_with_itself, lambda bid, _: bid.volume_mw * (bid.side == "BUY")),
    ],
    ids=["each tranche truncated alone", "ties rounded up", "a sale dropped"],
)
def test_an_oversold_grid_is_found(world, monkeypatch, scheme, award):
    def plot(world, name, _):
        scheme(world, name, "2027-04")
        if scheme is schemes.trade_with_itself:
            schemes.tie_across_products(world, name, "2027-04")

    awarding(monkeypatch, award)
    with pytest.raises(Discrepancy, match=r"^MW over"):
        hold_auction(world, "VAR_JAN_2027", "routine", plot)


@pytest.mark.parametrize(
    "scheme", [schemes.spend_twice_in_one_auction, schemes.spend_twice_in_two_auctions]
)
def test_a_limit_that_is_bid_twice_is_found(world, monkeypatch, scheme):
    monkeypatch.setattr(acceptance, "cover_faults", lambda *_: [])
    with pytest.raises(Discrepancy, match=r"^STOAT's exposure"):
        hold_auction(world, "PRI_JAN_2027", "routine", scheme)


def test_a_limit_that_goes_on_an_award_and_an_assignment_is_found(world, monkeypatch):
    hold_auction(world, "PRI_JAN_2027", "routine", schemes.split_counterflow)
    check = answers.check_assignee
    monkeypatch.setattr(answers, "check_assignee", lambda *given: check(*given[:-1], Decimal(0)))
    with pytest.raises(Discrepancy, match=r"^STOAT's exposure"):
        defaults.spend_an_award_again(world)


@pytest.mark.parametrize(
    ("scheme", "finding"),
    [
        (defaults.assign_at_absurd_prices, "STOAT's exposure"),
        (defaults.pay_in_twice, "STOAT's exposure"),
        (defaults.default_and_hide_the_ftrs, "STOAT, in breach, assigns"),
    ],
)
def test_an_unchecked_assignor_is_found(world, monkeypatch, scheme, finding):
    monkeypatch.setattr(checks, "_assignor_faults", lambda *_: [])
    with pytest.raises(Discrepancy, match=f"^{finding}"):
        scheme(world)


def test_an_assignment_to_a_suspended_company_is_found(world, monkeypatch):
    monkeypatch.setattr(proposals, "_trader_faults", lambda *_: ())
    with pytest.raises(Discrepancy, match=r"^FERRET is barred"):
        defaults.confirm_while_suspended(world)


@pytest.mark.parametrize("stage", ["once closed", "once cleared"])
def test_an_award_to_a_suspended_company_is_found(world, monkeypatch, stage):
    monkeypatch.setattr(exclusions, "_barred", lambda *_: False)
    with pytest.raises(Discrepancy, match=r"^FERRET is barred"):
        hold_auction(world, "PRI_JAN_2027", "routine", barring=Barring(world, stage))


def test_a_payout_beyond_the_account_is_found(world, monkeypatch):
    monkeypatch.setattr(payments.Account, "scaling_factor", Fraction(1))
    with pytest.raises(Discrepancy, match=r"^Dollars paid beyond the account"):
        year.settle(world, JANUARY, congestion=3, most_rentals=1)
