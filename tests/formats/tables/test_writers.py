import io
from datetime import UTC, datetime
from decimal import Decimal
from itertools import count

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formats.tables import Column, cells, csv_chunks, read_table, write_csv, write_xlsx

COLUMNS = [Column("text", cells.text), Column("sum", cells.dollars), Column("at", cells.instant)]
HEADINGS = [column.name for column in COLUMNS]


def test_csv_keeps_formulas_as_text_and_negative_numbers_as_numbers():
    written = write_csv(["a", "b", "c"], [["=1+1", Decimal("-5.00"), " @x"], ["-2+3", -1, None]])
    assert written == b"a,b,c\r\n'=1+1,-5.00,' @x\r\n'-2+3,-1,\r\n"


def test_xlsx_keeps_formulas_as_text_and_negative_numbers_as_numbers():
    written = write_xlsx(["a", "b"], [["=1+1", Decimal("-5.25")]])
    row = openpyxl.load_workbook(io.BytesIO(written)).active[2]
    assert [(cell.value, cell.data_type) for cell in row] == [("=1+1", "s"), (-5.25, "n")]


def test_csv_is_streamed():
    assert next(csv_chunks(["n"], ([n] for n in count()))).startswith(b"n\r\n0\r\n1\r\n")


@pytest.mark.parametrize("write", [write_csv, write_xlsx])
@settings(max_examples=40)
@given(
    st.lists(
        st.tuples(
            st.text("=+-@'\",;\t\n aā1<&_", min_size=1).map(str.strip).filter(bool),
            st.decimals(-(10**13), 10**13, places=2),
            st.integers(10**9, 2 * 10**9).map(lambda seconds: datetime.fromtimestamp(seconds, UTC)),
        ),
        min_size=1,
    )
)
def test_what_is_written_is_read_back_unchanged(write, rows):
    assert [row.cells for row in read_table(write(HEADINGS, rows), "f", COLUMNS)] == rows
