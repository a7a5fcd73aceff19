"""Who could be behind an account, worked out from the event log.

Whoever adds an account, or resets it, sees the secret or the link that opens it.
"""

import json
from collections.abc import Collection

from sqlmodel import col, select

from services.actor import SYSTEM
from services.market import Tx
from store.tables.access import AccountRow
from store.tables.platform import EventRow

ACCOUNT_EVENT = "account.changed"
_GIVES_A_WAY_IN = frozenset(
    {"added", "password link made", "secret rotated", "second factor reset"}
)


def hands_on(tx: Tx, account_id: str) -> set[str]:
    """An account, those that added or reset it, those that added or reset them, and so on.

    Two accounts count as one person if these sets meet. The command line is left out, or the
    accounts that found a market would all be one person.
    """
    found, latest = {account_id}, {account_id}
    while latest:
        changes = select(EventRow.actor, EventRow.data).where(
            EventRow.kind == ACCOUNT_EVENT, col(EventRow.subject).in_(latest)
        )
        latest = {
            actor
            for actor, data in tx.session.exec(changes)
            if json.loads(data)["what"] in _GIVES_A_WAY_IN and not actor.startswith(SYSTEM.id)
        } - found
        found |= latest
    return found


def described(tx: Tx, actors: Collection[str]) -> dict[str, str]:
    """Each actor in words that tell it from another of the same name, even once it is removed."""
    words = {
        actor: "The command line" if actor.startswith(f"{SYSTEM.id}:") else "The market"
        for actor in actors
    }
    for row in tx.session.exec(select(AccountRow).where(col(AccountRow.id).in_(actors))):
        words[row.id] = f"{row.name} ({row.participant or row.scope}, {row.email or row.id})"
    return words
