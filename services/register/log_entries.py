"""The register in the public log. From these entries, an outsider can rebuild every FTR."""

from collections.abc import Iterable, Mapping

from domain.register.ftrs import Ftr, FtrChangeKind
from formats.tables import write_csv
from services.market import Tx
from services.public_log.writing import EntryKind, add_entry
from store.register.entries import Entry

_HEADINGS = (
    *("ftr_id", "change", "period", "type", "source", "sink", "holder", "mw", "cost"),
    *("settled_elsewhere", "traded_mw", "price", "amount"),
)


def log_register_changes(
    tx: Tx,
    kind: EntryKind,
    subject: object,
    changes: Iterable[Entry],
    facts: Mapping[str, object] | None = None,
    files: Mapping[str, bytes] | None = None,
) -> int:
    """Every change to an FTR but its settlement must be logged, or audits of its period fail."""
    changes = list(changes)
    periods = sorted({change.ftr.period for change in changes})
    table = {"register.csv": write_csv(_HEADINGS, map(_row, changes))}
    return add_entry(
        tx, kind, subject, {"periods": periods, **(facts or {})}, table | {**(files or {})}
    )


def as_they_stand(ftrs: Iterable[Ftr]) -> list[Entry]:
    return [Entry(ftr, FtrChangeKind.IMPORTED) for ftr in ftrs]


def _row(change: Entry) -> tuple[object, ...]:
    ftr, product = change.ftr, change.ftr.product
    return (
        *(ftr.id, change.kind, ftr.period, product.type, product.source, product.sink),
        *(ftr.holder, ftr.volume_mw, ftr.acquisition_cost, ftr.settled and ftr.payment is None),
        *(change.traded_mw, change.price, change.amount),
    )
