import io
import random
import zipfile

import numpy as np

from domain.errors import Refusal
from domain.grid.capacity import indicative_capacity
from domain.grid.feasibility import build_rows
from domain.grid.outages import OutageRule, review_outages
from domain.periods import Month
from formats.grid import grid_from_bytes, grid_zip, sample_grid
from formats.grid.outages import read_outages
from tests.support.grids import mutated, zipped

OUTAGES = b"""Outage Block,Start,End,Nature,Type,Planning Status
ISL_KIK_1,2027-03-08 07:00,2027-03-19 18:00,RS,continuous,Confirmed
OTA_WKM_2,2027-03-06 07:00,2027-04-24 18:00,RS,daily,Tentative
"""


def test_a_mutated_plain_grid_is_refused_or_has_finite_limits():
    archive = zipfile.ZipFile(io.BytesIO(grid_zip(sample_grid())))
    tables = {name: archive.read(name) for name in archive.namelist()}
    rng, usable = random.Random(2), 0
    for _ in range(150):
        name = rng.choice(list(tables))
        try:
            data = zipped(tables | {name: mutated(rng, tables[name])})
            rows = build_rows(grid_from_bytes(data, "grid.zip"))
        except Refusal:
            continue
        assert np.isfinite(rows.shift).all() and np.isfinite(rows.limit_mw).all()
        assert all(path.mw is None or path.mw >= 0 for path in indicative_capacity(rows))
        usable += 1
    assert 0 < usable < 150


def test_mutated_outages_are_refused_or_fit_in_their_period():
    rng, march, read = random.Random(3), Month(2027, 3), 0
    for _ in range(300):
        try:
            outages = read_outages(mutated(rng, OUTAGES), "outages.csv")
        except Refusal:
            continue
        review = review_outages(sample_grid(), outages, march, OutageRule(include_tentative=True))
        assert all(0 < one.hours <= march.hours for one in review)
        read += 1
    assert 0 < read < 300
