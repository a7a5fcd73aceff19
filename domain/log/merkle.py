"""The Merkle tree of RFC 6962, section 2.1.

A *span* is a run of entries, from `start` up to but not including `end`, that forms one node of
the tree. The *frontier* of a tree is the hashes of its largest whole subtrees, from left to right:
one for each bit that is set in its size. It is all that is needed to add an entry.
"""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

HASH_BYTES = 32


class Span(NamedTuple):
    start: int
    end: int


def leaf_hash(entry: bytes) -> bytes:
    return hashlib.sha256(b"\x00" + entry).digest()


def _fold(left_hashes: Sequence[bytes], right: bytes) -> bytes:
    for left in reversed(left_hashes):
        right = hashlib.sha256(b"\x01" + left + right).digest()
    return right


def frontier_after(index: int, before: Sequence[bytes], leaf: bytes) -> list[bytes]:
    """The frontier once entry `index` is added to a tree whose frontier was `before`."""
    kept = (index + 1).bit_count() - 1
    return [*before[:kept], _fold(before[kept:], leaf)]


def span_hash(span: Span, before_last: Sequence[bytes], last_leaf: bytes) -> bytes:
    """A span's hash, from its last leaf and the frontier just before that leaf."""
    return _fold(before_last[span.start.bit_count() :], last_leaf)


def _middle(span: Span) -> int:
    """A span splits after the largest power of two that is below its length."""
    return span.start + (1 << (span.end - span.start - 1).bit_length() - 1)


def inclusion_path(index: int, size: int) -> list[Span]:
    """The spans whose hashes lead from an entry to the root, from the leaf up."""
    span, path = Span(0, size), []
    while span.end - span.start > 1:
        left, right = Span(span.start, _middle(span)), Span(_middle(span), span.end)
        span, sibling = (left, right) if index < left.end else (right, left)
        path.append(sibling)
    return path[::-1]


def consistency_path(old_size: int, size: int) -> list[Span]:
    """The spans whose hashes show that a tree starts with an older one of at least one entry."""
    span, path = Span(0, size), []
    while span.end != old_size:
        left, right = Span(span.start, _middle(span)), Span(_middle(span), span.end)
        span, sibling = (left, right) if old_size <= left.end else (right, left)
        path.append(sibling)
    if span.start:
        path.append(span)
    return path[::-1]
