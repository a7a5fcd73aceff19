from services import audit
from services.actor import SYSTEM
from services.public_log.reading import entry
from store import log
from tests.services.simulation import evidence
from tests.services.simulation.defaults import STAGES
from tests.services.simulation.world import World
from tests.services.simulation.year import live
from tests.support.auditing import Audit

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
MISBEHAVIOUR = {
    "split counterflow part-cleared",
    "tie part-cleared",
    "traded with itself",
    "allowed: a limit spent on two differences",  # The first of the two.
    *(
        f"stopped: {kind}"
        for kind in (
            "a limit spent on two portfolios",
            "a limit spent on two auctions",
            "a limit spent on two differences",
            "a limit spent on an award and an assignment",
            "an absurd price for the assignor",
            "an absurd price for the assignee",
            "an assignment in breach",
            "a takeover made to lapse",
            "an assignment while suspended",
            "a bid while barred",
        )
    ),
    *(f"bidder suspended {stage}" for stage in STAGES),
    "bidder cancelled once cleared",
    "cancelled company's FTR moved",
}


def test_the_grid_the_limits_and_the_account_hold_after_every_step_of_a_year(
    market, clock, api, tmp_path
):
    world = World(market, clock, SEED)
    live(world)

    assert (MUST_HAPPEN | MISBEHAVIOUR) - set(+world.happened) == set()
    assert world.happened["auction published"] == 18
    assert world.happened["period settled"] == 12
    for instant, download in list(world.downloads.items())[::10]:
        assert evidence.download(market, as_at=instant) == download
    with market.read(SYSTEM) as tx:
        assert audit.verify_chain(tx).problem is None

    outsider = Audit(api.client, tmp_path)
    with market.read(SYSTEM) as tx:
        logged = [entry(tx, index) for index in range(log.size(tx.session))]
    proved = [each for each in logged if each["kind"] in ("result", "settlement")]
    assert len(proved) >= 18 + 12
    for each in proved:
        command = "auction" if each["kind"] == "result" else "settlement"
        assert outsider.faults(command, each["subject"]) == ""
