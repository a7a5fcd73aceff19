"""Approving a company's logins, their history, and the second factor.

A key or a code goes from `act` to the payload in memory, so a repeated request gets none.
"""

import json
from collections.abc import AsyncGenerator, Callable
from typing import Any, TypeVar

from api.context import Info, change, connection, follow, load, prepared_change, read
from api.oauth.pages import qr_code
from api.schema.access import Account
from api.schema.common import Connection, MutationInput, Payload
from api.schema.fields import MEMBERS, field_of, mutation, query, subscription
from api.schema.sign_in_checks import (
    SIGNED_IN,
    AccessEvent,
    ApproveAccountInput,
    ApproveAccountPayload,
    BeginSecondFactorInput,
    BeginSecondFactorPayload,
    CompanyRecoveryCodePayload,
    ConfirmSecondFactorInput,
    ConfirmSecondFactorPayload,
    NewCompanyRecoveryCodeInput,
    RecoverCompanyAccessInput,
    RemoveSecondFactorInput,
    RequireSecondFactorInput,
    ResetSecondFactorInput,
    SecondFactor,
)
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from services.access import history, passwords, people, recovery, second_factor
from services.market import Tx
from store.events import Event
from store.paging import Page, PageRequest
from store.tables.access import AccountRow
from store.tables.platform import EventRow

T = TypeVar("T")


async def _unstored(
    info: Info,
    input: MutationInput,
    act: Callable[[Tx], T],
    prepare: Callable[[Tx], object] = lambda _: None,
) -> T | None:
    made: list[T] = []
    await prepared_change(info, input, prepare, lambda tx, _: made.append(act(tx)), lambda *_: None)
    return made[0] if made else None


def _user(tx: Tx) -> AccountRow:
    user = tx.session.get_one(AccountRow, tx.actor.id)
    if user.email is None:
        raise refusal(ErrorCode.NOT_A_USER, "A client has no second factor.")
    return user


def _event(event: Event | EventRow, data: dict[str, Any], by: str) -> AccessEvent:
    return AccessEvent(
        cursor=str(event.cursor),
        at=event.at,
        what=data["what"],
        by=by,
        subject=event.subject,
        account_name=data.get("name"),
        unapproved="standing" in data,
    )


@field_of(Account, Scope.ADMIN, *MEMBERS)
async def added_by(root: Account, info: Info) -> str | None:
    """Who added it. For an applicant's contact, that is whoever approved the application."""
    return await load(info, history.makers_of, root.id)


@field_of(Account, Scope.ADMIN, *MEMBERS)
async def has_second_factor(root: Account, info: Info) -> bool:
    """Whether signing in asks this user for a code."""
    return await load(info, second_factor.recovery_codes_left, root.id) is not None


@query(*MEMBERS)
async def access_history(
    info: Info, first: int = 100, after: str | None = None
) -> Connection[AccessEvent]:
    """Who changed your company's logins, and which staff read its bids. Newest first."""

    def fetch(tx: Tx, request: PageRequest) -> Page[AccessEvent]:
        page = history.access_history(tx, request)
        names = people.described(tx, {row.actor for row in page.items})
        return page.map(lambda row: _event(row, json.loads(row.data), names[row.actor]))

    return await connection(info, first, after, fetch)


@subscription(*MEMBERS)
async def access_changes(info: Info, after: str | None = None) -> AsyncGenerator[AccessEvent, None]:
    """Your company's `accessHistory`, as it grows."""
    async for event in follow(info, after, await read(info, history.access_events)):
        yield _event(event, event.data, await load(info, people.described, event.actor) or "")


@mutation(Scope.BIDDER)
async def approve_account(info: Info, input: ApproveAccountInput) -> ApproveAccountPayload:
    """Open your company's bids to a login that staff added or reset. Check who holds it first."""
    return await change(
        info,
        input,
        lambda tx: recovery.approve_account(tx, input.id, input.unapproved_since),
        lambda tx, _: ApproveAccountPayload(
            account=Account.of(tx.session.get_one(AccountRow, input.id))
        ),
    )


@mutation(Scope.BIDDER)
async def new_company_recovery_code(
    info: Info, input: NewCompanyRecoveryCodeInput
) -> CompanyRecoveryCodePayload:
    """Make the code that `recoverCompanyAccess` takes. It replaces any earlier one."""
    return CompanyRecoveryCodePayload(code=await _unstored(info, input, recovery.new_company_code))


@mutation(Scope.BIDDER)
async def recover_company_access(info: Info, input: RecoverCompanyAccessInput) -> Payload:
    """Approve your own login, with the company's recovery code.

    Without the code, the company must have had no approved login for seven days.
    """
    return await change(
        info, input, lambda tx: recovery.recover(tx, input.code), lambda *_: Payload()
    )


@query(*SIGNED_IN)
async def second_factor_(info: Info) -> SecondFactor:
    """Whether you have a second factor, and must."""

    def find(tx: Tx) -> SecondFactor:
        left = second_factor.recovery_codes_left(tx, [tx.actor.id]).get(tx.actor.id)
        return SecondFactor(
            in_use=left is not None,
            recovery_codes_left=left or 0,
            required=second_factor.is_required(tx, tx.actor.participant),
        )

    return await read(info, find)


@mutation(*SIGNED_IN)
async def begin_second_factor(
    info: Info, input: BeginSecondFactorInput
) -> BeginSecondFactorPayload:
    """Get a key for an authenticator app. It counts once `confirmSecondFactor` proves it."""
    key = await _unstored(
        info,
        input,
        lambda tx: second_factor.begin_setup(tx, _user(tx)),
        lambda tx: passwords.check_password(
            tx.market, _user(tx).email or "", input.password, info.context.address
        ),
    )
    if key is None:
        return BeginSecondFactorPayload()
    return BeginSecondFactorPayload(key=key.text, uri=key.uri, qr_code=qr_code(key.uri))


@mutation(*SIGNED_IN)
async def confirm_second_factor(
    info: Info, input: ConfirmSecondFactorInput
) -> ConfirmSecondFactorPayload:
    """Finish setting up. From now on, signing in asks for a code."""
    codes = await _unstored(
        info,
        input,
        lambda tx: second_factor.finish_setup(tx, _user(tx), input.code),
        lambda tx: second_factor.count_try(tx.market, tx.actor.id),
    )
    return ConfirmSecondFactorPayload(recovery_codes=codes)


@mutation(*SIGNED_IN)
async def remove_second_factor(info: Info, input: RemoveSecondFactorInput) -> Payload:
    """Remove your own. If one is required, you set up another as you next sign in."""
    await _unstored(
        info,
        input,
        lambda tx: second_factor.remove_own(tx, _user(tx), input.code),
        lambda tx: second_factor.count_try(tx.market, tx.actor.id),
    )
    return Payload()


@mutation(Scope.ADMIN, Scope.BIDDER)
async def reset_second_factor(info: Info, input: ResetSecondFactorInput) -> Payload:
    """Remove another user's lost second factor. It counts as a reset, as a new password does."""
    return await change(
        info, input, lambda tx: second_factor.reset(tx, input.id), lambda *_: Payload()
    )


@mutation(Scope.ADMIN, Scope.BIDDER)
async def require_second_factor(info: Info, input: RequireSecondFactorInput) -> Payload:
    """An administrator sets the rule for staff, and a bidder for its company's users."""
    return await change(
        info,
        input,
        lambda tx: second_factor.set_required(tx, required=input.required),
        lambda *_: Payload(),
    )
