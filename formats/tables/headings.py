"""Matches a heading to a declared column, and judges the headings that match none."""

import re
from collections.abc import Collection, Sequence
from difflib import SequenceMatcher

from domain.error_codes import ErrorCode
from formats.tables import units
from formats.tables.numbers import Number
from formats.tables.table import Column, quoted, squeezed

_LONGEST = 200
_LONGEST_UNIT = 5
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+")


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_REMARKS = _set("note notes comment comments remark remarks description memo")
# Words that say whether a row counts, when or how it applies, or what its figures are in.
_TELLING = _set(
    "status state active inactive enabled disabled valid include included exclude excluded ignore "
    "skip cancel cancelled canceled deleted withdrawn void action approved confirmed tentative "
    "inservice outofservice kind type class side direction nature shape profile peak offpeak tou "
    "timeofuse hours end enddate until through expiry expires finish term tenor duration months "
    "quarter strip currency ccy unit units uom multiplier scale lots aon allornothing minimum min"
)
_TELLING_VALUES = _set(
    "cancelled canceled withdrawn deleted void tentative inactive draft donotsubmit peak offpeak "
    "onpeak peakwd peakwe sell usd aud eur gbp kw kwh"
)
# What every row is taken to be anyway.
_USUAL_VALUES = _set(
    "nzd nz mw mwh nzdmwh nzmwh baseload base flat allhours 24h 24hours 7x24 24x7 247 monthly "
    "active ftr"
)


class Matcher(dict[str, tuple[str, int, str] | None]):
    """For each heading: its column, how far down its spellings it comes, and a unit on its end."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.names: dict[str, tuple[str, int]] = {}
        for column in columns:
            for rank, spelling in enumerate(column.fallbacks, 1):
                self.names[squeezed(spelling)] = column.name, rank
        self.names |= {squeezed(alias): (c.name, 0) for c in columns for alias in c.aliases}
        self.names |= {squeezed(column.name): (column.name, 0) for column in columns}
        self.measured = {
            column.name
            for column in columns
            if units.unit_of(column) is not None or column.parse in units.TIME_PARSERS
        }
        self.starts = {name[:1] for name in self.names}

    def __missing__(self, heading: str) -> tuple[str, int, str] | None:
        self[heading] = found = self._match(heading)
        return found

    def _match(self, heading: str) -> tuple[str, int, str] | None:
        first = heading[:1]
        if len(heading) > _LONGEST or (first.isdigit() and first not in self.starts):
            return None
        if found := self.names.get(squeezed(heading)):
            return *found, ""
        bare = units.BRACKETS.sub("", heading)
        if found := self.names.get(squeezed(bare)):
            return *found, ""
        # A unit with no brackets, as in "Price NZD" and "price_per_mwh".
        for gap in list(re.finditer(r"[\s_,]+", bare))[::-1][:_LONGEST_UNIT]:
            found, rest = self.names.get(squeezed(bare[: gap.start()])), bare[gap.end() :]
            if found and found[0] in self.measured and units.looks_like_unit(rest):
                return found[0], found[1] + 1, rest
        return None


def doubt_about(
    heading: str, values: Collection[str], columns: Sequence[Column], present: Collection[str]
) -> tuple[str, ErrorCode] | None:
    """How a column that matches none could change what its rows mean, if it could."""
    words = [word.casefold() for word in _WORD.findall(heading[:_LONGEST])]
    if not values or not _REMARKS.isdisjoint(words):
        return None
    bare = squeezed(units.BRACKETS.sub("", heading[:_LONGEST]))
    for column in columns:
        if _could_be(column, column.name in present, bare, words, values):
            if column.name in present:
                return f"it could be a second {quoted(column.name)}", ErrorCode.UNKNOWN_COLUMN
            return f"it could be {quoted(column.name)}", ErrorCode.MISSING_COLUMN
    said = {squeezed(value[:_LONGEST]): value for value in values}
    if said.keys() <= _USUAL_VALUES and not any(re.search("[€£¥¢]", value) for value in values):
        return None
    if telling := sorted(said.keys() & _TELLING_VALUES):
        return f"it says {quoted(said[telling[0]])} in some rows", ErrorCode.UNKNOWN_COLUMN
    if not _TELLING.isdisjoint([bare, *words]):
        return "it could change what a row means", ErrorCode.UNKNOWN_COLUMN
    return None


def _could_be(
    column: Column, is_present: bool, bare: str, words: list[str], values: Collection[str]
) -> bool:
    spellings = [squeezed(name) for name in (column.name, *column.aliases)]
    if is_present:
        # Further tranches beside the first, as in "MW 2", would be lost.
        stem = re.sub("[0-9]+|tranche|band|step", "", bare).removesuffix("s")
        return isinstance(column.parse, Number) and stem in spellings
    runs = {"".join(words[n : n + length]) for n in range(len(words)) for length in (1, 2, 3)}
    if any(len(name) > 3 and name in runs for name in spellings):
        return True
    if any(
        len(name) > 3 and SequenceMatcher(None, name, bare).ratio() >= 0.75 for name in spellings
    ):
        return True
    options = getattr(column.parse, "spellings", ())
    return all(len(value) > 1 and squeezed(value) in options for value in values)
