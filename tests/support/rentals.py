"""Made-up market cases on a triangle of three hubs, priced by the dispatch LP.

WKM offers at $10 and OTA at $50, and OTA takes 300 MW. Two thirds of what WKM sends goes by the
direct line, so its 100 MW rating lets 150 MW through, and has a shadow price of 40 ÷ ⅔ = $60.
With all of it assigned, a half-hour earns 100 × 60 ÷ 2 = $3,000.
"""

import io
import zipfile
from datetime import date, timedelta
from functools import cache

from domain.grid.model import Branch, Grid, GridHub
from domain.periods import Month, nz_time
from domain.products import DEFAULT_HUBS
from domain.rentals.patterns import Patterns
from formats.cases.archive import archive_from_bytes
from formats.rentals.cases import calculate_case
from services.sandbox.made_up_cases.dispatch import Offer, dispatch
from services.sandbox.made_up_cases.files import case_zip, tables_of

DECEMBER = Month(2026, 12)
NOON = nz_time(date(2026, 12, 1), 12)


def triangle(direct_mw=100, groups=(), more=()):
    branches = (
        Branch("WKM_OTA.1", "WKM2201", "OTA2201", 10, direct_mw, direct_mw),
        Branch("WKM_HAY.1", "WKM2201", "HAY2201", 10, 500, 500),
        Branch("OTA_HAY.1", "OTA2201", "HAY2201", 10, 500, 500),
    )
    hubs = tuple(GridHub(code, f"{code}2201") for code in ("OTA", "WKM", "HAY"))
    return Grid((*branches, *more), hubs, groups=groups)


def priced(grid=None, dear=50, loss_ratio=0.0):
    offers = [Offer("WKM2201", 1000, 10), Offer("OTA2201", 1000, dear)]
    return dispatch(grid or triangle(), offers, {"OTA2201": 300}, loss_ratio)


def wkm_to_ota(*sizes_mw):
    names = tuple(str(n + 1) for n in range(len(sizes_mw)))
    return Patterns(("WKM", "OTA"), names, tuple((mw, -mw) for mw in sizes_mw))


def case_of(*dispatches, start=NOON, minutes=30):
    """A zip with an interval for each dispatch."""
    length = timedelta(minutes=minutes)
    intervals = [(start + n * length, tables_of(d, minutes)) for n, d in enumerate(dispatches)]
    return case_zip(intervals)[1]


@cache
def hours_case(first, count, dear=50):
    """Hours from the start of December. Each earns $6,000 if 150 MW is assigned and OTA is $50."""
    tables = tables_of(priced(dear=dear), 60)
    starts = [DECEMBER.start + timedelta(hours=first + n) for n in range(count)]
    return case_zip([(start, tables) for start in starts], one_solution=True)[1]


@cache
def _tables(dear, minutes):
    return tables_of(priced(dear=dear), minutes)


def dispatch_case(start, dear=50, serial=0, mixed=False):
    """A five-minute case's name and zip. With `mixed`, a constraint named MIXED binds."""
    tables = _tables(dear, 5)
    if mixed:
        row = "D,SOLUTION,CONSTRAINT,1.0,<stamp>,MIXED,MxCnst,0,90,0,4.5\r\n"
        tables = tables | {"CONSTRAINT": row}
    return case_zip([(start, tables)], kind=101, serial=serial)


def forecast_case(start, count):
    intervals = [(start + timedelta(minutes=30 * n), _tables(50, 30)) for n in range(count)]
    return case_zip(intervals, one_solution=count > 8, kind=130)


def seconds_of(*weights):
    """The Authority's lines, for each case's name and zip, trading period and seconds."""
    return "".join(f"{case[0].split('_')[1]}.TP{number}  {n}\n" for case, number, n in weights)


def calculated(content, patterns):
    return list(calculate_case(archive_from_bytes(content, "case.zip"), patterns, DEFAULT_HUBS))


def members_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zip_of(members, compression=zipfile.ZIP_STORED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", compression) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def edited(content, ending, edit):
    """The case with `edit` applied to each member that ends so. None removes the member."""
    before = members_of(content)
    after = {name: edit(data) if name.endswith(ending) else data for name, data in before.items()}
    assert after != before
    return zip_of({name: data for name, data in after.items() if data is not None})
