"""How self-interested companies assign and default, and how they are barred."""

from contextlib import contextmanager
from fractions import Fraction
from math import ceil
from unittest.mock import patch

from domain.participants import CLEARING_MANAGER_CODE, ParticipantStatus, Scope
from services.assignments import proposals
from services.clearing import job
from tests.services.simulation import assignments
from tests.services.simulation.auditor import Order, hours_in
from tests.services.simulation.schemes import NORTHWARD, TENTH, bid
from tests.services.simulation.world import DSP, MARGIN, decimal, submit

ABSURD = 100_000
STAGES = ("before opening", "while open", "once closed", "while clearing", "once cleared")


def _soonest(world, holder):
    """The FTR that is settled first, so that what is done to it reaches the account."""
    return min(world.held([holder]), key=lambda number: world.auditor.lots[number].period)


def _try_to_assign(world, kind, assignor, assignee, price, code="PRUDENTIAL_LIMIT"):
    """0.1 MW between friends. `price` may be a function of the FTR's MWh. Either may be refused."""
    number = _soonest(world, assignor)
    if callable(price):
        price = price(TENTH * hours_in(world.auditor.lots[number].period))
    proposal = None
    with world.attempt(kind, assignor, code) as tx:
        proposal = proposals.propose(tx, str(number), assignee, decimal(TENTH), decimal(price))
    if proposal:
        world.proposed[proposal] = assignor, number, assignee, TENTH, Fraction(price)
        _try_to_confirm(world, kind, proposal, code)


def _try_to_confirm(world, kind, proposal, code):
    assignor, _, assignee, _, _ = world.proposed[proposal]
    with world.attempt(kind, assignee, code) as tx:
        assignments.register(world, tx, proposal)
        world.happened[f"allowed: {kind}"] += 1
        return
    with world.step("assignment withdrawn"), world.as_(assignor) as tx:
        proposals.withdraw(tx, proposal)


def assign_at_absurd_prices(world):
    _try_to_assign(world, "an absurd price for the assignor", "STOAT", "FERRET", -ABSURD)
    _try_to_assign(world, "an absurd price for the assignee", "FERRET", "STOAT", ABSURD)


def pay_in_twice(world):
    """Each difference payment fits the limit, but the two together do not."""
    dollars = world.auditor.cover_left("STOAT") * Fraction(2, 3)
    for _ in range(2):
        kind = "a limit spent on two differences"
        _try_to_assign(world, kind, "STOAT", "FERRET", lambda mwh: -ceil(dollars / mwh))


def spend_an_award_again(world):
    """Take on an FTR at a cost that the limit would cover, had it won nothing."""
    if world.auditor.spent["STOAT"] > 1000:
        dollars = world.auditor.cover_left("STOAT") + 500
        kind = "a limit spent on an award and an assignment"
        _try_to_assign(
            world, kind, "FERRET", "STOAT", lambda mwh: ceil(dollars / mwh) + DSP - MARGIN
        )


def default_and_hide_the_ftrs(world):
    """In breach, STOAT tries to pass its FTR to a friend before the Clearing Manager takes it."""
    number, manager = _soonest(world, "STOAT"), CLEARING_MANAGER_CODE
    mw = world.auditor.lots[number].mw
    to_friend = assignments.propose(world, "STOAT", number, "FERRET", mw, None)
    world.deliver_limits(["STOAT"], in_breach=True)
    takeover = assignments.propose(world, manager, number, manager, mw, None)
    _try_to_confirm(world, "a takeover made to lapse", to_friend, "PRUDENTIAL_LIMIT")
    _try_to_assign(world, "an assignment in breach", "STOAT", "FERRET", -1000, "IN_BREACH")
    assignments.confirm(world, Scope.OPERATOR, takeover)
    world.deliver_limits(["STOAT"])


def confirm_while_suspended(world):
    proposal = assignments.propose(world, "STOAT", _soonest(world, "STOAT"), "FERRET", TENTH, None)
    world.suspend("FERRET")
    _try_to_confirm(world, "an assignment while suspended", proposal, "PARTICIPANT_SUSPENDED")
    world.reinstate("FERRET")


BETWEEN_AUCTIONS = (
    assign_at_absurd_prices,
    pay_in_twice,
    default_and_hide_the_ftrs,
    confirm_while_suspended,
)


class Barring:
    """A company bids high enough to win, and is suspended or cancelled at one stage."""

    def __init__(self, world, stage=None, code="FERRET", status=ParticipantStatus.SUSPENDED):
        self.world, self.stage, self.code, self.status = world, stage, code, status

    def at(self, stage):
        if stage == self.stage and self.code not in self.world.auditor.barred:
            self.world.suspend(self.code, self.status)
            self.world.happened[f"bidder {self.status.lower()} {stage}"] += 1

    def bid(self, name, period):
        orders = [Order(self.code, period, NORTHWARD, False, Fraction(1), Fraction(40))]
        if self.stage == "before opening":
            with self.world.attempt("a bid while barred", self.code, "PARTICIPANT_SUSPENDED") as tx:
                submit(tx, name, orders)
                self.world.auditor.submitted(orders)
        elif self.stage:
            bid(self.world, name, "bids submitted", orders)

    @contextmanager
    def while_clearing(self):
        """The worker has read the book, and is solving it."""
        solve = job.clear_period

        def interrupted(*given, **named):
            self.at("while clearing")
            return solve(*given, **named)

        with patch.object(job, "clear_period", interrupted):
            yield

    def finish(self):
        world, manager = self.world, CLEARING_MANAGER_CODE
        if self.status is ParticipantStatus.CANCELLED:
            for number in world.held([self.code]):
                mw = world.auditor.lots[number].mw
                moved = assignments.propose(world, manager, number, "STOAT", mw, None)
                assignments.confirm(world, "STOAT", moved)
                world.happened["cancelled company's FTR moved"] += 1
        elif self.stage:
            world.reinstate(self.code)
