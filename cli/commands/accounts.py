"""`ftr user` and `ftr client`: the first administrator, and a way back in for a lost one."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from cli.market_options import DataOption, market_in
from cli.output import Format, FormatOption, Listing, progress, say, show
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope

if TYPE_CHECKING:
    from services.market import Tx
    from store.tables.access import AccountRow

app = typer.Typer()
users = typer.Typer(help="People who sign in.", no_args_is_help=True)
clients = typer.Typer(help="Programs that sign in.", no_args_is_help=True)
app.add_typer(users, name="user")
app.add_typer(clients, name="client")

ScopeOption = Annotated[Scope, typer.Option(help="What it may do.")]
ParticipantOption = Annotated[str | None, typer.Option(help="A bidder's or non-bidder's company.")]


def _new_password_hash() -> str:
    """Never a flag, which other users of the machine could read."""
    from services.access.passwords import hash_password

    if sys.stdin.isatty():
        return hash_password(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    return hash_password(sys.stdin.readline().rstrip("\r\n"))


def _user(tx: "Tx", email: str) -> "AccountRow":
    from services.access.passwords import user_by_email

    if (user := user_by_email(tx, email)) is None:
        raise refusal(ErrorCode.NOT_FOUND, f"There is no user {email}.")
    return user


def _warn_if_unapproved(account: "AccountRow") -> None:
    if account.unapproved_group:
        progress(f"Until {account.participant} approves this login, it sees only its own bids.")


@users.command("add")
def add_user(
    email: str,
    scope: ScopeOption,
    name: Annotated[str | None, typer.Option(help="Otherwise the email address.")] = None,
    participant: ParticipantOption = None,
    data: DataOption = None,
) -> None:
    """Add a user. The password is asked for, or read from standard input."""
    from services.access import accounts
    from services.actor import acting_as

    password_hash = _new_password_hash()
    with market_in(data, create=True).write(acting_as(Scope.ADMIN)) as tx:
        user = accounts.add_user(tx, name or email, email, scope, participant, password_hash)
    say(f"{email} can now sign in, with the scope {scope}.")
    _warn_if_unapproved(user)


@users.command("password")
def set_password(email: str, data: DataOption = None) -> None:
    """Set a user's password, and end the user's sign-ins."""
    from services.access import accounts
    from services.actor import acting_as

    market, password_hash = market_in(data), _new_password_hash()
    with market.write(acting_as(Scope.ADMIN)) as tx:
        user = _user(tx, email)
        accounts.impose_password(tx, user.id, password_hash)
    say(f"{email} has a new password.")
    _warn_if_unapproved(user)


@users.command("reset-second-factor")
def reset_second_factor(email: str, data: DataOption = None) -> None:
    """Remove a user's lost authenticator, and end the user's sign-ins."""
    from services.access import second_factor
    from services.actor import acting_as

    with market_in(data).write(acting_as(Scope.ADMIN)) as tx:
        user = _user(tx, email)
        second_factor.reset(tx, user.id)
    say(f"{email} has no second factor now.")
    _warn_if_unapproved(user)


@clients.command("add")
def add_client(
    name: str,
    scope: ScopeOption,
    participant: ParticipantOption = None,
    data: DataOption = None,
    output: FormatOption = Format.TABLE,
) -> None:
    """Add an API client, and show its secret this once."""
    from services.access import accounts
    from services.actor import acting_as

    with market_in(data, create=True).write(acting_as(Scope.ADMIN)) as tx:
        client, secret = accounts.add_client(tx, name, scope, participant)
    credentials = {"client_id": client.id, "client_secret": secret}
    show(output, credentials, Listing.of([credentials]))
    _warn_if_unapproved(client)
