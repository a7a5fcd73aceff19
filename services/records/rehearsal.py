"""A rehearsal is a sandbox that began as a copy of a real market."""

from collections.abc import Sequence

from services.market import Tx
from store.settings import get_setting, put_setting

_SETTING = "sandbox.rehearsal"


def mark_rehearsal(tx: Tx, companies: Sequence[str]) -> None:
    put_setting(tx.session, _SETTING, list(companies))


def rehearsal_companies(tx: Tx) -> list[str] | None:
    """The companies that its ready-made trader and rival act for. None if it is no rehearsal."""
    found: list[str] | None = get_setting(tx.session, _SETTING) if tx.market.is_sandbox else None
    return found
