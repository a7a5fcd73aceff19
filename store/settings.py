"""Named JSON values: the market's policy choices, its keys and a sandbox's clock."""

from typing import Any

from sqlalchemy import bindparam
from sqlmodel import Session

from store.tables.platform import SettingRow

_TABLE = SettingRow.metadata.tables["setting"]
_BY_NAME = _TABLE.select().where(_TABLE.c.name == bindparam("name"))


def get_setting(session: Session, name: str, default: Any = None) -> Any:
    row = session.connection().execute(_BY_NAME, {"name": name}).first()
    return default if row is None else row.value


def put_setting(session: Session, name: str, value: Any) -> None:
    session.merge(SettingRow(name=name, value=value))
    session.flush()
