"""The key that signs the log: making it, replacing it, and declaring a restore.

It is in the database, so every server has the same one. A key that is replaced is erased.
"""

import secrets

from domain.errors import refuse_if_any
from domain.log.merkle import Span
from domain.log.notes import LogKey, in_base64
from domain.participants import Scope
from domain.text import MAX_REASON, text_faults
from services.market import Tx
from services.public_log.writing import add_entry
from store import events, log
from store.settings import get_setting, put_setting

_SETTING = "log.signing_key"
KEY_ROTATED_EVENT = "log.key_rotated"


def is_started(tx: Tx) -> bool:
    return get_setting(tx.session, _SETTING) is not None


def current_key(tx: Tx) -> LogKey:
    stored = get_setting(tx.session, _SETTING)
    return LogKey(name=stored["name"], seed=bytes.fromhex(stored["seed"]))


def start_log(tx: Tx) -> None:
    """Its first entry holds the head of the event log, which ties in all that came before."""
    key = _new_key(tx, _new_name())
    count, last_hash = events.head(tx.session)
    facts = {"key": key.verifier, "events": count, "last_event_hash": last_hash}
    add_entry(tx, "start", "log", facts)


def rotate_key(tx: Tx, reason: str) -> str:
    """Sign with a new key from now on, and give its verifier. The old key vouches for it."""
    tx.require(Scope.OPERATOR)
    refuse_if_any(text_faults(reason, "reason", most=MAX_REASON))
    old = current_key(tx)
    key = _new_key(tx, old.name)
    facts = {"key": key.verifier, "handover": old.handover(key), "reason": reason.strip()}
    add_entry(tx, "key", "log", facts)
    tx.record(KEY_ROTATED_EVENT, "log", {"key": key.verifier, "reason": reason.strip()})
    return key.verifier


def declare_restore(tx: Tx) -> None:
    """Entries made after the backup are lost, and new ones will take their places.

    One log must never sign two histories, so the restored one goes on under a new name and key.
    """
    old, size = current_key(tx), log.size(tx.session)
    (root,) = log.span_hashes(tx.session, [Span(0, size)])
    key = _new_key(tx, _new_name())
    restored = {"origin": old.name, "size": size, "root": in_base64(root)}
    facts = {"key": key.verifier, "handover": old.handover(key), "restored": restored}
    add_entry(tx, "restore", "log", facts)


def _new_name() -> str:
    return f"ftr-market/{secrets.token_hex(8)}"


def _new_key(tx: Tx, name: str) -> LogKey:
    key = LogKey(name=name, seed=secrets.token_bytes(32))
    put_setting(tx.session, _SETTING, {"name": name, "seed": key.seed.hex()})
    return key
