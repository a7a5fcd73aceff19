"""Injection patterns as a table: a row for each pattern, and a column of MW for each hub."""

import re
from collections.abc import Sequence

from domain.error_codes import ErrorCode
from domain.products import Hub
from domain.rentals.patterns import MAX_PATTERNS, Patterns, pattern_faults
from formats.tables import Column, cells, scan_table, write_csv

_NAME = Column("pattern", cells.text, ("name", "id", "number", "pattern name"), required=False)
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum):?", re.IGNORECASE)


def read_patterns(data: bytes | str, file_name: str, hubs: Sequence[Hub]) -> Patterns:
    """A blank cell is 0 MW, and so is a hub with no column."""
    columns = [
        Column(hub.code, cells.number, (hub.name, hub.settlement_node), required=False)
        for hub in hubs
    ]
    known = [hub.code for hub in hubs]
    with scan_table(
        data, file_name, [_NAME, *columns], others=cells.text, max_rows=MAX_PATTERNS
    ) as table:
        # Any other column may hold notes, but not figures that would be ignored.
        for heading in table.others:
            if any(_is_injection(row[heading]) for row in table):
                message = f"This is not a hub. The hubs are {', '.join(known)}."
                table.fault(table.header_row, heading, message, ErrorCode.UNKNOWN_HUB)
        table.check()
        codes = tuple(code for code in table.headings if code in known)
        patterns = Patterns(
            codes,
            tuple((row["pattern"] or str(at + 1))[:60] for at, row in enumerate(table)),
            tuple(tuple(row[code] or 0.0 for code in codes) for row in table),
        )
        for number, name, row in zip(table.rows, patterns.names, table, strict=True):
            # A sum of balanced patterns is balanced, and would be taken for a larger one.
            if _TOTAL.fullmatch(name) or all(row[code] is None for code in codes):
                message = f"{name!r} is a total or has no figures. Leave the row out."
                table.fault(number, None, message, ErrorCode.INVALID_PATTERN)
        for fault in pattern_faults(patterns, known):
            place = table.rows[int(fault.path[0])] if fault.path else None
            table.fault(place, None, fault.message, fault.code)
    return patterns


def write_patterns(patterns: Patterns) -> bytes:
    rows = zip(patterns.names, patterns.injection_mw, strict=True)
    return write_csv(["pattern", *patterns.hubs], [(name, *row) for name, row in rows])


def _is_injection(cell: str | None) -> bool:
    try:
        return bool(cell and cells.number(cell))
    except ValueError:
        return False
