"""Runs of plain rows are read a column at a time, and give what reading each row gives."""

import random

import pytest

from domain.errors import Refusal
from formats.tables import Column, cells, reader, scan_table

ODD = ["", ",,", " , ", "OTA", "OTA,1,x,y", "OTA,one,", ",1,", "hub,mw,note", "Total,9,", '"OTA']


def outcome(text, columns, max_rows):
    try:
        table = scan_table(text, "made-up.csv", columns, max_rows=max_rows)
    except Refusal as refused:
        return refused.faults
    return [(row.number, row.cells) for row in table], table.faults, table.unread


@pytest.mark.parametrize("required", [True, False])
def test_any_file_reads_the_same_either_way(monkeypatch, required):
    chance = random.Random(12)
    columns = [
        Column("hub", cells.hub, blank_ok=not required),
        Column("mw", cells.mw, blank_ok=not required),
        Column("note", cells.text, required=False),
        Column("absent", cells.text, required=False, default="none"),
    ]
    monkeypatch.setattr(reader, "_RUN", 4)
    for _ in range(300):
        lines = [
            chance.choice(ODD) if chance.random() < 0.08 else f"BEN,{chance.randint(1, 9)},"
            for _ in range(chance.randint(1, 20))
        ]
        given = "\n".join(["hub,mw,note", *lines]), columns, chance.choice([12, 99])
        with monkeypatch.context() as slowly:
            slowly.setattr(reader, "_plain_rows", lambda *_: None)
            expected = outcome(*given)
        assert outcome(*given) == expected, given[0]
