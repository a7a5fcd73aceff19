"""What to make of a PostgreSQL server when a market is opened."""

import re
from pathlib import Path

from sqlalchemy import URL, Connection
from sqlalchemy.exc import DBAPIError, OperationalError

# A failure to connect comes with no error code, so its words are all there is to go by.
_WRONG_SETTING = re.compile(
    r"authentication failed|no password supplied|pg_hba\.conf|does not exist"
    r"|no such (database|user)|permission denied for|not permitted to log in|invalid \S+ value"
    r"|certificate|does not support SSL"
)


def is_away(url: URL, error: DBAPIError) -> bool:
    """Whether waiting could mend this failure to connect, as it could not a wrong password."""
    host = url.query.get("host", url.host)
    if isinstance(host, str) and host.startswith("/") and not Path(host).is_dir():
        return False
    return isinstance(error, OperationalError) and not _WRONG_SETTING.search(str(error.orig))


def narrow_encoding(connection: Connection) -> str | None:
    """The database's encoding, if it cannot hold all text, such as a name with a macron.

    SQL_ASCII can, because it stores the bytes that it is sent, and ours are UTF-8.
    """
    encoding: str = connection.exec_driver_sql("SHOW server_encoding").scalar_one()
    return None if encoding in ("UTF8", "SQL_ASCII") else encoding
