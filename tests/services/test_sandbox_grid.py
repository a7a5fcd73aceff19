from services.actor import SYSTEM
from services.grid import auction_grid
from services.records.auctions import periods_of
from services.sandbox import story
from services.sandbox.scenes.grid import set_up_the_calendar_and_grid


def test_the_sandbox_has_a_grid_for_every_period_of_its_open_auction(market, clock):
    clock.now = story.BEGINS
    set_up_the_calendar_and_grid(story.Stage(market, None))
    with market.read(SYSTEM) as tx:
        grids = {
            str(offer.period): auction_grid(tx, story.OPEN_AUCTION, offer.period).grid
            for offer in periods_of(tx, story.OPEN_AUCTION)
        }
    assert [grid.policy.scaling for grid in grids.values()] == [0.9] * 3 + [0.85] * 3
    assert grids["2027-03"].policy.outages and not grids["2027-02"].policy.outages
    assert [grid.policy.hvdc_north_mw for grid in grids.values()] == [1000] * 5 + [550]
    assert {grid.policy.contingencies for grid in grids.values()} == {"circuits"}
