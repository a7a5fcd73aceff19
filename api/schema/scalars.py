"""Exact numbers, months and times. What cannot be read is refused with a code, never guessed."""

import re
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

import strawberry
from graphql import FloatValueNode, GraphQLError, IntValueNode, StringValueNode, ValueNode
from strawberry.file_uploads import Upload
from strawberry.scalars import JSON
from strawberry.types.scalar import ScalarDefinition

from domain.error_codes import ErrorCode
from domain.periods import FIRST_YEAR, LAST_YEAR, NZ, Month

_DECIMAL = re.compile(r"[+-]?([0-9]{1,18}(\.[0-9]{0,20})?|\.[0-9]{1,20})([eE][+-]?[0-9])?")


def _unreadable(value: object, code: str, expected: str) -> GraphQLError:
    return GraphQLError(f"{str(value)[:40]!a} is not {expected}.", extensions={"code": code})


def _decimal(value: object) -> Decimal:
    if type(value) not in (str, int, float) or not _DECIMAL.fullmatch(str(value)):
        expected = 'a finite decimal number of at most 18 digits, such as "12.30"'
        raise _unreadable(value, ErrorCode.INVALID_NUMBER, expected)
    return Decimal(str(value))


def _decimal_literal(node: ValueNode, _: Any = None) -> Decimal:
    """From the literal's own text, so that 0.1 never passes through a float."""
    plain = isinstance(node, StringValueNode | IntValueNode | FloatValueNode)
    return _decimal(getattr(node, "value", None) if plain else node.kind)


def _month(value: object) -> Month:
    try:
        return Month.parse(str(value))
    except ValueError:
        expected = f'a month such as "2027-04", from {FIRST_YEAR} to {LAST_YEAR}'
        raise _unreadable(value, ErrorCode.INVALID_MONTH, expected) from None


def _instant(value: object) -> datetime:
    try:
        instant = datetime.fromisoformat(str(value))
        if instant.tzinfo is not None and FIRST_YEAR <= instant.year <= LAST_YEAR:
            return instant.astimezone(UTC)
    except ValueError:
        pass
    expected = f'a time with its offset, such as "2027-01-20T16:30:00+13:00", up to {LAST_YEAR}'
    raise _unreadable(value, ErrorCode.INVALID_TIME, expected)


def _day(value: object) -> date:
    try:
        day = date.fromisoformat(str(value))
        if FIRST_YEAR <= day.year <= LAST_YEAR:
            return day
    except ValueError:
        pass
    expected = f'a date such as "2027-01-20", from {FIRST_YEAR} to {LAST_YEAR}'
    raise _unreadable(value, ErrorCode.INVALID_DATE, expected)


SCALARS: dict[object, ScalarDefinition] = {
    Decimal: strawberry.scalar(
        name="Decimal",
        description='An exact number, as text: "12.30".',
        serialize=lambda figure: format(figure, "f"),
        parse_value=_decimal,
        parse_literal=_decimal_literal,
    ),
    Month: strawberry.scalar(
        name="Month",
        description='A calendar month in New Zealand: "2027-04".',
        serialize=str,
        parse_value=_month,
    ),
    datetime: strawberry.scalar(
        name="DateTime",
        description="An ISO 8601 time with its offset. Answers are in New Zealand time.",
        serialize=lambda instant: instant.astimezone(NZ).isoformat(),
        parse_value=_instant,
    ),
    date: strawberry.scalar(
        name="Date",
        description='A day in New Zealand: "2027-01-20".',
        serialize=date.isoformat,
        parse_value=_day,
    ),
    JSON: strawberry.scalar(name="JSON", description="Any JSON value.", serialize=lambda v: v),
    Upload: strawberry.scalar(
        name="Upload",
        description="A file sent by the GraphQL multipart request convention.",
        parse_value=lambda part: part,
    ),
}
