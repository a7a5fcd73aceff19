"""A sandbox's ready-made users and clients, one of each for every role."""

from domain.participants import PARTICIPANT_SCOPES, Scope
from services.access import accounts
from services.access.passwords import may_sign_in, user_by_email
from services.market import Tx
from services.records.rehearsal import rehearsal_companies
from services.sandbox.story import OWN_COMPANY, RIVAL_COMPANY
from store.tables.access import AccountRow

ROLES = {
    **{s.value: (s, OWN_COMPANY if s in PARTICIPANT_SCOPES else None) for s in Scope},
    "rival-bidder": (Scope.BIDDER, RIVAL_COMPANY),
}


def _roles(tx: Tx) -> dict[str, tuple[Scope, str | None]]:
    """A rehearsal's traders act for its own companies. If it has too few, it has fewer traders."""
    if (companies := rehearsal_companies(tx)) is None:
        return dict(ROLES)
    codes: dict[str | None, str | None] = {None: None}
    codes.update(zip((OWN_COMPANY, RIVAL_COMPANY), companies, strict=False))
    return {role: (scope, codes[own]) for role, (scope, own) in ROLES.items() if own in codes}


def add_users(tx: Tx) -> None:
    """They have no passwords, and are reached only through `visitor`."""
    for role, (scope, participant) in _roles(tx).items():
        if scope is not Scope.PUBLIC:
            accounts.add_user(tx, f"Sandbox {role}", _email(role), scope, participant)


def add_clients(tx: Tx) -> dict[str, dict[str, str]]:
    credentials = {}
    for role, (scope, participant) in _roles(tx).items():
        client, secret = accounts.add_client(tx, f"Sandbox {role} client", scope, participant)
        credentials[role] = {"client_id": client.id, "client_secret": secret}
    return credentials


def visitor(tx: Tx, role: str) -> AccountRow | None:
    """Whom one click signs in as. In a real market, nobody."""
    if not tx.market.is_sandbox or role not in ROLES:
        return None
    user = user_by_email(tx, _email(role))
    return user if user is not None and may_sign_in(tx, user) else None


def _email(role: str) -> str:
    return f"{role}@sandbox.example"
