"""Adding entries. Everything that is passed here is public at once: never a bid or a bidder."""

import hashlib
import json
from collections.abc import Mapping
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Literal

from domain.periods import Month
from services.market import Tx
from store import log
from store.files import put_file

EntryKind = Literal[
    "start",
    "key",
    "restore",
    "window",
    "portfolio",
    "close",
    "result",
    "register",
    "assignment",
    "import",
    "import-reversal",
    "prices",
    "rentals",
    "settlement",
]


def add_entry(
    tx: Tx,
    kind: EntryKind,
    subject: object,
    facts: Mapping[str, object],
    files: Mapping[str, bytes] | None = None,
    sealed: str | None = None,
) -> int:
    """Give the new entry's index. It names each file by its SHA-256, and anyone can fetch them.

    Anything that grows with the market goes in a file, since a tile holds entries of up to 64 KiB.
    Of `sealed`, only the hash is public until a later entry discloses it.
    """
    entry = {"kind": kind, "subject": subject, "at": tx.now, **facts}
    if files:
        entry["files"] = {name: put_file(tx.session, content) for name, content in files.items()}
    if sealed is not None:
        entry["sealed"] = sha256_of(sealed)
    return log.append(tx.session, kind, str(subject), as_json(entry), sealed)


def as_json(facts: Mapping[str, object]) -> str:
    """One line of ASCII. Amounts are text, so that no reader takes them as floats."""
    return json.dumps(facts, default=_as_text, separators=(",", ":"))


def sha256_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _as_text(value: object) -> str:
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat(timespec="microseconds")
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, date | Month):
        return str(value)
    raise TypeError(f"a log entry cannot hold a {type(value).__name__}")
