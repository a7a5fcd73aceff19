"""A request that is sent again with the same key is applied once."""

from collections.abc import Callable
from typing import TypeVar, cast

from domain.error_codes import ErrorCode
from domain.errors import refusal, refuse_if_any
from domain.text import text_faults
from services.market import Tx
from store.tables.platform import IdempotencyRow

T = TypeVar("T")


def earlier_use(tx: Tx, key: str, fingerprint: str) -> IdempotencyRow | None:
    refuse_if_any(text_faults(key, "idempotency_key", one_line=False))
    row = tx.session.get(IdempotencyRow, (tx.actor.id, key))
    if row is not None and row.fingerprint != fingerprint:
        message = "This idempotency key was already used for a different request."
        raise refusal(ErrorCode.IDEMPOTENCY_KEY_REUSED, message, "idempotency_key")
    return row


def once(tx: Tx, key: str, fingerprint: str, act: Callable[[], T]) -> T:
    """Act, and keep the JSON outcome in the same transaction. A refusal leaves the key unused."""
    if (row := earlier_use(tx, key, fingerprint)) is not None:
        return cast(T, row.outcome)
    outcome = act()
    tx.session.add(
        IdempotencyRow(
            caller=tx.actor.id, key=key, fingerprint=fingerprint, outcome=outcome, created_at=tx.now
        )
    )
    return outcome
