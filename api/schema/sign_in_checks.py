"""Approving a company's logins, their history, and the second factor."""

from datetime import datetime

from api.schema.access import Account, AccountInput
from api.schema.common import MutationInput, Payload
from api.schema.fields import MEMBERS, PUBLIC, about, input_type, output
from domain.participants import Scope

SIGNED_IN = tuple(scope for scope in Scope if scope is not PUBLIC)


@output(*MEMBERS)
class AccessEvent:
    """A change to one of a company's logins, or a reading of its bids by staff."""

    cursor: str = about("Its place in the event log.")
    at: datetime = about("When.")
    what: str = about('Such as "added", "secret rotated", "approved" or "bids read".')
    by: str = about("Who did it.")
    subject: str = about("The login's id, the auction's name or the company's code.")
    account_name: str | None = about("The login's name.")
    unapproved: bool = about("Whether the login was left waiting for the company's approval.")


@output(Scope.BIDDER)
class ApproveAccountPayload(Payload):
    """A login after its approval."""

    account: Account | None = about("The user or client.", default=None)


@output(Scope.BIDDER)
class CompanyRecoveryCodePayload(Payload):
    """A company's new recovery code."""

    code: str | None = about("It works once, and is never shown again.", default=None)


@output(*SIGNED_IN)
class SecondFactor:
    """The caller's second factor. API clients have none, and need none."""

    in_use: bool = about("Whether signing in asks for a code.")
    recovery_codes_left: int = about("How many have not been used.")
    required: bool = about("Whether the caller's company, or for staff the market, requires one.")


@output(*SIGNED_IN)
class BeginSecondFactorPayload(Payload):
    """A new key for an authenticator app. It is never shown again."""

    key: str | None = about("In base32, to type.", default=None)
    uri: str | None = about("As an otpauth address.", default=None)
    qr_code: str | None = about("That address as an image, in a data address.", default=None)


@output(*SIGNED_IN)
class ConfirmSecondFactorPayload(Payload):
    """A second factor that is now in use."""

    recovery_codes: list[str] | None = about(
        "Each signs you in once. They are never shown again.", default=None
    )


@input_type
class ApproveAccountInput(AccountInput):
    """Which user or client to approve."""

    unapproved_since: datetime | None = about(
        "The time that you saw. If staff have reset it again since, it is not approved.",
        default=None,
    )


@input_type
class NewCompanyRecoveryCodeInput(MutationInput):
    """It needs nothing more."""


@input_type
class RecoverCompanyAccessInput(MutationInput):
    """Proof that the caller is the company."""

    code: str | None = about("The company's recovery code, if it has one.", default=None)


@input_type
class BeginSecondFactorInput(MutationInput):
    """Proof that the caller is the user."""

    password: str = about("The present password.")


@input_type
class ConfirmSecondFactorInput(MutationInput):
    """Proof that the authenticator has the key."""

    code: str = about("The six digits that it shows.")


@input_type
class RemoveSecondFactorInput(MutationInput):
    """Proof that the caller has the second factor."""

    code: str = about("The authenticator's six digits, or a recovery code.")


@input_type
class ResetSecondFactorInput(AccountInput):
    """Which user has lost an authenticator."""


@input_type
class RequireSecondFactorInput(MutationInput):
    """The rule from now on."""

    required: bool = about("Users who have none are signed out, and set one up as they sign in.")
