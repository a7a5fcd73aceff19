"""The public log's entries, and the hashes of its tree."""

from collections.abc import Collection, Sequence

from sqlalchemy import Row, func, insert, select
from sqlmodel import Session

from domain.log.merkle import HASH_BYTES, Span, frontier_after, leaf_hash, span_hash
from store.tables.log import LogEntryRow

_TABLE = LogEntryRow.metadata.tables["log_entry"]
_HASHES = select(_TABLE.c.position, _TABLE.c.frontier, _TABLE.c.leaf_hash)
_LAST = _HASHES.order_by(_TABLE.c.position.desc()).limit(1)
_INSERT = insert(_TABLE)


def size(session: Session) -> int:
    last = session.connection().scalar(select(func.max(_TABLE.c.position)))
    return 0 if last is None else int(last) + 1


def append(
    session: Session, kind: str, subject: str, content: str, sealed: str | None = None
) -> int:
    """Add an entry, inside a write transaction, and give its index."""
    connection, index, frontier = session.connection(), 0, list[bytes]()
    if last := connection.execute(_LAST).first():
        index = last.position + 1
        frontier = frontier_after(last.position, _split(last.frontier), last.leaf_hash)
    row = {"position": index, "kind": kind, "subject": subject, "content": content}
    hashes = {"leaf_hash": leaf_hash(content.encode()), "frontier": b"".join(frontier)}
    connection.execute(_INSERT, row | hashes | {"sealed": sealed})
    return index


def contents(session: Session, start: int, end: int) -> list[str]:
    wanted = _TABLE.c.position.between(start, end - 1)
    statement = select(_TABLE.c.content).where(wanted).order_by(_TABLE.c.position)
    return list(session.connection().scalars(statement))


def indexes_of(session: Session, kind: str, subject: str | None = None) -> list[int]:
    about = [] if subject is None else [_TABLE.c.subject == subject]
    statement = select(_TABLE.c.position).where(_TABLE.c.kind == kind, *about)
    return list(session.connection().scalars(statement.order_by(_TABLE.c.position)))


def latest_index(session: Session, kind: str, subject: str) -> int | None:
    wanted = _TABLE.c.kind == kind, _TABLE.c.subject == subject
    found: int | None = session.scalar(select(func.max(_TABLE.c.position)).where(*wanted))
    return found


def sealed_texts(session: Session, kind: str, subject: str) -> list[tuple[int, str]]:
    statement = select(_TABLE.c.position, _TABLE.c.sealed).order_by(_TABLE.c.position)
    wanted = statement.where(_TABLE.c.kind == kind, _TABLE.c.subject == subject)
    return [(index, text) for index, text in session.connection().execute(wanted)]


def frontier_before(session: Session, index: int) -> list[bytes]:
    return _split(_rows(session, [index])[index].frontier)


def span_hashes(session: Session, spans: Sequence[Span]) -> list[bytes]:
    rows = _rows(session, {span.end - 1 for span in spans})
    last_rows = ((span, rows[span.end - 1]) for span in spans)
    return [span_hash(span, _split(row.frontier), row.leaf_hash) for span, row in last_rows]


def _rows(session: Session, indexes: Collection[int]) -> dict[int, Row[int, bytes, bytes]]:
    found = session.connection().execute(_HASHES.where(_TABLE.c.position.in_(indexes)))
    return {row.position: row for row in found}


def _split(joined: bytes) -> list[bytes]:
    return [joined[at : at + HASH_BYTES] for at in range(0, len(joined), HASH_BYTES)]
