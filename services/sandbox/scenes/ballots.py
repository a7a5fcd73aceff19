"""One made-up hub ballot that waits for the Authority, and one that is open for votes."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal

from domain.participants import Scope
from domain.periods import Month, nz_time
from domain.products import Hub, Island
from services.actor import ANONYMOUS, SYSTEM, acting_as
from services.ballots import decision, opening, submissions, voting
from services.market import Tx
from services.sandbox import story

_OPERATOR = acting_as(Scope.OPERATOR)
_COUNTED, _OPEN = "HUBS_2026", "HUBS_2027"
_CANDIDATES = {
    code: Hub(code, name, island, f"{code}2201")
    for code, name, island in [
        ("HLY", "Huntly", Island.NORTH),
        ("SFD", "Stratford", Island.NORTH),
        ("WRK", "Wairakei", Island.NORTH),
        ("BPE", "Bunnythorpe", Island.NORTH),
        ("ASB", "Ashburton", Island.SOUTH),
        ("CYD", "Clyde", Island.SOUTH),
    ]
}
_FIRST_VOTE, _FIRST_COUNT = nz_time(date(2026, 10, 16), 17), nz_time(date(2026, 10, 30), 17)
_COMMENTS_CLOSE, _SECOND_VOTE = nz_time(date(2026, 11, 27), 17), nz_time(date(2027, 1, 15), 17)

_Choice = Callable[[Tx, str, Sequence[str]], str]


def _has_the_candidates(stage: story.Stage) -> bool:
    """A visitor's own grid may lack these nodes, and then its sandbox has no ballots."""
    hubs = list(_CANDIDATES.values())
    with stage.market.read(SYSTEM) as tx:
        return opening.modelled_hubs(tx, hubs) == hubs


def _choose(stage: story.Stage, send: _Choice, ballot: str, choices: Mapping[str, str]) -> None:
    for company, codes in choices.items():
        options = [code if code.startswith("NON") else f"{code}2201" for code in codes.split()]
        with stage.market.write(acting_as(Scope.BIDDER, company)) as tx:
            send(tx, ballot, options)


def _open_the_first(stage: story.Stage) -> None:
    terms = opening.Terms(_COUNTED, list(_CANDIDATES.values()), 2, 2, 2, _FIRST_VOTE, _FIRST_COUNT)
    with stage.market.write(_OPERATOR) as tx:
        opening.open_ballot(tx, terms)
    nominations = {"HYDRO": "CYD HLY", "WIND": "BPE", "RETAIL": "HLY", "TRADING": "HLY SFD"}
    _choose(stage, voting.nominate, _COUNTED, nominations)


def _vote_in_the_first(stage: story.Stage) -> None:
    rankings = {
        "HYDRO": "HLY CYD NON_HUB_1",
        "WIND": "BPE SFD NON_HUB_1",
        "RETAIL": "HLY NON_HUB_1 NON_HUB_2",
        "TRADING": "HLY SFD BPE",
    }
    _choose(stage, voting.vote, _COUNTED, rankings)


def _consult(stage: story.Stage) -> None:
    with stage.market.write(_OPERATOR) as tx:
        decision.select_hubs(tx, _COUNTED, ["HLY2201", "BPE2201"], _COMMENTS_CLOSE)
    with stage.market.write(acting_as(Scope.BIDDER, "RETAIL")) as tx:
        views = "Made up: a hub at Huntly would hedge our Waikato load more closely."
        submissions.comment(tx, _COUNTED, None, Decimal(12_000), views)


def _propose(stage: story.Stage) -> None:
    analysis = "Made up: Huntly's closer hedges outweigh its costs, and Bunnythorpe's do not."
    costs, benefits = Decimal(180_000), Decimal(640_000)
    proposal = decision.Proposal(["HLY2201"], costs, benefits, analysis, Month(2027, 3))
    with stage.market.write(_OPERATOR) as tx:
        decision.propose_hubs(tx, _COUNTED, proposal)


def _open_the_second(stage: story.Stage) -> None:
    candidates = [hub for code, hub in _CANDIDATES.items() if code != "HLY"]
    closes_at = nz_time(date(2027, 2, 5), 17)
    with stage.market.write(_OPERATOR) as tx:
        opening.open_ballot(tx, opening.Terms(_OPEN, candidates, 1, 2, 1, _SECOND_VOTE, closes_at))
    with stage.market.write(ANONYMOUS) as tx:
        reason = "Made up: irrigation load there has no hub nearby."
        submissions.request_hub(tx, "ASB2201", "Pretend Irrigation Scheme", reason)
    _choose(stage, voting.nominate, _OPEN, {"HYDRO": "CYD", "WIND": "BPE", "TRADING": "SFD WRK"})


def _vote_in_the_second(stage: story.Stage) -> None:
    """The visitor's paper is left to the visitor."""
    rankings = {"WIND": "BPE WRK", "RETAIL": "NON_HUB_1", "TRADING": "SFD CYD BPE"}
    _choose(stage, voting.vote, _OPEN, rankings)


def _on_a_suitable_grid(play: story.Scene) -> story.Scene:
    return lambda stage: play(stage) if _has_the_candidates(stage) else None


_BALLOTS = [
    (nz_time(date(2026, 10, 2), 9), _open_the_first),
    (_FIRST_VOTE, _vote_in_the_first),
    (_FIRST_COUNT, _consult),
    (_COMMENTS_CLOSE, _propose),
    (nz_time(date(2027, 1, 5), 9), _open_the_second),
    (_SECOND_VOTE, _vote_in_the_second),
]
SCENES: story.Script = [(at, _on_a_suitable_grid(play)) for at, play in _BALLOTS]
