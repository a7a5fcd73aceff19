"""A bidder's proof of a change to one of its portfolios."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ftr_client.errors import BadInput, Disproved
from ftr_client.notes import Checkpoint, EntryProof, VerifierKey


@dataclass(frozen=True, slots=True, kw_only=True)
class Receipt:
    """The log's entry holds only the hash of `statement`, which holds the hash of `tranches`."""

    proof: EntryProof
    auction: str
    statement: str | None = None
    tranches: str | None = None

    @staticmethod
    def parse(text: str) -> "Receipt":
        """A portfolio's `receiptFile`, or else its bare `receipt`."""
        try:
            given = json.loads(text) if text.lstrip().startswith("{") else {"receipt": text}
            proof = EntryProof.parse(given["receipt"])
            entry = json.loads(proof.entry)
            parts = [given.get(name) for name in ("statement", "tranches")]
            if entry["kind"] != "portfolio" or not all(isinstance(p, str | None) for p in parts):
                raise ValueError("not a portfolio's")
            auction = str(entry["subject"])
        except (ValueError, KeyError, TypeError, AttributeError):
            raise BadInput("The text is not a portfolio's receipt.") from None
        return Receipt(proof=proof, auction=auction, statement=parts[0], tranches=parts[1])

    @property
    def terms(self) -> dict[str, Any]:
        """The participant, period, status and so on. Empty for a bare receipt."""
        return dict(json.loads(self.statement or "{}"))

    @property
    def was_withdrawn_by_market(self) -> bool:
        return self.terms.get("by") == "market" and self.terms["status"] != "SUBMITTED"

    def verify(self, keys: Sequence[VerifierKey]) -> Checkpoint:
        """Raises `Disproved` unless one of the keys signs exactly this portfolio."""
        checkpoint, entry = self.proof.verify(keys), json.loads(self.proof.entry)
        place = f"The receipt for entry {self.proof.index}"
        if self.statement is not None and sha256_of(self.statement) != entry["commitment"]:
            raise Disproved(f"{place} has another statement than the log commits to.")
        if self.tranches is not None and sha256_of(self.tranches) != self.terms.get("tranches"):
            raise Disproved(f"{place} has other tranches than the log commits to.")
        return checkpoint


def sha256_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
