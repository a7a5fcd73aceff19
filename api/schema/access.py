"""Users, API clients and the caller."""

from datetime import datetime

from api.schema.common import MutationInput, Payload
from api.schema.fields import MEMBERS, PUBLIC, about, enum_type, input_type, output
from api.schema.participants import Participant
from domain.participants import Scope
from store.tables.access import AccountRow

enum_type(
    Scope,
    "Allocation Plan 5.3: a class of user. OAuth spells them in lower case, as in non-bidder.",
    PUBLIC="Anyone, with or without a token.",
    BIDDER="Trades for a participant, and manages its users and clients.",
    NON_BIDDER="Reads what a participant's bidders can.",
    OPERATOR="Runs the market.",
    ADMIN="Manages users and clients.",
    AUTHORITY="The Electricity Authority.",
    CLEARING_MANAGER="The Clearing Manager.",
    GRID_OWNER="Delivers the Grid Owner's files.",
    PRICING_MANAGER="Delivers the Pricing Manager's files.",
)


@output(PUBLIC)
class Viewer:
    """The caller."""

    id: str = about("The user's or client's id.")
    name: str = about("Its name.")
    email: str | None = about("A user's email address.")
    scopes: list[str] = about("What this token may do now, in OAuth's spelling.")
    participant: Participant | None = about("The company that it acts for.")
    unapproved_since: datetime | None = about("As on `Account`.", default=None)


@output(Scope.ADMIN, *MEMBERS)
class Account:
    """A user, or an API client."""

    id: str = about("Its id, which for a client is its OAuth client_id.")
    name: str = about("Its name.")
    email: str | None = about("The address that a user signs in with.")
    scope: Scope = about("What it may do.")
    participant: str | None = about("The code of the company that it acts for.")
    created_at: datetime = about("When it was added.")
    removed_at: datetime | None = about("When it was removed.", default=None)
    unapproved_since: datetime | None = about(
        "When staff added or reset it, if its company has yet to approve it. Until then it can "
        "read and change only the bids that it made itself.",
        default=None,
    )

    @staticmethod
    def of(row: AccountRow) -> "Account":
        return Account(
            id=row.id,
            name=row.name,
            email=row.email,
            scope=Scope(row.scope),
            participant=row.participant,
            created_at=row.created_at,
            removed_at=row.removed_at,
            unapproved_since=row.unapproved_since,
        )


@output(Scope.ADMIN, Scope.BIDDER)
class UserPayload(Payload):
    """A user after a change."""

    user: Account | None = about("The user.", default=None)
    setup_url: str | None = about(
        "A path on this server to pass to the user, who chooses a password there. It works once, "
        "for three days, and is never shown again.",
        default=None,
    )


@output(Scope.ADMIN, Scope.BIDDER)
class ApiClientPayload(Payload):
    """An API client after a change."""

    client: Account | None = about("The client.", default=None)
    client_secret: str | None = about("Its new secret, which is never shown again.", default=None)


@input_type
class AddApiClientInput(MutationInput):
    """A new API client."""

    name: str = about("What to call it.")
    scope: Scope = about("What it may do.")
    participant: str | None = about(
        "The company of a bidder or non-bidder. Only an administrator needs to give it.",
        default=None,
    )


@input_type
class AddUserInput(AddApiClientInput):
    """A new user."""

    email: str = about("The address that the user will sign in with.")


@input_type
class AccountInput(MutationInput):
    """Which user or client."""

    id: str = about("Its id.")


@input_type
class ResetUserPasswordInput(AccountInput):
    """Which user needs a new password."""


@input_type
class RemoveUserInput(AccountInput):
    """Which user to remove."""


@input_type
class RemoveApiClientInput(AccountInput):
    """Which client to remove."""


@input_type
class ChangeUserScopeInput(AccountInput):
    """A user's new scope."""

    scope: Scope = about("What the user may do from now on.")


@input_type
class RotateApiClientSecretInput(AccountInput):
    """Which client needs a new secret."""

    overlap_seconds: int = about(
        "How long the old secret still works, up to seven days. With 0, its tokens end too.",
        default=0,
    )


@input_type
class ChangePasswordInput(MutationInput):
    """The caller's old and new passwords."""

    password: str = about("The present password.")
    new_password: str = about("12 to 200 characters.")
