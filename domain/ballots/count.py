"""The single transferable vote count, by the stvpoll library."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from hashlib import sha256

from stvpoll.scottish_stv import calculate_scottish_stv
from stvpoll.transfer_strategies import transfer_all
from stvpoll.types import CandidateStatus, SelectionMethod

from domain.ballots.options import NON_HUBS

VOTE_STEP = Decimal("0.00001")


class HubRoundReason(StrEnum):
    """Why a round elected or excluded what it did."""

    REACHED_QUOTA = "REACHED_QUOTA"
    LAST_STANDING = "LAST_STANDING"
    FEWEST_VOTES = "FEWEST_VOTES"
    TIE_BY_EARLIER_ROUND = "TIE_BY_EARLIER_ROUND"
    TIE_BY_LOT = "TIE_BY_LOT"


_REASONS = {
    SelectionMethod.Direct: HubRoundReason.FEWEST_VOTES,
    SelectionMethod.NoCompetition: HubRoundReason.LAST_STANDING,
    SelectionMethod.TiebreakHistory: HubRoundReason.TIE_BY_EARLIER_ROUND,
    SelectionMethod.TiebreakRandom: HubRoundReason.TIE_BY_LOT,
}


@dataclass(frozen=True, slots=True)
class Round:
    """The votes of each option still standing, and what followed from them."""

    number: int
    votes: dict[str, Decimal]
    elected: tuple[str, ...]
    excluded: tuple[str, ...]
    reason: HubRoundReason


@dataclass(frozen=True, slots=True)
class Count:
    papers: int
    quota: int
    lot: tuple[str, ...]
    rounds: tuple[Round, ...]

    @property
    def elected(self) -> list[str]:
        return [option for each in self.rounds for option in each.elected]

    @property
    def elected_nodes(self) -> list[str]:
        """A seat that a non-hub wins stays empty."""
        return [option for option in self.elected if option not in NON_HUBS]


def draw_lot(ballot_name: str, options: Iterable[str]) -> tuple[str, ...]:
    """The order that settles a dead heat, the favoured first. Anyone can work it out again.

    Non-hubs lead it, so that chance alone never prefers a new hub to none.
    """

    def place(option: str) -> tuple[bool, str]:
        return option not in NON_HUBS, sha256(f"{ballot_name}:{option}".encode()).hexdigest()

    return tuple(sorted(options, key=place))


def count(lot: Sequence[str], rankings: Iterable[Sequence[str]], seats: int) -> Count:
    """Allocation Plan 4.10: a single transferable vote among the options in `lot`."""
    papers = Counter(tuple(ranking) for ranking in rankings if ranking)
    if not papers:
        return Count(0, 0, tuple(lot), ())
    result = calculate_scottish_stv(
        tuple(lot),
        dict(papers),
        min(seats, len(lot)),
        random_shuffle=False,
        # When a round elects two, the library's default can charge one's papers for the other's
        # seat. This strategy passes each surplus straight to the options still standing.
        transfer_strategy=transfer_all,
    )
    rounds = []
    for number, step in enumerate(result.rounds, 1):
        votes = {option: value.quantize(VOTE_STEP) for option, value in step.votes.items()}
        # The library lists equals in the order of a set, which differs from run to run.
        chosen = tuple(sorted(step.selected, key=lambda each: (-votes[each], lot.index(each))))
        reason = _REASONS[step.selection_method]
        if step.status is CandidateStatus.Excluded:
            rounds.append(Round(number, votes, (), chosen, reason))
        else:
            reason = (
                reason if reason is HubRoundReason.LAST_STANDING else HubRoundReason.REACHED_QUOTA
            )
            rounds.append(Round(number, votes, chosen, (), reason))
    return Count(papers.total(), result.quota, tuple(lot), tuple(rounds))
