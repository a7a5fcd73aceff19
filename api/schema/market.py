"""The market as a whole: its time, and what happens next."""

from datetime import datetime

from api.schema.common import MutationInput, Payload
from api.schema.fields import PUBLIC, about, input_type, output


@output(PUBLIC)
class Market:
    """This market, now."""

    now: datetime = about("The market's time, by which windows open and close.")
    is_sandbox: bool = about("Whether nothing done in it is real, and its clock can be moved.")
    cursor: str = about("Give this as a subscription's `after` to hear only of what is new.")
    is_rehearsal: bool = about(
        "Whether it is a sandbox that began as a copy of a real market, and not with made-up data.",
        default=False,
    )


@output(PUBLIC)
class TimetableEntry:
    """Something that will happen by the clock."""

    at: datetime = about("When.")
    subject: str = about("What it happens to, such as an auction's name.")
    description: str = about("What happens.")


@input_type
class AdvanceClockInput(MutationInput):
    """Where to move a sandbox's clock."""

    to: datetime = about("A time that has not yet come.")


@output(PUBLIC)
class AdvanceClockPayload(Payload):
    """A sandbox's time after its clock was moved."""

    now: datetime | None = about("The market's time.", default=None)


@output(PUBLIC)
class ClockEvent:
    """A sandbox's clock was moved."""

    cursor: str = about("Give this as `after` to resume from here.")
    now: datetime = about("The time that it was moved to.")
