"""The register in the public log. From these entries, an outsider can rebuild every FTR."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from domain.periods import Month
from domain.register.ftrs import Ftr, FtrChangeKind
from domain.sharing import columns_of
from formats.tables import write_csv_columns
from services.market import Tx
from services.public_log.writing import EntryKind, add_entry
from store.register.entries import Entry

_HEADINGS = (
    *("ftr_id", "change", "period", "type", "source", "sink", "holder", "mw", "cost"),
    *("settled_elsewhere", "traded_mw", "price", "amount"),
)
_PRODUCT = ("product.type", "product.source", "product.sink")
_STANDING = ("holder", "volume_mw", "acquisition_cost")


@dataclass(frozen=True, slots=True, kw_only=True)
class LoggedChanges:
    """Changes as the log has them. Making this needs no write lock."""

    periods: list[Month]
    table: bytes

    @classmethod
    def of(cls, changes: Iterable[Entry]) -> "LoggedChanges":
        changes = list(changes)
        ftrs = [change.ftr for change in changes]
        ids, *terms = columns_of(ftrs, "id", "period", *_PRODUCT, *_STANDING)
        kinds, *trades = columns_of(changes, "kind", "traded_mw", "price", "amount")
        elsewhere = [ftr.settled and ftr.payment is None for ftr in ftrs]
        table = write_csv_columns(_HEADINGS, [ids, kinds, *terms, elsewhere, *trades])
        return cls(periods=sorted(set(terms[0])), table=table)

    def log(
        self,
        tx: Tx,
        kind: EntryKind,
        subject: object,
        facts: Mapping[str, object] | None = None,
        files: Mapping[str, bytes] | None = None,
    ) -> int:
        facts = {"periods": self.periods, **(facts or {})}
        return add_entry(tx, kind, subject, facts, {"register.csv": self.table, **(files or {})})


def log_register_changes(
    tx: Tx,
    kind: EntryKind,
    subject: object,
    changes: Iterable[Entry],
    facts: Mapping[str, object] | None = None,
    files: Mapping[str, bytes] | None = None,
) -> int:
    """Every change to an FTR but its settlement must be logged, or audits of its period fail."""
    return LoggedChanges.of(changes).log(tx, kind, subject, facts, files)


def as_they_stand(ftrs: Iterable[Ftr]) -> list[Entry]:
    return [Entry(ftr, FtrChangeKind.IMPORTED) for ftr in ftrs]
