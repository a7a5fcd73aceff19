"""Column types that mean the same on SQLite and PostgreSQL.

SQLite turns decimals into floats and drops time zones, so money and volumes are whole numbers in
the database and `Decimal` in code, and instants are always UTC.
"""

from datetime import UTC, datetime
from decimal import Decimal
from enum import Enum
from functools import lru_cache
from typing import Any

from sqlalchemy import BigInteger, DateTime, Dialect, Integer, String, TypeDecorator
from sqlalchemy.types import TypeEngine
from sqlmodel import Field

from domain.periods import Month
from domain.units import from_cents, from_tenths, to_cents, to_tenths

# Only a column declared INTEGER numbers itself on SQLite, where it has 64 bits anyway.
Serial = BigInteger().with_variant(Integer(), "sqlite")


def column(kind: type[TypeEngine[Any]] | TypeEngine[Any], **options: Any) -> Any:
    """A SQLModel field of one of these types."""
    field: Any = Field
    return field(sa_type=kind, **options)


def serial_key() -> Any:
    """A primary key that the database numbers when the row is flushed."""
    return column(Serial, default=None, primary_key=True)


class Cents(TypeDecorator[Decimal]):
    """Dollars, or a price, as whole cents."""

    impl = BigInteger
    cache_ok = True

    def process_bind_param(self, value: Decimal | None, dialect: Dialect) -> int | None:
        return None if value is None else to_cents(value)

    def process_result_value(self, value: Any, dialect: Dialect) -> Decimal | None:
        return None if value is None else from_cents(value)


class Tenths(TypeDecorator[Decimal]):
    """MW as whole tenths."""

    impl = BigInteger
    cache_ok = True

    def process_bind_param(self, value: Decimal | None, dialect: Dialect) -> int | None:
        return None if value is None else to_tenths(value)

    def process_result_value(self, value: Any, dialect: Dialect) -> Decimal | None:
        return None if value is None else from_tenths(value)


class DecimalText(TypeDecorator[Decimal]):
    """Any other exact figure, such as a factor. SQL cannot add or compare these."""

    impl = String
    cache_ok = True

    def process_bind_param(self, value: Decimal | None, dialect: Dialect) -> str | None:
        return None if value is None else f"{value:f}"

    def process_result_value(self, value: Any, dialect: Dialect) -> Decimal | None:
        return None if value is None else Decimal(value)


_month = lru_cache(maxsize=2048)(lambda text: Month(int(text[:4]), int(text[5:])))


class MonthText(TypeDecorator[Month]):
    """A month as 2027-04, which sorts in time order."""

    impl = String
    cache_ok = True

    def process_bind_param(self, value: Month | None, dialect: Dialect) -> str | None:
        return None if value is None else str(value)

    def process_result_value(self, value: Any, dialect: Dialect) -> Month | None:
        return None if value is None else _month(value)


class Instant(TypeDecorator[datetime]):
    """A time with a zone going in, and UTC coming out."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        if value is not None and value.tzinfo is None:
            raise ValueError("a time with no zone reached the store")
        return None if value is None else value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: Any, dialect: Dialect) -> datetime | None:
        return None if value is None else value.replace(tzinfo=UTC)


class EnumText(TypeDecorator[Enum]):
    """An enum by its value. Not a native enum, so a new member needs no migration."""

    impl = String
    cache_ok = True

    def __init__(self, members: type[Enum]) -> None:
        super().__init__()
        self.members = members
        self._by_value = {member.value: member for member in members}

    def process_bind_param(self, value: Enum | None, dialect: Dialect) -> Any:
        return None if value is None else self.members(value).value

    def process_result_value(self, value: Any, dialect: Dialect) -> Enum | None:
        return None if value is None else self._by_value[value]
