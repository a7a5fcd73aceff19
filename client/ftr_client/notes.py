"""Verifies the log's C2SP signed notes, checkpoints and proofs, and its RFC 6962 tree."""

import base64
import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from ftr_client.errors import BadInput, Disproved

_HANDOVER = "ftr-market log key handover v1"


def _decoded(text: str) -> bytes:
    data = base64.b64decode(text, validate=True)
    if base64.b64encode(data).decode() != text:
        raise ValueError("not the one way to write these bytes")
    return data


@dataclass(frozen=True, slots=True, kw_only=True)
class VerifierKey:
    """The public half of a log's key. Its name is the log's."""

    text: str
    name: str
    key_id: bytes
    public: bytes

    @staticmethod
    def parse(text: str) -> "VerifierKey":
        try:
            name, key_id, encoded = text.strip().split("+", 2)
            data = _decoded(encoded)
            expected = hashlib.sha256(name.encode() + b"\n" + data).digest()[:4]
            if len(data) != 33 or data[0] != 1 or bytes.fromhex(key_id) != expected:
                raise ValueError("not an Ed25519 key with its own id")
        except ValueError:
            message = f"{text[:120]!r} is not a verifier key. A market gives its own at /log/key."
            raise BadInput(message) from None
        return VerifierKey(text=text.strip(), name=name, key_id=expected, public=data[1:])

    def signed_text(self, note: str) -> str | None:
        """A note's text, if this key signed it. It may have a witness's signature too."""
        text, _, signatures = note.rpartition("\n\n")
        for line in signatures.splitlines():
            try:
                dash, name, encoded = line.split(" ")
                signature = _decoded(encoded)
                if (dash, name, signature[:4]) == ("—", self.name, self.key_id):
                    public = Ed25519PublicKey.from_public_bytes(self.public)
                    public.verify(signature[4:], f"{text}\n".encode())
                    return f"{text}\n"
            except (ValueError, InvalidSignature):
                continue
        return None


def successors(key: VerifierKey, handovers: Iterable[str]) -> list[VerifierKey]:
    """A trusted key, and then each key that the one before it vouched for."""
    keys = [key]
    for note in handovers:
        lines = (keys[-1].signed_text(note) or "").splitlines()
        if len(lines) == 2 and lines[0] == _HANDOVER:
            keys.append(VerifierKey.parse(lines[1]))
    return keys


@dataclass(frozen=True, slots=True, kw_only=True)
class Checkpoint:
    """The market's signed word that its log had `size` entries, whose tree has this root."""

    size: int
    root: bytes
    key: VerifierKey
    note: str

    @staticmethod
    def verified(note: str, keys: Sequence[VerifierKey]) -> "Checkpoint":
        for key in keys:
            if text := key.signed_text(note):
                try:
                    origin, size, root = text.splitlines()[:3]
                    if origin == key.name and size.isascii() and size.isdigit():
                        return Checkpoint(size=int(size), root=_decoded(root), key=key, note=note)
                except ValueError:
                    pass
                raise Disproved("The market signed a checkpoint that is not of its own log.")
        raise Disproved(
            f"The checkpoint has no valid signature by the trusted key {keys[-1].text}."
        )


def _leaf(entry: bytes) -> bytes:
    return hashlib.sha256(b"\x00" + entry).digest()


def _node(left: bytes, right: bytes) -> bytes:
    return hashlib.sha256(b"\x01" + left + right).digest()


def tree_root(entries: Iterable[bytes], size: int = 0, frontier: Sequence[bytes] = ()) -> bytes:
    """The root once `entries` are added to a tree of `size` entries.

    `frontier` is the hashes of that tree's largest whole subtrees, from left to right.
    """
    stack = list(frontier)
    if len(stack) != size.bit_count() or any(len(each) != 32 for each in stack):
        raise Disproved(f"The hashes before entry {size} do not fit a tree of that size.")
    for count, entry in enumerate(entries, size + 1):
        stack.append(_leaf(entry))
        for _ in range((count & -count).bit_length() - 1):
            stack[-2:] = [_node(*stack[-2:])]
    while len(stack) > 1:
        stack[-2:] = [_node(*stack[-2:])]
    return stack[0] if stack else hashlib.sha256().digest()


@dataclass(frozen=True, slots=True, kw_only=True)
class EntryProof:
    """A `c2sp.org/tlog-proof@v1` text, whose `extra` line holds the entry."""

    entry: bytes
    index: int
    path: tuple[bytes, ...]
    checkpoint_note: str

    @staticmethod
    def parse(text: str) -> "EntryProof":
        head, _, note = text.replace("\r\n", "\n").partition("\n\n")
        try:
            version, extra, index, *path = head.split("\n")
            if version != "c2sp.org/tlog-proof@v1" or not index.removeprefix("index ").isdigit():
                raise ValueError("another format")
            return EntryProof(
                entry=_decoded(extra.removeprefix("extra ")),
                index=int(index.removeprefix("index ")),
                path=tuple(map(_decoded, path)),
                checkpoint_note=note,
            )
        except ValueError:
            raise BadInput("The receipt is not a c2sp.org/tlog-proof@v1 text.") from None

    def verify(self, keys: Sequence[VerifierKey]) -> Checkpoint:
        """RFC 9162, section 2.1.3.2."""
        checkpoint = Checkpoint.verified(self.checkpoint_note, keys)
        place, last, running = self.index, checkpoint.size - 1, _leaf(self.entry)
        fits = place <= last
        for sibling in self.path:
            fits = fits and last > 0
            if place & 1 or place == last:
                running = _node(sibling, running)
                while place and not place & 1:
                    place, last = place >> 1, last >> 1
            else:
                running = _node(running, sibling)
            place, last = place >> 1, last >> 1
        if not fits or last or running != checkpoint.root:
            raise Disproved(f"The receipt for entry {self.index} does not lead to its checkpoint.")
        return checkpoint
