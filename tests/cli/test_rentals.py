import csv
import json

import pytest

from formats.grid.writer import grid_zip
from tests.support.command import ftr
from tests.support.rentals import edited, hours_case, triangle


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "cases").mkdir()
    (tmp_path / "cases/first.zip").write_bytes(hours_case(0, 2))
    (tmp_path / "cases/second.ZIP").write_bytes(hours_case(2, 1))
    (tmp_path / "patterns.csv").write_text("WKM,OTA\n75,-75\n")
    return tmp_path


def run(folder, *arguments):
    done = ftr(*arguments, cwd=folder)
    assert done.returncode == 0, done.stderr
    return done


def test_the_real_case_gives_the_expected_rentals(real_data, case_2025, tmp_path):
    patterns = real_data / "data/injection-patterns-2016.csv"
    done = run(tmp_path, "rentals", case_2025, "--patterns", patterns, "--format", "json")
    found = json.loads(done.stdout)
    assert found["intervals"][0]["start"] == "2025-02-26T11:30:00+13:00"
    with (real_data / "expected/rentals.csv").open() as file:
        expected = [row for row in csv.DictReader(file) if row["case"] == case_2025.name]
    parts = ("hvdc", "ac_line", "branch_constraint", "ac_loss")
    figures = [each[part] for each in found["intervals"] for part in parts]
    assert figures == pytest.approx([float(row[p]) for row in expected for p in parts], abs=0.02)
    assert found["total"] == pytest.approx(sum(figures))


def test_a_folder_of_cases_shows_progress_and_what_is_missing(folder):
    done = run(folder, "rentals", "cases", "--patterns", "patterns.csv")
    assert "Case 2 of 2: second.ZIP" in done.stderr
    assert "9,000.00" in done.stdout
    assert "2026-12 is not final. Missing: 1 Dec 2026 03:00 NZDT" in done.stdout


def test_without_patterns_they_are_derived_from_the_case(case_2025, tmp_path):
    done = run(tmp_path, "rentals", case_2025, "--format", "json")
    found = json.loads(done.stdout)
    assert f"Derived {len(found['patterns'])} injection patterns from MSS_2513" in done.stderr
    assert all(0 < each["ac_loss"] < each["ac_surplus"] for each in found["intervals"])


def test_the_rentals_of_a_market_with_a_new_hub_can_be_checked_on_files(case_2025, tmp_path):
    hub = "--hub", "cyd=CYD2201:si"
    saved = run(tmp_path, "patterns", case_2025, *hub, "--format", "csv").stdout
    assert max(float(row["CYD"]) for row in csv.DictReader(saved.splitlines())) > 100
    (tmp_path / "saved.csv").write_text(saved)
    done = run(tmp_path, "rentals", case_2025, "--patterns", "saved.csv", *hub, "--format", "json")
    assert json.loads(done.stdout)["total"] > 0
    absent = ftr("patterns", case_2025, "--hub", "NEW=NEW2201:SI", cwd=tmp_path)
    assert absent.returncode == 2 and "has no live node NEW2201" in absent.stderr


def test_an_interval_opens_to_its_branches(folder):
    options = "--patterns", "patterns.csv", "--interval", "2026-12-01 01:30", "--format", "csv"
    done = run(folder, "rentals", "cases", *options)
    (line,) = csv.DictReader(done.stdout.splitlines())
    assert (line["element"], line["amount"], line["price"]) == ("WKM_OTA.1", "3000.00", "60.0")


def test_derived_patterns_can_be_saved_and_a_whole_month_is_final(folder):
    (folder / "normal.zip").write_bytes(grid_zip(triangle(50)))
    (folder / "saved.csv").write_text(
        run(folder, "patterns", "normal.zip", "--format", "csv").stdout
    )
    (folder / "rest.zip").write_bytes(hours_case(3, 745))
    options = "--patterns", "saved.csv", "--period", "2026-12", "--format", "json"
    found = json.loads(run(folder, "rentals", "cases", "rest.zip", *options).stdout)
    assert (found["total"], found["coverage"][0]["final"]) == (744 * 3000, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("cases", "--period", "2026-12"), "2026-12 is not final. Missing"),
        (("cases", "cases/first.zip"), "1 Dec 2026 00:00 NZDT is doubled"),
        (("short.zip",), "SPDSOLVED: the file is cut short"),
        (("cases", "--hub", "CYD"), "'CYD' is not a code, node and island"),
        (("cases", "--hub", "AKL=OTA2201:NI"), "AKL or OTA2201 is a hub already"),
        (("absent.zip",), "absent.zip: No such file"),
    ],
)
def test_bad_input_gets_one_message_and_no_figure(folder, arguments, message):
    (folder / "short.zip").write_bytes(edited(hours_case(0, 1), ".SPDSOLVED", lambda d: d[:-25]))
    done = ftr("rentals", *arguments, "--patterns", "patterns.csv", cwd=folder)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
