"""The amounts entered for mixed constraints, as a table."""

from collections.abc import Iterable

from domain.error_codes import ErrorCode
from domain.rentals.mixed import EnteredAmount, entry_faults
from formats.tables import Column, cells, scan_table, write_csv

MAX_ENTERED_AMOUNTS = 1_000
_COLUMNS = (
    Column("period", cells.month, ("month",)),
    Column("constraint", cells.text, ("constraint name", "mixed constraint")),
    Column("amount", cells.dollars, ("rentals",)),
    Column("reason", cells.text),
)


def read_entered_amounts(data: bytes | str, file_name: str) -> list[EnteredAmount]:
    found = {}
    with scan_table(data, file_name, _COLUMNS, max_rows=MAX_ENTERED_AMOUNTS) as table:
        for row in table:
            entry = EnteredAmount(**row)
            for fault in entry_faults(entry):
                table.fault(row, str(fault.path[0]), fault.message, fault.code)
            if (key := (entry.period, entry.constraint)) in found:
                message = f"This constraint has an amount for {entry.period} already."
                table.fault(row, "constraint", message, ErrorCode.DUPLICATE)
            found[key] = entry
    return list(found.values())


def write_entered_amounts(entered: Iterable[EnteredAmount]) -> bytes:
    rows = [(str(each.period), each.constraint, each.amount, each.reason) for each in entered]
    return write_csv([column.name for column in _COLUMNS], rows)
