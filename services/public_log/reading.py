"""Checkpoints, entries and proofs. Anyone may read them."""

import json
from typing import Any

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.log.merkle import Span, consistency_path, inclusion_path
from domain.log.notes import proof_text
from services.market import Tx
from services.public_log.keys import current_key
from store import log
from store.files import get_file

MAX_ENTRIES = 1_000
TILE_WIDTH = 256


def checkpoint(tx: Tx, size: int | None = None) -> str:
    """Signed by today's key, for the whole log or for its first `size` entries."""
    size = log.size(tx.session) if size is None else size
    (root,) = log.span_hashes(tx.session, [Span(0, size)])
    return current_key(tx).checkpoint(size, root)


def entry_proof(tx: Tx, index: int) -> str:
    """A tlog-proof that the latest checkpoint includes an entry."""
    size = _size_of_at_least(tx, index + 1)
    path = log.span_hashes(tx.session, inclusion_path(index, size))
    (content,) = log.contents(tx.session, index, index + 1)
    return proof_text(content.encode(), index, path, checkpoint(tx, size))


def consistency_proof(tx: Tx, old_size: int, size: int) -> list[bytes]:
    _size_of_at_least(tx, size)
    if not 1 <= old_size <= size:
        message = f"The earlier size must be from 1 to the later size, {size:,}."
        raise refusal(ErrorCode.INVALID_INPUT, message)
    return log.span_hashes(tx.session, consistency_path(old_size, size))


def entries(tx: Tx, start: int, end: int | None = None) -> list[str]:
    """From `start` up to but not including `end`, and at most `MAX_ENTRIES` of them."""
    last = start + MAX_ENTRIES
    return log.contents(tx.session, start, last if end is None else min(end, last))


def entry(tx: Tx, index: int) -> dict[str, Any]:
    _size_of_at_least(tx, index + 1)
    return dict(json.loads(log.contents(tx.session, index, index + 1)[0]))


def entry_file(tx: Tx, index: int, name: str) -> bytes:
    """Only the files that an entry names are public. Others in the store can hold bids."""
    if (sha256 := entry(tx, index).get("files", {}).get(name)) is None:
        raise refusal(ErrorCode.NOT_FOUND, f"Entry {index} names no file {name[:80]!r}.")
    return get_file(tx.session, sha256)


def handovers(tx: Tx) -> list[str]:
    """Each signed note by which one key passed to the next, oldest first."""
    changes = [*log.indexes_of(tx.session, "key"), *log.indexes_of(tx.session, "restore")]
    return [entry(tx, index)["handover"] for index in sorted(changes)]


def hash_tile(tx: Tx, level: int, number: int, width: int) -> bytes:
    """C2SP tlog-tiles: the hashes of `width` subtrees of 256 ** level entries each."""
    each, first = TILE_WIDTH**level, number * TILE_WIDTH
    _size_of_at_least(tx, (first + width) * each)
    spans = [Span(place * each, (place + 1) * each) for place in range(first, first + width)]
    return b"".join(log.span_hashes(tx.session, spans))


def entry_bundle(tx: Tx, number: int, width: int) -> bytes:
    """C2SP tlog-tiles: `width` entries, each after its length in two bytes."""
    first = number * TILE_WIDTH
    _size_of_at_least(tx, first + width)
    found = (content.encode() for content in log.contents(tx.session, first, first + width))
    return b"".join(len(content).to_bytes(2, "big") + content for content in found)


def _size_of_at_least(tx: Tx, needed: int) -> int:
    if (size := log.size(tx.session)) < needed:
        raise refusal(ErrorCode.NOT_FOUND, f"The log has only {size:,} entries.")
    return size
