"""A small auction that can be worked by hand: only the link binds, at 100 MW north."""

from dataclasses import replace
from datetime import timedelta

from domain.auction import clearing
from domain.grid.model import GridPolicy
from domain.periods import Month
from formats.grid import sample_grid
from services.actor import SYSTEM
from services.records.auctions import get_auction
from services.timetable import run_due
from tests.support.bidding import give_prudentials, submit, tranche
from tests.support.builders import APRIL, CLOSES, OPENS, add_auction, add_companies
from tests.support.grid import give_grid
from tests.support.markets import catch_up

AUCTION = "VAR_JAN_2027"
MAY = Month(2027, 5)
RESULTS = OPENS + timedelta(hours=28)
COMPANIES = ("KEA", "TUI", "WEKA")


def northward(mw, price, side="BUY", **more):
    return tranche(mw, price, side, source="BEN", sink="HAY", **more)


def prepare(market, periods=(APRIL, MAY)):
    """The companies, their prudential figures, the auction and its grid."""
    add_companies(market, *COMPANIES)
    give_prudentials(market, COMPANIES, periods)
    add_auction(market, AUCTION, periods)
    give_grid(market, replace(sample_grid(), policy=GridPolicy(hvdc_north_mw=100)))


def take_bids(market, clock):
    """In April, TUI will get 80 MW and KEA 20 MW, at $10. Nobody bids for May."""
    clock.now = OPENS
    run_due(market)
    submit(market, "TUI", AUCTION, APRIL, [northward("150", "10")])
    submit(market, "KEA", AUCTION, APRIL, [northward("20", "20"), northward("5", "7.77")])


def reach(market, clock, instant=CLOSES):
    """Move the clock, and do what the timetable and a worker would."""
    clock.now = instant
    catch_up(market)


def auction_of(market, name=AUCTION):
    with market.read(SYSTEM) as tx:
        return get_auction(tx, name)


def break_the_optimiser(monkeypatch):
    """Make it award every bid in full, which the check must catch."""
    optimise = clearing.optimise

    def generous(rows, bids, *more):
        volumes = tuple(bid.volume_mw for bid in bids)
        result = optimise(rows, bids, *more)
        return replace(result, awarded_mw=volumes, cleared_mw=tuple(map(float, volumes)))

    monkeypatch.setattr(clearing, "optimise", generous)
