"""The C2SP text formats signed-note, tlog-checkpoint and tlog-proof, with Ed25519 keys."""

import base64
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

_ED25519 = b"\x01"


def in_base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


@dataclass(frozen=True, slots=True, kw_only=True)
class LogKey:
    """Its name is also the log's, which a checkpoint calls its origin."""

    name: str
    seed: bytes = field(repr=False)

    @property
    def verifier(self) -> str:
        """The public half, as `name+id+key`."""
        return f"{self.name}+{self._id.hex()}+{in_base64(self._public)}"

    def sign(self, text: str) -> str:
        """A signed note. The text ends with a newline."""
        signature = Ed25519PrivateKey.from_private_bytes(self.seed).sign(text.encode())
        return f"{text}\n— {self.name} {in_base64(self._id + signature)}\n"

    def checkpoint(self, size: int, root: bytes) -> str:
        return self.sign(f"{self.name}\n{size}\n{in_base64(root)}\n")

    def handover(self, successor: "LogKey") -> str:
        """A note that lets whoever trusts this key trust the next one."""
        return self.sign(f"ftr-market log key handover v1\n{successor.verifier}\n")

    @property
    def _public(self) -> bytes:
        public = Ed25519PrivateKey.from_private_bytes(self.seed).public_key()
        return _ED25519 + public.public_bytes_raw()

    @property
    def _id(self) -> bytes:
        return hashlib.sha256(self.name.encode() + b"\n" + self._public).digest()[:4]


def proof_text(entry: bytes, index: int, path: Sequence[bytes], checkpoint: str) -> str:
    """The entry itself travels in the `extra` line."""
    head = ["c2sp.org/tlog-proof@v1", f"extra {in_base64(entry)}", f"index {index}"]
    return "\n".join([*head, *map(in_base64, path), "", checkpoint])
