"""Where each running server says how far it has got with the requests that have reached it.

A report must get through while a long write holds the market's lock. On PostgreSQL it is a row that
is saved outside that lock. SQLite has no second writer, so there it is a file beside the database.
"""

import json
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path

from sqlalchemy.dialects.postgresql import insert
from sqlmodel import Session

from store.database import Database
from store.tables.platform import ServerRow

_TABLE = ServerRow.metadata.tables["server"]
_INSERT = insert(_TABLE)
_SAVE = _INSERT.on_conflict_do_update(
    index_elements=["id"], set_={"report": _INSERT.excluded.report}
)
_ALL = _TABLE.select()


@dataclass(frozen=True, slots=True, kw_only=True)
class ServerReport:
    """Its times are by the wall clock."""

    server: str
    made_at: datetime
    answered_until: datetime
    """No request that arrived before this is waiting at the server, and none will be."""
    waiting_since: dict[str, datetime]
    """For each company with a request waiting, when the earliest arrived."""
    expires: float
    """Seconds since the epoch. With no newer report by then, the server is taken for dead."""


def save_report(database: Database, report: ServerReport) -> None:
    text = json.dumps(asdict(report), default=datetime.isoformat)
    if database.is_sqlite:
        folder = _folder(database)
        folder.mkdir(0o700, exist_ok=True)
        draft = folder / f"{report.server}.new"
        draft.touch(0o600)
        draft.write_text(text)
        draft.replace(draft.with_suffix(".json"))
        return
    with database.engine.begin() as connection:
        connection.exec_driver_sql("SET LOCAL synchronous_commit = off")
        connection.execute(_SAVE, {"id": report.server, "report": text})


def remove_report(database: Database, server: str) -> None:
    if database.is_sqlite:
        (_folder(database) / f"{server}.json").unlink(missing_ok=True)
        return
    with database.engine.begin() as connection:
        connection.execute(_TABLE.delete().where(_TABLE.c.id == server))


def live_reports(database: Database, session: Session) -> list[ServerReport]:
    return [report for report in _reports(database, session) if report.expires > time.time()]


def remove_expired_reports(database: Database) -> None:
    with database.read() as session:
        reports = _reports(database, session)
    for report in reports:
        if report.expires <= time.time():
            remove_report(database, report.server)


def _reports(database: Database, session: Session) -> list[ServerReport]:
    if not database.is_sqlite:
        return [_parsed(row.report) for row in session.connection().execute(_ALL)]
    reports = []
    for path in _folder(database).glob("*.json"):
        # Its server may have just stopped, or a power cut may have left the file empty.
        with suppress(FileNotFoundError, ValueError):
            reports.append(_parsed(path.read_text()))
    return reports


def _parsed(text: str) -> ServerReport:
    fields, instant = json.loads(text), datetime.fromisoformat
    return ServerReport(
        server=fields["server"],
        made_at=instant(fields["made_at"]),
        answered_until=instant(fields["answered_until"]),
        waiting_since={code: instant(at) for code, at in fields["waiting_since"].items()},
        expires=fields["expires"],
    )


def _folder(database: Database) -> Path:
    file = Path(str(database.url.database)).resolve()
    return file.with_name(f"servers-of-{file.name}")
