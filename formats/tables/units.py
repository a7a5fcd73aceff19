"""What a heading, or a row of units, says about its column. Only a known, right unit passes."""

import re
from collections.abc import Sequence

from formats.tables import dates
from formats.tables.numbers import Number
from formats.tables.table import Column, squeezed

# "Price (minimum)" is not a price with a unit: its figures have the opposite sign.
BRACKETS = re.compile(
    r"\((?!min(?:imum)?\))[^()]*\)|\[(?!min(?:imum)?\])[^\[\]]*\]|\$ ?/ ?MW/?h", re.IGNORECASE
)
TIME_PARSERS = (
    dates.parse_date,
    dates.parse_instant,
    dates.parse_rough_instant,
    dates.parse_clock_time,
)

_RIGHT = {
    "MW": {"mw"},
    "MWh": {"mwh"},
    "$": {"$"},
    "$/MWh": {"$", "$/mwh", "$/mw/h", "$mwh", "/mwh", "/mw/h"},
    "pu": {"pu", "/unit"},
    "s": {"s", "sec", "secs", "seconds"},
    "": {"no", "#", "number", "id", "fraction", "ratio", "factor", "01", "148", "150", "pu"},
}
_RESPELLINGS = [
    (re.compile(pattern), plain)
    for pattern, plain in [
        (r"\b(optional|required|in|to|bid|max(imum)?|ex(cl(uding)?)?\.? gst|[12] ?d\.?p)\b", ""),
        (r"\b(new zealand|nz) ?(dollars?|\$)|\$ ?nzd?\b|\bnzd ?\$?|\bdollars?\b", "$"),
        (r"megawatts?|\bmws\b", "mw"),
        (r"(hours?|hr)\b", "h"),
        (r"\bper\b", "/"),
        (r"[\s().,;:·*\[\]–-]", ""),
    ]
]
_UNIT_WORDS = re.compile(
    r"[$€£¥¢%]|\b([kmg]wh?|mva|nzd|usd|aud|eur|gbp|cad|dollars?|cents?|megawatts?|ohms?|p\.?u"
    r"|per|thousands?|millions?|000s?)\b",
    re.IGNORECASE,
)
_SYMBOLS = re.compile(r"[€£¥¢%]")
_OTHER_ZONE = re.compile(r"\b(utc|gmt|zulu|ae[sd]?t)\b", re.IGNORECASE)
_OWN_ZONE = re.compile(r"(z|utc|nz[sd]t|:[0-9.]+ ?[-+][0-9]{2}(:?[0-9]{2})?)$", re.IGNORECASE)
_MONTH_FIRST = re.compile(r"(?<!y[-/.])\bmm?[-/.]dd?\b", re.IGNORECASE)
_FORMATS = re.compile(r"\b(nz[sd]?t|local|yy(yy)?|hh|mmm?)\b", re.IGNORECASE)
_DECLARED = re.compile(
    r"\b(?:in|are|units?:|currency:) +"
    r"([kg]wh?|usd|aud|eur|gbp|us\$|au?\$|(?:c|cents) ?/ ?kwh|thousands|millions"
    r"|\$ ?(?:[km]|'?000s?)|\$ ?(?:/|per) ?mw ?(?:/|per|-) ?month)(?!\w)",
    re.IGNORECASE,
)


def unit_of(column: Column) -> str | None:
    """None for a column that holds no figures."""
    if column.unit is not None:
        return column.unit
    if not isinstance(column.parse, Number):
        return None
    return column.parse.unit or ("MW" if column.name.endswith("_mw") else "")


def looks_like_unit(text: str) -> bool:
    text = text.replace("_", " ")
    found = _UNIT_WORDS.search(text) or _OTHER_ZONE.search(text) or _FORMATS.search(text)
    return bool(found) and len(text) <= 40 and not re.search("[1-9]", text)


def is_right(text: str, unit: str) -> bool:
    plain = text.casefold().replace("_", " ")
    for pattern, spelling in _RESPELLINGS:
        plain = pattern.sub(spelling, plain)
    return not plain or plain in _RIGHT.get(unit, {unit.casefold()})


def objection(column: Column, heading: str, said: Sequence[str], values: Sequence[str]) -> str:
    """Why a column cannot be read, if what is `said` of it changes what its `values` mean."""
    if column.parse in TIME_PARSERS or column.parse is dates.parse_month:
        words = " ".join(said).replace("_", " ")
        if _MONTH_FIRST.search(words):
            return "has the month before the day. Write every date day first, or as in 2027-04-30."
        if _OTHER_ZONE.search(words) and not all(map(_OWN_ZONE.search, values)):
            return "is not in New Zealand time. Convert it, or end each time with Z or its offset."
    if (unit := unit_of(column)) is None:
        return ""
    own = {squeezed(name) for name in (column.name, *column.aliases)}
    strange = _SYMBOLS.search(heading) or ("$" in heading and "$" not in unit)
    if strange or any(
        not is_right(text, unit) and (looks_like_unit(text) or squeezed(text) not in own)
        for text in said
    ):
        wanted = {"": "as plain numbers", "$": "in NZ$", "$/MWh": "in NZ$/MWh"}.get(
            unit, f"in {unit}"
        )
        return f"is in other units, or in unknown ones. Nothing is converted: give it {wanted}."
    return ""


def declared_unit(text: str) -> str | None:
    """The unit in a title or footer such as "Volumes in kW", if no table ever takes it."""
    found = _DECLARED.search(text[:500])
    return found[1] if found else None
