"""Who may see whose must-run affairs."""

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import PARTICIPANT_SCOPES, ParticipantRole, Scope
from services.market import Tx
from services.records.participants import get_participant, require_active

OFFICIALS = (Scope.CLEARING_MANAGER, Scope.OPERATOR, Scope.AUTHORITY)
READERS = (Scope.BIDDER, Scope.NON_BIDDER, *OFFICIALS)


def acting_generator(tx: Tx) -> str:
    """Part I, VI 2.2: every generator may take part, whether or not it trades FTRs."""
    tx.require(Scope.BIDDER)
    return require_active(tx, tx.actor.own_participant, ParticipantRole.GENERATOR).code


def whose(tx: Tx, wanted: str | None) -> str | None:
    """The participant whose records to give: the caller's own, or any for an official."""
    tx.require(*READERS)
    if not tx.actor.has(*PARTICIPANT_SCOPES):
        return wanted
    if wanted not in (None, tx.actor.own_participant):
        raise refusal(ErrorCode.FORBIDDEN, "A participant sees only its own must-run records.")
    return tx.actor.own_participant


def require_results_reader(tx: Tx) -> None:
    """Part I, VI 2.14.2: results go to all generators and purchasers."""
    if code := whose(tx, None):
        roles = get_participant(tx, code).roles
        if ParticipantRole.GENERATOR not in roles and ParticipantRole.PURCHASER not in roles:
            raise refusal(
                ErrorCode.FORBIDDEN, "Must-run results go only to generators and purchasers."
            )
