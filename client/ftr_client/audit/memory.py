"""Remembers the last checkpoint seen at each address, so that a rewritten log shows."""

import hashlib
import json
import os
from pathlib import Path

from ftr_client.errors import BadInput, Disproved, FtrError
from ftr_client.notes import Checkpoint, VerifierKey


def default_folder() -> Path:
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state") / "ftr-audit"


class Memory:
    def __init__(self, folder: Path, address: str) -> None:
        self._address = address
        self.path = folder / f"{hashlib.sha256(address.encode()).hexdigest()[:32]}.json"

    def recall(self) -> Checkpoint | None:
        return _read(self.path) if self.path.exists() else None

    def keep(self, checkpoint: Checkpoint) -> None:
        kept = {"address": self._address, "key": checkpoint.key.text, "checkpoint": checkpoint.note}
        self.path.parent.mkdir(parents=True, exist_ok=True)
        draft = self.path.with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps(kept, indent=2), encoding="utf-8")
        draft.replace(self.path)

    def set_aside(self) -> Path:
        """The old checkpoint is evidence against the market, so it is never deleted."""
        digest = hashlib.sha256(self.path.read_bytes()).hexdigest()[:8]
        return self.path.replace(self.path.with_suffix(f".{digest}.old"))


def check_against_remembered(folder: Path, checkpoint: Checkpoint) -> None:
    """Offline, two checkpoints of one log can be compared only if they are of the same size."""
    for seen in map(_read, sorted(folder.glob("*.json"))):
        is_same_place = (seen.key.name, seen.size) == (checkpoint.key.name, checkpoint.size)
        if is_same_place and seen.root != checkpoint.root:
            raise Disproved("History was rewritten: the log once had other entries up to this one.")


def _read(path: Path) -> Checkpoint:
    try:
        kept = json.loads(path.read_text(encoding="utf-8"))
        return Checkpoint.verified(kept["checkpoint"], [VerifierKey.parse(kept["key"])])
    except (ValueError, KeyError, TypeError, AttributeError, FtrError):
        raise BadInput(f"{path} is not a checkpoint that ftr-audit saved.") from None
