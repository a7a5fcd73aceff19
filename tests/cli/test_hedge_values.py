import csv
import json
from decimal import Decimal

import pytest

from domain.periods import Month
from tests.support.command import ftr
from tests.support.prices import REPORT, price_file

SEPTEMBER = Month(2026, 9)
DOLLARS = {"BEN2201": 50, "OTA2201": "60.01", "TUI1101": 70}


def by_product(rows):
    return {(r["type"], r["source"], r["sink"]): Decimal(r["dollars_per_mw"]) for r in rows}


def values(*arguments):
    done = ftr("hedge-values", *arguments, "--format", "json")
    assert done.returncode == 0, done.stderr
    return by_product(json.loads(done.stdout, parse_float=Decimal)["values"])


def test_september_2018_is_reproduced_exactly(real_data):
    with (real_data / "expected/hedge-values-2018-09.csv").open() as file:
        expected = by_product(csv.DictReader(file))
    assert len(expected) == 112
    assert values(real_data / "data/final-prices-2018-09.csv", "--period", "2018-09") == expected


def test_a_folder_of_daily_files_with_a_few_nodes_values_the_hubs_that_it_has(tmp_path):
    for day in range(1, 31):
        (tmp_path / f"{day}.csv").write_text(price_file(SEPTEMBER, DOLLARS, days=[day]))
    assert values(tmp_path) == {
        ("OPT", "BEN", "OTA"): Decimal("7197.19"),
        ("OBL", "BEN", "OTA"): Decimal("7197.19"),
        ("OPT", "OTA", "BEN"): 0,
        ("OBL", "OTA", "BEN"): Decimal("-7197.19"),
    }
    assert values(tmp_path, "--hubs", "ben,TUI=TUI1101")["OPT", "BEN", "TUI"] == 719 * 20
    assert "WKM, RDF, HAY, KIK, ISL, INV" in ftr("hedge-values", tmp_path).stderr


@pytest.mark.parametrize(
    ("second", "flags", "message"),
    [
        ("", [], "The price at BEN is missing on 2026-09-30, trading periods 1 to 48."),
        ("Interim", [], "The price at OTA is interim, not final, on 2026-09-30"),
        ("Final", ["--hubs", "BEN,HAY"], "The price at HAY is missing from 2026-09-01"),
        ("Final", ["--hubs", "BEN,XYZ"], "'XYZ' is not one of OTA"),
        ("Final", ["--period", "2026-10"], "no price for 2026-10"),
        ("Final", ["--period", "soon"], "--period: 'soon' is not a month"),
    ],
)
def test_a_month_that_cannot_be_valued_is_refused(tmp_path, second, flags, message):
    (tmp_path / "a.csv").write_text(price_file(SEPTEMBER, DOLLARS, days=range(30)))
    if second:
        (tmp_path / "b.csv").write_text(price_file(SEPTEMBER, DOLLARS, REPORT, [30], second))
    done = ftr("hedge-values", tmp_path, *flags)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
