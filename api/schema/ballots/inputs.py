"""What each step of a hub ballot takes."""

from datetime import datetime
from decimal import Decimal

from api.schema.common import MutationInput
from api.schema.fields import about, input_type
from domain.periods import Month
from domain.products import Island

BALLOT = "The ballot's name."


@input_type
class HubCandidateInput:
    """A node that is connected well enough to be a hub."""

    settlement_node: str = about("A node of the latest network model, such as STK2201.")
    code: str = about("The code that the hub would have, such as STK.")
    name: str = about("The name that it would have, such as Stoke.")
    island: Island = about("Which island it is on.")


@input_type
class OpenHubBallotInput(MutationInput):
    """A ballot's terms. Nominations open at once."""

    name: str = about("Capital letters, digits, - and _, such as HUBS_2027.")
    candidates: list[HubCandidateInput] = about("The nodes that may be nominated.")
    seats: int = about("The most hubs to add, from 1 to 5, as agreed with the Authority.")
    nomination_limit: int = about("The most that each participant may nominate, from 1 to 20.")
    non_hubs: int | None = about("From 0 to 5. By default, one for each seat.", default=None)
    nominations_close_at: datetime = about("When nominations close, and voting opens.")
    voting_closes_at: datetime = about("When voting closes.")


@input_type
class NominateHubsInput(MutationInput):
    """Your company's nominations, in place of any sent before."""

    ballot: str = about(BALLOT)
    nodes: list[str] = about("Candidates' nodes. An empty list withdraws them all.")


@input_type
class VoteOnHubsInput(MutationInput):
    """Your company's one paper, in place of any sent before."""

    ballot: str = about(BALLOT)
    ranking: list[str] = about("Any of the options, the best first. An empty list withdraws it.")


@input_type
class SelectHubsInput(MutationInput):
    """The nominated subset."""

    ballot: str = about(BALLOT)
    nodes: list[str] = about("Candidates that were nominated or requested.")
    comments_close_at: datetime = about("When comments on them close.")


@input_type
class ProposeHubsInput(MutationInput):
    """A variation to sections 2.2 and 2.3 of the Allocation Plan. All of it is public."""

    ballot: str = about(BALLOT)
    nodes: list[str] = about("Selected nodes, no more than the seats.")
    costs: Decimal = about("In dollars.")
    benefits: Decimal = about("In dollars. They must exceed the costs.")
    analysis: str = about("How those figures were reached.")
    first_auction_month: Month = about("The month whose auctions would first offer the hubs.")


@input_type
class ApproveHubsInput(MutationInput):
    """Which proposal, and from when."""

    ballot: str = about(BALLOT)
    first_auction_month: Month | None = about("By default, the month proposed.", default=None)


@input_type
class DeclineHubsInput(MutationInput):
    """Which proposal, and why."""

    ballot: str = about(BALLOT)
    reason: str = about("It is public.")


@input_type
class EndHubBallotInput(MutationInput):
    """Which ballot, and why."""

    ballot: str = about(BALLOT)
    reason: str = about("It is public.")
