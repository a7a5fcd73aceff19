"""The tree against RFC 6962's own recursive definitions, written out here."""

import hashlib

from domain.log.merkle import (
    Span,
    consistency_path,
    frontier_after,
    inclusion_path,
    leaf_hash,
    span_hash,
)

ENTRIES = [str(number).encode() for number in range(40)]


def split(entries):
    return max(2**power for power in range(10) if 2**power < len(entries))


def mth(entries):
    if len(entries) == 1:
        return hashlib.sha256(b"\0" + entries[0]).digest()
    k = split(entries)
    return hashlib.sha256(b"\1" + mth(entries[:k]) + mth(entries[k:])).digest()


def path(m, entries):
    if len(entries) == 1:
        return []
    k = split(entries)
    if m < k:
        return [*path(m, entries[:k]), mth(entries[k:])]
    return [*path(m - k, entries[k:]), mth(entries[:k])]


def subproof(m, entries, whole):
    if m == len(entries):
        return [] if whole else [mth(entries)]
    k = split(entries)
    if m <= k:
        return [*subproof(m, entries[:k], whole), mth(entries[k:])]
    return [*subproof(m - k, entries[k:], False), mth(entries[:k])]


def hashes(spans):
    frontiers = [[]]
    for index, entry in enumerate(ENTRIES):
        frontiers.append(frontier_after(index, frontiers[-1], leaf_hash(entry)))
    return [span_hash(s, frontiers[s.end - 1], leaf_hash(ENTRIES[s.end - 1])) for s in spans]


def test_every_root_and_proof_of_small_trees():
    for size in range(1, len(ENTRIES) + 1):
        entries = ENTRIES[:size]
        assert hashes([Span(0, size)]) == [mth(entries)]
        for index in range(size):
            assert hashes(inclusion_path(index, size)) == path(index, entries)
            assert hashes(consistency_path(index + 1, size)) == subproof(index + 1, entries, True)
