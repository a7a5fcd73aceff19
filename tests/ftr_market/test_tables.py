"""Records and DataFrames are read as the same table in a file would be."""

import random
from collections import namedtuple
from dataclasses import make_dataclass
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

import ftr_market
from formats.bids import read_bids
from ftr_market import Refusal
from ftr_market._tables import callers_rows, filled_table_of

BID = {"period": "2027-04", "type": "OPT", "source": "BEN", "sink": "HAY", "mw": 0.3, "price": 7.1}
FILE = "period,type,source,sink,mw,price\n2027-04,OPT,BEN,HAY,0.3,7.10\n"


def read(bids):
    table = filled_table_of(bids, "bids")
    with callers_rows(table):
        return read_bids(table.content, table.name)


def faults(bids):
    with pytest.raises(Refusal) as refused:
        read(bids)
    return refused.value.faults


FORMS = {
    "dicts": lambda: [BID],
    "generator": lambda: (each for each in [BID]),
    "named tuples": lambda: [namedtuple("Row", BID)(**BID)],
    "dataclasses": lambda: [make_dataclass("Row", BID)(**BID)],
    "bids": lambda: read_bids(FILE, "bids.csv"),
    "columns": lambda: {heading: [value] for heading, value in BID.items()},
    "numpy": lambda: {heading: np.array([value]) for heading, value in BID.items()},
    "pandas": lambda: pd.DataFrame([BID]),
    "indexed": lambda: pd.DataFrame([BID]).set_index(["source", "sink"]),
    "categories": lambda: pd.DataFrame([BID]).astype("category"),
    "float32": lambda: pd.DataFrame([BID]).astype({"mw": "float32", "price": "Float32"}),
    "nullable": lambda: pd.DataFrame([BID | {"ftr_id": np.nan}]).convert_dtypes(),
    "timestamp": lambda: pd.DataFrame([BID | {"period": pd.Timestamp("2027-04-01")}]),
    "period": lambda: pd.DataFrame([BID | {"period": pd.Period("2027-04")}]),
    "headings": lambda: pd.DataFrame([BID]).rename(columns={"mw": "Volume (MW)"}),
    "polars": lambda: pl.DataFrame([BID], schema_overrides={"mw": pl.Float32}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_bids(form):
    assert read(FORMS[form]()) == read_bids(FILE, "bids.csv")


def test_the_noise_of_float_arithmetic_is_dropped():
    chance = random.Random(1)
    pairs = [(chance.randrange(1, 10**6), chance.randrange(10**7)) for _ in range(2000)]
    noisy = [BID | {"mw": (t * 0.1 + 99.7) - 99.7, "price": c * 0.01} for t, c in [(1, 0), *pairs]]
    exact = [(bid.volume_mw * 10, bid.price * 100) for bid in read(noisy)]
    assert exact == [(1, 0), *pairs]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"mw": 0.25}, "0.25 MW is not a multiple of 0.1 MW, and is never rounded"),
        ({"price": 7.100001}, "7.100001 is not a multiple of $0.01"),
        ({"price": 1.234}, "1.234 is not a multiple of $0.01"),
        ({"price": float("inf")}, "is not a finite number"),
        ({"mw": True}, "'true' is not a number"),
        ({"mw": [1, 2]}, "is not a number"),
    ],
)
def test_anything_more_than_noise_is_refused(change, said):
    (fault,) = faults([BID, BID | change])
    assert said in fault.message
    assert fault.path == ("bids", 1, *change)


@pytest.mark.parametrize(
    "missing", [None, float("nan"), np.float32("nan"), pd.NA, pd.NaT, Decimal("NaN")], ids=repr
)
def test_a_missing_value_is_a_blank_cell_and_never_zero(missing):
    assert read([BID | {"ftr_id": missing}])[0].ftr_id is None
    assert [fault.code for fault in faults([BID | {"mw": missing}])] == ["BLANK_CELL"]
    assert [fault.code for fault in faults([BID | {"price": missing}])] == ["MISSING_PRICE"]


def test_ids_survive_a_column_of_floats_and_text_stays_text():
    sale = BID | {"side": "SELL", "price": -1, "ftr_id": 1007, "participant": '=a,"b"'}
    bids = read(pd.DataFrame([sale, BID | {"side": "BUY", "participant": "'=c"}]))
    assert [(bid.participant, bid.ftr_id) for bid in bids] == [('=a,"b"', "1007"), ("'=c", None)]


def test_faults_name_a_frames_own_rows():
    frame = pd.DataFrame([BID | {"mw": -1}, BID, BID | {"type": "row 2"}], index=[40, 7, "last"])
    first, second = faults(frame)
    assert first.message.startswith("bids, row 40, column mw: ")
    assert second.message.startswith("bids, row last, column type: 'row 2' is not")
    assert (first.path, second.path) == (("bids", 0, "mw"), ("bids", 2, "type"))
    twice = [BID | {"ftr_id": 5}] * 2
    with pytest.raises(Refusal, match=r"^held, row 1, column ftr_id: FTR '5' is also in row 0"):
        ftr_market.capacity("sample", held=twice)


@pytest.mark.parametrize(
    ("bids", "said"),
    [
        (pd.DataFrame([BID]).drop(columns="mw"), "bids: There is no column 'mw'"),
        (pd.DataFrame([BID]).rename(columns={"price": "mw"}), "bids: The columns 'mw' and 'mw'"),
        (pd.DataFrame([BID])[:0], "bids: There are no rows."),
        ([], "bids: There are no rows."),
        (BID, "bids, column period: This is not a list of values."),
        ({"mw": [1, 2], "price": [1]}, "bids, column price: There are 1 values, but the first"),
        ([BID, (1, 2)], "bids, row 1: A record is a dict"),
        (5, "bids: Give a path, a DataFrame or records, not int."),
    ],
)
def test_a_table_of_the_wrong_shape_is_explained(bids, said):
    assert faults(bids)[0].message.startswith(said)
