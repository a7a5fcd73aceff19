from services import audit
from services.actor import SYSTEM
from tests.services.simulation import evidence
from tests.services.simulation.world import World
from tests.services.simulation.year import live

SEED = 2027
MUST_HAPPEN = {
    *(
        f"{side} cleared {how}"
        for side in ("buy", "sale")
        for how in ("in full", "in part", "not at all")
    ),
    *(
        f"{size} assigned at {terms}"
        for size in ("whole", "part")
        for terms in ("no price", "a price", "a negative price")
    ),
    "FTR sold out",
    "sale from a named FTR",
    "sale from several FTRs",
    "award at a negative price",
    "bids retracted",
    "assignment declined",
    "assignment withdrawn",
    "difference paid in",
    "difference paid out",
    "default",
    "auction suspended while open",
    "auction suspended once cleared",
    "auction rescheduled",
    "participant suspended",
    "participant reinstated",
    "period scaled",
    "period paid in full",
    "refusal: ALREADY_DECIDED",
    "refusal: ALREADY_SETTLED",
    "refusal: ALREADY_SUSPENDED",
    "refusal: AUCTION_IN_PROGRESS",
    "refusal: OVERSOLD",
    "refusal: PARTICIPANT_SUSPENDED",
}


def test_mw_and_dollars_are_conserved_after_every_step_of_a_year(market, clock):
    world = World(market, clock, SEED)
    live(world, months=12)

    assert MUST_HAPPEN - set(+world.happened) == set()
    assert world.happened["auction published"] == 18
    assert world.happened["period settled"] == 12
    for instant, download in list(world.downloads.items())[::5]:
        assert evidence.download(market, as_at=instant) == download
    with market.read(SYSTEM) as tx:
        assert audit.verify_chain(tx).problem is None
