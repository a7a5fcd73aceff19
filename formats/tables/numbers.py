"""Numbers as people write them: 1,234.50, 1.234,50, $5, (5.00), 1.2E-05."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Generic, TypeVar

from domain.error_codes import ErrorCode
from formats.tables.table import BadCell, quoted

T = TypeVar("T")

_PLAIN = re.compile(r"-?[0-9]{1,15}(\.[0-9]{1,2})?")
_DRESSED = re.compile(
    r"(?P<before>[-+(]?) *(?:(?:NZD|NZ\$|\$) *)?(?P<after>[-+(]?) *"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?P<exponent>E[-+]?[0-9]{1,3})?"
    r" *(?P<unit>NZD|\$|MW|\$? ?/MW/?H)? *(?P<end>[-)]?)"
)
_SIGNS = {"": "", "+": "", "-": "-", "()": "-"}
_SAME = str.maketrans("−–‐‑’\u00a0\u202f\u2009", "----'   ")
_BY_MARK = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[{gap}' ])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*)"
        rf"(?:[{mark}](?P<part>[0-9]*))?"
    )
    for mark, gap in (".,", ",.")
}
_NOT_FINITE = re.compile(r"[-+]?(S?NAN|INF|INFINITY|∞)")
_LONGEST = 60


@dataclass(frozen=True, slots=True)
class Habits:
    """How a file writes its numbers, which settles what 1,234 and 1.234 mean in it."""

    marks: frozenset[str] = frozenset()
    """The decimal marks of the numbers that can be read only one way."""
    dots_group: bool = False
    semicolons: bool = False

    @classmethod
    def of(cls, texts: Iterable[str], *, semicolons: bool) -> "Habits":
        marks: set[str] = set()
        dots_group = False
        for text in texts:
            readings = _readings(text.strip())
            if len(readings) == 1:
                marks.update(readings)
                dots_group |= "," in readings and "." in text
        return cls(frozenset(marks), dots_group, semicolons)


@dataclass(frozen=True, slots=True)
class Number(Generic[T]):
    """A cell parser for numbers. `finish` checks the exact value and gives it its type."""

    finish: Callable[[Decimal], T]
    units: str = "$ MW"
    """Which of $ and MW may be written in the cell."""
    often_large: bool = False
    """Whether 250,000 is far likelier a quarter of a million than 250 to three places."""
    unit: str = ""
    """What the figures are in, which is all that their heading may say."""

    def __call__(self, text: str, habits: Callable[[], Habits] = Habits) -> T:
        if _PLAIN.fullmatch(text):
            return self.finish(Decimal(text))
        readings = _readings(text, self.units)
        values = set(readings.values())
        if not values:
            finite = "finite " if _NOT_FINITE.fullmatch(text.upper()) else ""
            raise BadCell(f"{quoted(text)} is not a {finite}number.", ErrorCode.INVALID_NUMBER)
        if len(values) == 1:
            return self.finish(values.pop())
        if mark := self._decimal_mark(text, habits()):
            return self.finish(readings[mark])
        small, large = sorted(values, key=abs)
        raise BadCell(
            f"{quoted(text)} could mean {small.normalize():f} or {large:f}. "
            "Write it with no thousands separator and no spare decimal places.",
            ErrorCode.AMBIGUOUS_NUMBER,
        )

    def _decimal_mark(self, text: str, habits: Habits) -> str | None:
        if habits.marks == {"."}:
            return "."
        if habits.marks == {","}:
            # A stray 3.141 among decimal commas must not turn into three thousand.
            return "," if "," in text or habits.dots_group else None
        if habits.marks or habits.semicolons:
            return None
        return "." if "." in text or self.often_large else None


def _readings(text: str, units: str = "$ MW") -> dict[str, Decimal]:
    """The value under each decimal mark that makes sense of the text."""
    text = text.translate(_SAME).upper()
    found = _DRESSED.fullmatch(text) if len(text) <= _LONGEST else None
    if not found or not any(map(str.isdigit, found["digits"])):
        return {}
    if found["unit"] == "MW" and "MW" not in units:
        return {}
    if ("$" in text or "NZD" in text or "/" in text) and "$" not in units:
        return {}
    sign = _SIGNS.get(found["before"] + found["after"] + found["end"])
    if sign is None:
        return {}
    readings = {}
    for mark, pattern in _BY_MARK.items():
        parts = pattern.fullmatch(found["digits"])
        if parts and not (parts["gap"] and found["exponent"]):
            whole = re.sub("[^0-9]", "", parts["whole"]) or "0"
            readings[mark] = Decimal(
                f"{sign}{whole}.{parts['part'] or ''}{found['exponent'] or ''}"
            )
    return readings
