"""`ftr rentals --seconds` and `--mixed`, and the library beneath them."""

import csv
import json
from datetime import timedelta
from decimal import Decimal as D

import pytest

import ftr_market
from tests.support.command import ftr
from tests.support.rentals import (
    NOON,
    dispatch_case,
    forecast_case,
    members_of,
    seconds_of,
    wkm_to_ota,
    zip_of,
)

PATTERNS = wkm_to_ota(150)
# At $50 an hour earns $6,000, and at $90 twice that.
FIRST, SECOND = dispatch_case(NOON), dispatch_case(NOON, dear=90, serial=1)
FORECAST = forecast_case(NOON - timedelta(minutes=30), 3)
UNUSED = dispatch_case(NOON + timedelta(minutes=5), dear=999)
CASES = (FIRST, SECOND, FORECAST, UNUSED)
SECONDS = seconds_of((FIRST, 25, 600), (SECOND, 25, 1164), (FORECAST, 25, 36))
TOTAL = 1000 + 3880 + 60


def saved(folder, cases=CASES, seconds=SECONDS):
    (folder / "cases").mkdir()
    for name, content in cases:
        (folder / "cases" / name).write_bytes(content)
    (folder / "day.inc").write_text(seconds)
    return {"cases": folder / "cases", "seconds": folder / "day.inc", "patterns": PATTERNS}


def test_each_case_counts_for_its_seconds_and_the_rest_are_named(tmp_path):
    saved(tmp_path, seconds=SECONDS + "301012026112330007.TP26 1800\n")
    (tmp_path / "patterns.csv").write_text("WKM,OTA\n150,-150\n")
    given = "rentals", "cases", "--seconds", "day.inc", "--patterns", "patterns.csv"
    given = [tmp_path / each if n % 2 else each for n, each in enumerate(given)]
    done = ftr(*given, "--format", "json")
    found = json.loads(done.stdout, parse_float=D)
    assert found["total"] == TOTAL
    assert sorted(each["seconds"] for each in found["intervals"]) == [36, 600, 1164]
    assert (found["set_aside"], found["missing_cases"]) == ([UNUSED[0]], ["301012026112330007"])
    assert f"Set aside, having no seconds: {UNUSED[0]}" in done.stderr
    refused = ftr(*given, "--period", "2026-12")
    assert refused.returncode == 2
    assert "Missing cases: 301012026112330007" in refused.stderr
    assert "1800" in ftr(*given).stdout.replace(",", "")


@pytest.mark.parametrize("layout", ["zips", "folders", "loose"])
def test_a_day_in_one_zip_gives_the_same(tmp_path, layout, caplog):
    files = dict(CASES) if layout == "zips" else {}
    for name, content in () if files else CASES:
        folder = f"{name[:-4]}/" if layout == "folders" else ""
        files |= {folder + member: data for member, data in members_of(content).items()}
    (tmp_path / "day.zip").write_bytes(zip_of(files | {"notes.txt": b"?"}))
    found = ftr_market.rentals(**saved(tmp_path) | {"cases": tmp_path / "day.zip"})
    assert (found.total, found.set_aside) == (TOTAL, [UNUSED[0]])
    assert "notes.txt is part of no case" in caplog.text


def test_processes_share_the_cases_and_give_one_answer(tmp_path):
    cases = [dispatch_case(NOON, dear=50 + n % 3, serial=n) for n in range(60)]
    given = saved(tmp_path, cases, seconds_of(*((case, 25, 30) for case in cases)))
    alone, shared = (ftr_market.rentals(**given, jobs=jobs) for jobs in (1, 2))
    assert list(alone.intervals) == list(shared.intervals)
    assert alone.total == 3075
    (given["cases"] / cases[40][0]).write_bytes(b"PK")
    with pytest.raises(ftr_market.Refusal, match=f"{cases[40][0]} is a zip that is damaged"):
        ftr_market.rentals(**given, jobs=2)


def test_a_case_cannot_count_twice_or_at_another_time(tmp_path):
    given = saved(tmp_path, [FIRST, ("copy.zip", FIRST[1])])
    with pytest.raises(ftr_market.Refusal, match="is doubled"):
        ftr_market.rentals(**given)
    given["seconds"].write_text(seconds_of((FIRST, 26, 300)))
    with pytest.raises(ftr_market.Refusal, match="12:30 NZDT, but no interval there"):
        ftr_market.rentals(**given)


def test_a_mixed_constraint_needs_its_amount(tmp_path):
    given = saved(tmp_path, [dispatch_case(NOON, mixed=True)])
    with pytest.raises(ftr_market.Refusal, match="mixed constraint MIXED binds"):
        ftr_market.rentals(**given)
    entry = {"period": "2026-12", "constraint": "MIXED", "amount": 12.5, "reason": "Worked out"}
    assert ftr_market.rentals(**given, mixed=[entry]).total == D("1012.50")
    with pytest.raises(ftr_market.Refusal, match="No mixed constraint OTHER binds"):
        ftr_market.rentals(**given, mixed=[entry, entry | {"constraint": "OTHER"}])


def test_real_cases_earn_their_share_of_the_expected_amounts(real_data):
    seconds = [
        {"case": "21012023030850151", "trading period": 44, "seconds": 600},
        {"case": "21302023030830146", "trading period": 1, "seconds": 18},
    ]
    patterns = real_data / "data/injection-patterns-2016.csv"
    found = ftr_market.rentals(real_data / "data/cases", patterns=patterns, seconds=seconds)
    with (real_data / "expected/rentals.csv").open() as file:
        rows = list(csv.DictReader(file))
    parts = ("hvdc", "ac_line", "branch_constraint", "ac_loss")
    for row, (clock, share) in zip(
        found.intervals, (("21:50", 2), ("00:00", D("0.01"))), strict=True
    ):
        (expected,) = (
            each for each in rows if each["case"] == row["case"] and clock in each["interval"]
        )
        for part in parts:
            assert abs(row[part] - D(expected[part]) * share) <= D("0.04")
    assert found.set_aside == ["MSS_251302025022230925_0X.ZIP"]
