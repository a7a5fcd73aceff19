"""Users, API clients and the caller.

A secret or a link goes from `act` to `show` in memory, so it is never stored, and a request that
is repeated with its idempotency key gets none.
"""

from collections.abc import Callable
from datetime import timedelta

from api.context import Info, change, connection, prepared_change, read
from api.schema.access import (
    Account,
    AccountInput,
    AddApiClientInput,
    AddUserInput,
    ApiClientPayload,
    ChangePasswordInput,
    ChangeUserScopeInput,
    RemoveApiClientInput,
    RemoveUserInput,
    ResetUserPasswordInput,
    RotateApiClientSecretInput,
    UserPayload,
    Viewer,
)
from api.schema.common import Connection, MutationInput, Payload
from api.schema.fields import MEMBERS, PUBLIC, mutation, query
from api.schema.participants import Participant
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from services.access import accounts, passwords
from services.market import Tx
from services.records.participants import get_participant
from store.tables.access import AccountKind, AccountRow

_MANAGERS = (Scope.ADMIN, Scope.BIDDER)
_SIGNED_IN = tuple(scope for scope in Scope if scope is not PUBLIC)
_REMOVED = "Whether to list those that have been removed, too."
_Act = Callable[[Tx], tuple[str, str | None]]


async def _with_secret(info: Info, input: MutationInput, act: _Act) -> tuple[Account, str | None]:
    secrets: list[str | None] = [None]

    def keep_secret(tx: Tx) -> str:
        account_id, secrets[0] = act(tx)
        return account_id

    row = await change(info, input, keep_secret, lambda tx, id: tx.session.get_one(AccountRow, id))
    return Account.of(row), secrets[0]


async def _user_change(info: Info, input: MutationInput, act: _Act) -> UserPayload:
    user, link = await _with_secret(info, input, act)
    return UserPayload(user=user, setup_url=link)


async def _client_change(info: Info, input: MutationInput, act: _Act) -> ApiClientPayload:
    client, secret = await _with_secret(info, input, act)
    return ApiClientPayload(client=client, client_secret=secret)


async def _accounts(
    info: Info,
    kind: AccountKind,
    participant: str | None,
    first: int,
    after: str | None,
    removed: bool,
) -> Connection[Account]:
    return await connection(
        info,
        first,
        after,
        lambda tx, page: accounts.list_accounts(tx, kind, participant, page, removed).map(
            Account.of
        ),
    )


async def _remove(info: Info, input: AccountInput, kind: AccountKind) -> Payload:
    return await change(
        info, input, lambda tx: accounts.remove_account(tx, input.id, kind), lambda *_: Payload()
    )


@query(PUBLIC)
async def viewer(info: Info) -> Viewer | None:
    """The caller, or null without a token."""

    def find(tx: Tx) -> Viewer | None:
        if (account := tx.session.get(AccountRow, tx.actor.id)) is None:
            return None
        code = account.participant
        return Viewer(
            id=account.id,
            name=account.name,
            email=account.email,
            scopes=sorted(tx.actor.scopes),
            participant=Participant.of(get_participant(tx, code)) if code else None,
            unapproved_since=account.unapproved_since,
        )

    return await read(info, find)


@query(Scope.ADMIN, *MEMBERS, include_removed=_REMOVED)
async def users(
    info: Info,
    participant: str | None = None,
    first: int = 100,
    after: str | None = None,
    include_removed: bool = False,
) -> Connection[Account]:
    """Your company's users. An administrator sees everyone's."""
    return await _accounts(info, AccountKind.USER, participant, first, after, include_removed)


@query(Scope.ADMIN, *MEMBERS, include_removed=_REMOVED)
async def api_clients(
    info: Info,
    participant: str | None = None,
    first: int = 100,
    after: str | None = None,
    include_removed: bool = False,
) -> Connection[Account]:
    """Your company's API clients. An administrator sees everyone's."""
    return await _accounts(info, AccountKind.CLIENT, participant, first, after, include_removed)


@mutation(*_MANAGERS)
async def add_user(info: Info, input: AddUserInput) -> UserPayload:
    """Allocation Plan 5.3: nominate a user, who then chooses a password at `setupUrl`."""

    def act(tx: Tx) -> tuple[str, str]:
        user = accounts.add_user(tx, input.name, input.email, input.scope, input.participant)
        return user.id, accounts.new_setup_link(tx, user.id)

    return await _user_change(info, input, act)


@mutation(*_MANAGERS)
async def reset_user_password(info: Info, input: ResetUserPasswordInput) -> UserPayload:
    """Make a new `setupUrl` for a user who has lost a password."""
    return await _user_change(
        info, input, lambda tx: (input.id, accounts.new_setup_link(tx, input.id))
    )


@mutation(*_MANAGERS)
async def change_user_scope(info: Info, input: ChangeUserScopeInput) -> UserPayload:
    """Change what a user may do. Rights that are taken away end at once."""

    def act(tx: Tx) -> tuple[str, None]:
        accounts.change_scope(tx, input.id, input.scope)
        return input.id, None

    return await _user_change(info, input, act)


@mutation(*_MANAGERS)
async def remove_user(info: Info, input: RemoveUserInput) -> Payload:
    """Remove a user, whose tokens and open subscriptions end at once."""
    return await _remove(info, input, AccountKind.USER)


@mutation(*_MANAGERS)
async def add_api_client(info: Info, input: AddApiClientInput) -> ApiClientPayload:
    """Add a program that signs in with OAuth client credentials."""

    def act(tx: Tx) -> tuple[str, str]:
        client, secret = accounts.add_client(tx, input.name, input.scope, input.participant)
        return client.id, secret

    return await _client_change(info, input, act)


@mutation(*_MANAGERS)
async def rotate_api_client_secret(
    info: Info, input: RotateApiClientSecretInput
) -> ApiClientPayload:
    """Give a client a new secret."""
    overlap = timedelta(seconds=input.overlap_seconds)
    return await _client_change(
        info, input, lambda tx: (input.id, accounts.rotate_secret(tx, input.id, overlap))
    )


@mutation(*_MANAGERS)
async def remove_api_client(info: Info, input: RemoveApiClientInput) -> Payload:
    """Remove a client, whose tokens and open subscriptions end at once."""
    return await _remove(info, input, AccountKind.CLIENT)


@mutation(*_SIGNED_IN)
async def change_password(info: Info, input: ChangePasswordInput) -> Payload:
    """Change your own password. That ends all of your sign-ins, this one too."""

    def prepare(tx: Tx) -> str:
        email = tx.session.get_one(AccountRow, tx.actor.id).email
        if email is None:
            raise refusal(
                ErrorCode.NOT_A_USER, "A client has no password. Rotate its secret instead."
            )
        passwords.check_password(tx.market, email, input.password, info.context.address)
        return passwords.hash_password(input.new_password, "new_password")

    def act(tx: Tx, password_hash: str) -> None:
        accounts.set_password(tx, tx.session.get_one(AccountRow, tx.actor.id), password_hash)

    return await prepared_change(info, input, prepare, act, lambda *_: Payload())
