import csv
import random
import re
from datetime import datetime

import pytest

from domain.errors import Refusal
from domain.grid.capacity import indicative_capacity
from domain.grid.feasibility import build_rows
from formats.cases import archive
from formats.grid import grid_from_bytes, read_grid
from tests.support.grids import small_case, zipped

MODEL, DAILY, FIRST = "MSS_1_0X.MSSMOD", "MSS_1_0X.DAILY", "MSS_1_0X_01-JUN-2030_09_00_0.MSSNET"


def read(members, interval=None):
    return grid_from_bytes(
        zipped(members), "case.zip", interval and datetime.fromisoformat(interval)
    )


def edited(member, old, new):
    members = small_case()
    assert old in members[member]
    return members | {member: members[member].replace(old, new)}


def capacity(grid):
    return {(one.source, one.sink): one.mw for one in indicative_capacity(build_rows(grid))}


def test_the_2025_case_gives_the_expected_capacities(real_data, case_2025):
    with (real_data / "expected/capacity.csv").open() as file:
        expected = {(row["source"], row["sink"]): float(row["mw"]) for row in csv.DictReader(file)}
    found = {path: float(mw) for path, mw in capacity(read_grid(case_2025)).items()}
    assert found == pytest.approx(expected, abs=0.011)


@pytest.mark.parametrize("name", ["MSS_21302023030830146_0X", "MSS_21012023030850151_0X"])
def test_the_2023_cases_have_capacity_on_every_path(real_data, name):
    found = capacity(read_grid(real_data / f"data/cases/{name}.ZIP"))
    assert len(found) == 56
    assert all(100 < mw < 2000 for mw in found.values())


def test_ratings_and_both_sides_of_a_constraint_limit_a_small_case():
    found = capacity(read(small_case()))
    assert (found["HAY", "OTA"], found["OTA", "HAY"]) == (250, 240)
    assert (found["BEN", "ISL"], found["ISL", "BEN"]) == (350, 60)


def test_another_interval_has_its_own_network_and_constraints():
    found = capacity(read(small_case(), "2030-06-01T09:30+12:00"))
    assert (found["HAY", "OTA"], found["BEN", "ISL"]) == (300, 400)
    with pytest.raises(Refusal, match="Its first is 01-JUN-2030 09:00"):
        read(small_case(), "2030-06-02T09:30")


def test_a_folder_or_a_zip_made_again_on_another_computer_reads_the_same(tmp_path):
    members = {f"Case/{name.lower()}": text for name, text in small_case().items()}
    members = {name: text.replace("\r\n", ",,\n") for name, text in members.items()}
    (tmp_path / "Case").mkdir()
    for name, text in members.items():
        (tmp_path / name).write_text(text)
    members["__MACOSX/Case/._mss_1_0x.mssmod"] = "\0\5"
    assert read(members) == read_grid(tmp_path) == read(small_case())


def test_one_rating_column_serves_both_directions():
    old = edited(MODEL, "BASECASEMWLIMITFOR,BASECASEMWLIMITREV", "BASECASEMWLIMIT,FIXEDLOSS")
    assert capacity(read(old))["OTA", "HAY"] == 250


@pytest.mark.parametrize("day", ["1/06/2030", "01/06/30", "1-Jun-30", "2030-06-01"])
def test_a_member_saved_by_a_spreadsheet_reads_the_same(day):
    members = edited(MODEL, "01-JUN-2030 09", f"{day} 9")
    members[MODEL] = members[MODEL].replace(",1.0,", ",1,") + ",,,,\r\n"
    assert read(members) == read(small_case())


def test_a_node_that_is_nowhere_on_the_network_needs_no_factor():
    row = "D,DATA,PNODE,1.0,01-JUN-2030 09:00,DCN,N/A,N/A,N/A,N/A,N/A\r\n"
    assert read(edited(DAILY, "C,END", f"{row}C,END")) == read(small_case())


def test_a_branch_that_the_market_does_not_list_is_unlimited_with_a_warning():
    grid = read(edited("MSS_1_0X.MSSMKT", "HAY_OTA2", "HAY_OTA9"))
    assert "Branch HAY_OTA2_1 has no limit: it is not in BRANCHPARAM." in grid.warnings


def test_what_is_left_out_is_a_warning():
    grid = read(edited(MODEL, "1,-120,", "1,120,"))
    assert grid.hub_codes == ("OTA", "HAY", "ISL", "BEN")
    assert "Hub RDF is left out: its node RDF2201 is absent or dead in the case." in grid.warnings
    assert "IMPORT (lower limit) is left out: zero flow violates it" in grid.warnings[-1]


@pytest.mark.parametrize(
    ("members", "words"),
    [
        (edited(MODEL, "C,END OF REPORT,0", ""), "MSSMOD: the file is cut short"),
        (edited(MODEL, "LIMITREV", "OTHER"), "BRANCHLIMIT has no column BASECASEMWLIMITREV"),
        (edited(MODEL, ",300,", ",3OO,"), "line 3: .*'3OO', which is not a number"),
        (edited(MODEL, "09:30,HAY,HAY_OTA1,1,300", "09:00,HAY,HAY_OTA1,1,9"), "listed again"),
        (edited(MODEL, "HAY_OTA1", "HAY_OTA7"), "HAY_OTA1.1 is a market branch with no"),
        (edited(FIRST, "1,2,1,-900", "1,2,7,-900"), "bus that is not in ENODEBUS"),
        (edited(DAILY, "HAY2201", "HAY1101"), "HAY2201, an end of the HVDC link, is absent"),
        ({k: v for k, v in small_case().items() if k != DAILY}, "lacks its .DAILY file"),
        (small_case() | {f"again/{FIRST}": ""}, "nothing tells them apart"),
        ({"notes.txt": "none"}, "neither a market case nor a plain grid"),
    ],
)
def test_a_damaged_case_is_refused_by_name(members, words):
    with pytest.raises(Refusal, match=words):
        read(members)


def test_a_zip_that_expands_absurdly_is_refused_unread(monkeypatch):
    monkeypatch.setattr(archive, "MAX_MEMBER_BYTES", 10**6)
    with pytest.raises(Refusal, match="MSSMOD expands to more than 1 MB"):
        read(small_case() | {MODEL: " " * (10**6 + 1)})


def test_a_corrupted_zip_is_refused_or_read_rightly():
    whole, right = zipped(small_case()), read(small_case())
    refused = 0
    for seed in range(500):
        chance, data = random.Random(seed), bytearray(whole)
        data[chance.randrange(len(data))] = chance.randrange(256)
        try:
            found = grid_from_bytes(
                bytes(data[: chance.randrange(len(data))] if seed % 5 == 0 else data),
                "case.zip",
                datetime.fromisoformat("2030-06-01T09:00"),
            )
            assert found == right
        except Refusal as refusal:
            assert "case.zip" in str(refusal)
            refused += 1
    assert 100 < refused < 500


def test_mutated_records_give_a_refusal_or_a_usable_grid():
    junk = [
        "",
        "nan",
        "1e999",
        "1e300",
        "-1",
        "0",
        "N/A",
        "9" * 400,
        "a,b",
        "\0",
        "31-FEB-2030 1:00",
    ]
    outcomes = set()
    for seed in range(600):
        chance, members = random.Random(seed), small_case()
        name = chance.choice(list(members))
        pieces = re.split(r"(,|\r\n)" if seed % 3 else r"(\r\n)", members[name])
        pieces[chance.randrange(len(pieces))] = chance.choice(junk + chance.sample(pieces, 4))
        try:
            found = capacity(read(members | {name: "".join(pieces)}))
            assert all(mw is None or mw >= 0 for mw in found.values())
            outcomes.add("read")
        except Refusal as refusal:
            outcomes.add(refusal.faults[0].code)
    assert {"read", "INVALID_CASE"} <= outcomes
