"""The checks on staff at work: two held changes, and a login that a company did not ask for."""

from collections.abc import Callable
from datetime import timedelta

from domain.error_codes import ErrorCode
from domain.errors import Refusal
from domain.participants import ParticipantStatus, Scope
from services.access import accounts
from services.actor import SYSTEM, Actor
from services.approvals import deciding
from services.approvals.policy import set_two_person_policy
from services.market import Tx
from services.participants.changes import set_status
from services.sandbox.story import NOW, OWN_COMPANY, RIVAL_COMPANY, Script, Stage
from services.sandbox.visitors import visitor
from store.tables.access import AccountKind


def _user(stage: Stage, role: str) -> Actor:
    with stage.market.read(SYSTEM) as tx:
        user = visitor(tx, role)
    assert user is not None
    return Actor(user.id, frozenset({Scope(user.scope)}), user.participant)


def _request(stage: Stage, change: Callable[[Tx], None]) -> str:
    try:
        with stage.market.write(_user(stage, "operator")) as tx:
            change(tx)
    except Refusal as refused:
        if refused.faults[0].code == ErrorCode.AWAITING_APPROVAL:
            return str(refused.faults[0].path[-1])
        raise
    raise AssertionError("the change was not held")


def try_the_two_person_policy(stage: Stage) -> None:
    """It ends up off, so that one visitor can do everything."""
    admin, cancelled = _user(stage, "admin"), ParticipantStatus.CANCELLED
    with stage.market.write(admin) as tx:
        set_two_person_policy(tx, on=True)
    held = _request(stage, lambda tx: set_status(tx, RIVAL_COMPANY, cancelled, "It has left."))
    with stage.market.write(admin) as tx:
        deciding.reject(tx, held, "That is the wrong company.")
    held = _request(stage, lambda tx: set_two_person_policy(tx, on=False))
    with stage.market.write(admin) as tx:
        deciding.approve(tx, held, deciding.prepare_approval(tx, held))


def remove_an_unwanted_login(stage: Stage) -> None:
    with stage.market.write(_user(stage, "admin")) as tx:
        client, _ = accounts.add_client(tx, "Support tool", Scope.NON_BIDDER, OWN_COMPANY)
    with stage.market.write(_user(stage, "bidder")) as tx:
        accounts.remove_account(tx, client.id, AccountKind.CLIENT)


SCENES: Script = [
    (NOW - timedelta(days=2), try_the_two_person_policy),
    (NOW - timedelta(days=2), remove_an_unwanted_login),
]
