"""Hub ballots, and their counts."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from api.schema.common import Payload
from api.schema.fields import MEMBERS, OVERSEERS, PUBLIC, about, enum_type, output
from domain.ballots.count import HubRoundReason
from domain.ballots.status import HubBallotStatus
from domain.periods import Month
from domain.products import Island
from services.ballots.directory import candidates_of
from store.tables.ballots import HubBallotRow

enum_type(
    HubBallotStatus,
    "Allocation Plan 4.10: the stages of adding hubs.",
    NOMINATING="FTR participants nominate eligible nodes.",
    VOTING="FTR participants rank the options.",
    COUNTED="The count is published, and the operator is to select hubs.",
    CONSULTING="Anyone may comment on the selected hubs, and then the operator may propose some.",
    PROPOSED="The Authority is to decide.",
    APPROVED="The proposed hubs have been added.",
    DECLINED="The Authority declined the proposal.",
    ENDED="The operator ended it, with no new hub.",
)
enum_type(
    HubRoundReason,
    "Why a round of a count elected or excluded what it did.",
    REACHED_QUOTA="It had the quota.",
    LAST_STANDING="No more options were left than seats.",
    FEWEST_VOTES="It had the fewest votes.",
    TIE_BY_EARLIER_ROUND="An earlier round settled a tie.",
    TIE_BY_LOT="The lot settled a dead heat.",
)


@output(PUBLIC)
class HubCandidate:
    """A node that is connected well enough to be a hub, and the hub that it would be."""

    settlement_node: str = about("The node. Nominations and rankings name a candidate by this.")
    code: str = about("The hub's code.")
    name: str = about("The hub's name.")
    island: Island = about("Which island it is on.")


@output(PUBLIC)
class HubTally:
    """An option's votes in one round."""

    option: str = about("A node, or a non-hub.")
    votes: Decimal = about("To five decimals.")


@output(PUBLIC)
class HubRound:
    """One round of a single transferable vote."""

    number: int = about("From 1.")
    tallies: list[HubTally] = about("The votes of each option still standing.")
    elected: list[str] = about("What this round elected.")
    excluded: list[str] = about("What this round excluded.")
    reason: HubRoundReason = about("Why.")


@output(PUBLIC)
class HubCount:
    """A ballot's count, with all that is needed to do it again."""

    papers: int = about("How many were counted.")
    quota: int = about("The votes that elect an option.")
    elected: list[str] = about("In the order elected. A non-hub leaves its seat empty.")
    rounds: list[HubRound] = about("Each round, in order.")
    rankings: list[list[str]] = about("Every paper, sorted, and with no name.")
    lot: list[str] = about("The order that settles a dead heat, the favoured first.")

    @staticmethod
    def of(stored: dict[str, Any]) -> "HubCount":
        return HubCount(
            papers=len(stored["rankings"]),
            quota=stored["quota"],
            elected=stored["elected"],
            rounds=[
                HubRound(
                    number=number,
                    tallies=[HubTally(option=o, votes=Decimal(v)) for o, v in step["votes"]],
                    elected=step["elected"],
                    excluded=step["excluded"],
                    reason=HubRoundReason(step["reason"]),
                )
                for number, step in enumerate(stored["rounds"], 1)
            ],
            rankings=stored["rankings"],
            lot=stored["lot"],
        )


@output(PUBLIC)
class HubBallot:
    """Allocation Plan 4.10: one run of the process that adds hubs."""

    name: str = about("Such as HUBS_2027.")
    status: HubBallotStatus = about("Its stage.")
    reason: str | None = about("Why it was declined or ended.")
    seats: int = about("The most hubs that it can add.")
    nomination_limit: int = about("The most nodes that a participant may nominate.")
    non_hubs: int = about("How many non-hubs are among the options.")
    candidates: list[HubCandidate] = about("The nodes that may be nominated.")
    opened_at: datetime = about("When nominations opened.")
    nominations_close_at: datetime = about("When nominations close, and voting opens.")
    voting_closes_at: datetime = about("When voting closes.")
    options: list[str] = about("The nominated nodes and the non-hubs, once nominations close.")
    count: HubCount | None = about("The count, once voting closes.")
    selected: list[str] = about("The nodes that the operator selected for comment.")
    comments_close_at: datetime | None = about("When comments on them close.")
    proposed: list[str] = about("The nodes that the operator proposed to the Authority.")
    costs: Decimal | None = about("The proposal's costs, in dollars.")
    benefits: Decimal | None = about("The proposal's benefits, in dollars.")
    analysis: str | None = about("The proposal's cost-benefit analysis.")
    first_auction_month: Month | None = about("When the hubs start: as proposed, or as approved.")
    decided_at: datetime | None = about("When it was approved, declined or ended.")

    @staticmethod
    def of(row: HubBallotRow) -> "HubBallot":
        return HubBallot(
            name=row.name,
            status=row.status,
            reason=row.reason,
            seats=row.seats,
            nomination_limit=row.nomination_limit,
            non_hubs=row.non_hubs,
            candidates=[
                HubCandidate(settlement_node=node, code=hub.code, name=hub.name, island=hub.island)
                for node, hub in candidates_of(row).items()
            ],
            opened_at=row.opened_at,
            nominations_close_at=row.nominations_close_at,
            voting_closes_at=row.voting_closes_at,
            options=row.options,
            count=HubCount.of(row.count) if row.count else None,
            selected=row.selected,
            comments_close_at=row.comments_close_at,
            proposed=row.proposed,
            costs=row.costs,
            benefits=row.benefits,
            analysis=row.analysis,
            first_auction_month=row.first_auction_month,
            decided_at=row.decided_at,
        )


@output(*MEMBERS)
class HubPaper:
    """What your company has sent in a ballot."""

    nominations: list[str] = about("The nodes that it nominated.")
    ranking: list[str] = about("Its preferences, the first first. Nobody else can see them.")


@output(*OVERSEERS)
class HubTurnout:
    """One participant's part in a ballot. Its ranking is secret."""

    participant: str = about("Its code.")
    nominations: list[str] = about("The nodes that it nominated.")
    voted: bool = about("Whether it has a ranking in.")


@output(PUBLIC)
class HubBallotEvent:
    """A hub ballot reached a stage."""

    cursor: str = about("Give this as `after` to resume from here.")
    at: datetime = about("When.")
    ballot: str = about("Its name.")
    status: HubBallotStatus = about("The stage that it reached.")


@output(PUBLIC)
class HubBallotPayload(Payload):
    """A hub ballot after a change."""

    ballot: HubBallot | None = about("The ballot.", default=None)
