"""Tables as people save them: one reader for every upload, and writers that it reads back.

    columns = [Column("hub", cells.hub, aliases=("code",)), Column("mw", cells.mw)]
    for row in read_table(data, "hubs.csv", columns):
        print(row.number, row["hub"], row["mw"])

To report a file's own rules together with the faults in its cells:

    with scan_table(data, "hubs.csv", columns) as table:  # Refuses on the way out.
        for row in table:
            if row["hub"] not in hubs:
                table.fault(row, "hub", f"There is no hub {row['hub']}.", "UNKNOWN_HUB")
"""

from formats.tables import cells
from formats.tables.leftovers import Extras
from formats.tables.notes import collected_notes
from formats.tables.reader import read_table, scan_table
from formats.tables.sheets import file_bytes, is_workbook, sheet_names
from formats.tables.table import Column, Row, Table
from formats.tables.writers import (
    csv_chunks,
    write_csv,
    write_csv_columns,
    write_workbook,
    write_xlsx,
)

__all__ = [
    "Column",
    "Extras",
    "Row",
    "Table",
    "cells",
    "collected_notes",
    "csv_chunks",
    "file_bytes",
    "is_workbook",
    "read_table",
    "scan_table",
    "sheet_names",
    "write_csv",
    "write_csv_columns",
    "write_workbook",
    "write_xlsx",
]
