"""Injection patterns as a table: a row for each pattern, and a column of MW for each hub."""

import re
from collections.abc import Sequence

from domain.error_codes import ErrorCode
from domain.products import Hub
from domain.rentals.patterns import MAX_PATTERNS, Patterns, pattern_faults
from formats.tables import Column, Table, cells, is_workbook, scan_table, write_csv
from formats.tables.encodings import decode
from formats.tables.header import MAX_COLUMNS
from formats.tables.table import printable, quoted, squeezed

_NAME = Column(
    "pattern", cells.identifier, ("name", "id", "number", "pattern name"), required=False
)
_WORD = re.compile(r"\S+")
_MOST_ALIGNED_BYTES = 2**18
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum):?", re.IGNORECASE)


def read_patterns(data: bytes | str, file_name: str, hubs: Sequence[Hub]) -> Patterns:
    """A blank cell is 0 MW, and so is a hub with no column."""
    columns = [
        Column(hub.code, cells.number, (hub.name, hub.settlement_node), required=False, unit="MW")
        for hub in hubs
    ]
    known = [hub.code for hub in hubs]
    with scan_table(
        _from_aligned(data, columns) or data,
        file_name,
        [_NAME, *columns],
        others=cells.text,
        max_rows=MAX_PATTERNS,
    ) as table:
        # Any other column may hold notes, but not figures that would be ignored.
        for heading in table.others:
            if any(_is_injection(row[heading]) for row in table):
                message = f"This is not a hub. The hubs are {', '.join(known)}."
                table.fault(table.header_row, heading, message, ErrorCode.UNKNOWN_HUB)
            else:
                table.note(
                    None, f"column {printable(heading)} is ignored.", ErrorCode.IGNORED_COLUMN
                )
        table.check()
        codes = tuple(code for code in table.headings if code in known)
        _drop_footer(table, codes)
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


def _drop_footer(table: Table, codes: Sequence[str]) -> None:
    """A footer reads as a pattern with no figures, and may follow a total."""
    while len(table) > 1 and all((last := table.rows[-1])[code] is None for code in codes):
        if len((last["pattern"] or "").split()) < 3:
            break
        message = f"skipped as a footer: {quoted(last['pattern'])}."
        table.note(table.rows.pop().number, message, ErrorCode.IGNORED_ROW)
    if len(table) > 1 and _TOTAL.fullmatch(table.rows[-1]["pattern"] or ""):
        *parts, total = ([row[code] or 0.0 for code in codes] for row in table)
        if all(abs(sum(each) - whole) < 0.001 for *each, whole in zip(*parts, total, strict=True)):
            table.note(
                table.rows.pop().number, "skipped as a row of totals.", ErrorCode.IGNORED_ROW
            )


def _from_aligned(data: bytes | str, columns: Sequence[Column]) -> bytes | None:
    """The Authority's layout, a GAMS table, as CSV with the same line numbers. None for any other.

    Spaces align its figures under the hubs, and the patterns' names have no heading.
    """
    if is_workbook(data) or len(data) > _MOST_ALIGNED_BYTES:
        return None
    text = (data if isinstance(data, str) else decode(data)).lstrip("\ufeff")
    written = ["" if line.startswith("*") else line for line in text.splitlines()]
    header = next((line for line in written if line.strip()), "")
    names = {squeezed(name) for column in columns for name in (column.name, *column.aliases)}
    is_separated = re.search("[,;|]", header) or ("\t" in header and not header[0].isspace())
    if is_separated or sum(squeezed(word) in names for word in header.split()) < 2:
        return None
    headings = list(_WORD.finditer(header.expandtabs()))
    unnamed = header[0].isspace() and squeezed(headings[0][0]) not in ("pattern", *_NAME.aliases)
    rows: list[Sequence[str]] = []
    for line in written:
        if line is header:
            rows.append(["pattern"] * unnamed + header.split())
        elif "\t" in line and line.count("\t") == header.count("\t") == len(headings):
            rows.append(line.rstrip("; ").split("\t"))
        else:
            words = list(_WORD.finditer(line.expandtabs().rstrip("; ")))
            rows.append([word[0] for word in words[:unnamed]] + _under(words[unnamed:], headings))
    return write_csv(rows[0], rows[1:])


def _under(words: list[re.Match[str]], headings: list[re.Match[str]]) -> list[str]:
    """A row may leave a hub blank, and then only a figure's place says whose it is."""
    if len(words) >= len(headings) or len(headings) > MAX_COLUMNS:
        return [word[0] for word in words]
    row = [""] * len(headings)
    for word in words:
        over = [
            n for n, h in enumerate(headings) if h.start() < word.end() and word.start() < h.end()
        ]
        if len(over) != 1 or row[over[0]]:
            return [f"{word[0]} is under no one hub"]
        row[over[0]] = word[0]
    return row


def write_patterns(patterns: Patterns) -> bytes:
    rows = zip(patterns.names, patterns.injection_mw, strict=True)
    return write_csv(["pattern", *patterns.hubs], [(name, *row) for name, row in rows])


def _is_injection(cell: str | None) -> bool:
    try:
        return bool(cell and cells.number(cell))
    except ValueError:
        return False
