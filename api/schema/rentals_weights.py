"""Deliveries under real-time pricing: many cases at once, their seconds, and entered amounts."""

from decimal import Decimal

from api.schema.common import FileInput, MutationInput, Payload
from api.schema.fields import about, input_type, output
from api.schema.rentals import Rentals
from domain.participants import Scope
from domain.periods import Month
from services.rentals.cases import CASE_SUPPLIERS


@input_type
class UploadMarketCasesInput(MutationInput):
    """Many solved market cases, such as a day's."""

    file: FileInput = about("A zip that holds the cases, as zips or folders. One case will do.")
    reason: str | None = about("For corrections: why.", default=None)


@output(*CASE_SUPPLIERS)
class MarketCasesPayload(Payload):
    """The result of delivering many cases. If any is refused, none is taken."""

    added: int | None = about("How many were new.", default=None)
    set_aside: int | None = about("How many of the new ones have no seconds.", default=None)
    known: int | None = about("How many had come before, and were passed over.", default=None)
    ignored_files: list[str] = about("The files that are part of no case.", default_factory=list)


@input_type
class UploadCaseSecondsInput(MutationInput):
    """The seconds for which each case set the price."""

    file: FileInput = about(
        "Lines of `CASE.TPn seconds`, or a table of case, trading period and seconds."
    )
    reason: str | None = about("Why, if it changes seconds that were delivered.", default=None)


@input_type
class WithdrawCaseSecondsInput(MutationInput):
    """A month whose seconds to take back."""

    period: Month = about("The FTR period.")
    reason: str = about("Why.")


@output(*CASE_SUPPLIERS)
class CaseSecondsPayload(Payload):
    """The result of delivering or withdrawing seconds."""

    changed_trading_periods: int | None = about(
        "For a delivery: how many trading periods now have other seconds.", default=None
    )
    periods: list[Month] = about("The months that it is for.", default_factory=list)


@input_type
class EnterMixedConstraintAmountInput(MutationInput):
    """A month's rentals from one mixed constraint."""

    period: Month = about("The FTR period.")
    constraint: str = about("Its name, as in `Rentals.mixedConstraints`.")
    amount: Decimal = about("In dollars, for all the intervals in which it binds.")
    reason: str = about("How the amount was reached. This is published.")


@output(Scope.OPERATOR)
class MixedConstraintAmountPayload(Payload):
    """The result of entering a mixed constraint's amount."""

    rentals: Rentals | None = about("The month, unless there are errors.", default=None)
