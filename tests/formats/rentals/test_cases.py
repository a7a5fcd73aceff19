import random
import re
import zipfile
from datetime import date, timedelta
from functools import cache

import pytest

from domain.errors import Refusal
from domain.grid.model import GroupConstraint
from domain.periods import Month, nz_time
from domain.rentals.coverage import coverage_of
from formats.cases.archive import MAX_MEMBER_BYTES, archive_from_bytes
from formats.cases.stamps import find_stamp, stamp_text
from formats.rentals.cases import survey_case
from formats.rentals.columns import Source
from services.sandbox.made_up_cases import MadeUpMonth
from tests.support.rentals import (
    calculated,
    case_of,
    edited,
    members_of,
    priced,
    triangle,
    wkm_to_ota,
    zip_of,
)

PATTERNS = wkm_to_ota(90, -90)
ENDINGS = ("0X.MSSNET", "_0.MSSNET", ".DAILY", ".MSSMKT", ".MSSMOD", ".SPDSOLVED")


@cache
def case():
    """Two intervals with losses: a line binds in the first, and a constraint in the second."""
    group = GroupConstraint("STABILITY", 100, {"WKM_OTA.1": 1, "OTA_HAY.1": -0.5})
    grids = triangle(50, groups=(group,)), triangle(500, groups=(group,))
    return case_of(*(priced(grid, loss_ratio=0.1) for grid in grids))


def results(content):
    return [each.result() for each in calculated(content, PATTERNS)]


def survey(content):
    return survey_case(archive_from_bytes(content, "case.zip"))


def swap(old, new):
    return lambda data: data.replace(old, new)


def without(lines):
    return lambda data: re.sub(rb"(?m)^%b.*\n" % lines, b"", data)


def each_record(change):
    """Rearranges the cells after the first four of each heading and row."""

    def edit(data):
        rows = (line.split(b",") for line in data.split(b"\r\n"))
        changed = (c[:4] + change(c[4:]) if c[0] in (b"I", b"D") else c for c in rows)
        return b"\r\n".join(map(b",".join, changed))

    return edit


def rows_reversed(data):
    runs = rb"(?m)(?:^D,.*\n)+"
    return re.sub(runs, lambda run: b"".join(run[0].splitlines(keepends=True)[::-1]), data)


DRIFTS = {
    "columns in another order": each_record(lambda cells: cells[::-1]),
    "a new column": each_record(lambda cells: [b"NEW", *cells]),
    "padded cells": each_record(lambda cells: [b"  " + cell + b" " for cell in cells]),
    "commas at the end": each_record(lambda cells: [*cells, b"", b""]),
    "rows in another order": rows_reversed,
    "another table version": lambda data: re.sub(rb"(?m)^(.,\w+,\w+),1.0", rb"\1,2.1", data),
    "a new table": swap(b"C,END", b"I,NEW,THING,1.0,A\r\nD,NEW,THING,1.0,1\r\nC,END"),
    "comments among rows": swap(b"\r\nD,", b"\r\nC,a note\r\nD,"),
    "blank lines": swap(b"\r\n", b"\r\n\r\n"),
    "LF": swap(b"\r\n", b"\n"),
    "a byte-order mark": lambda data: b"\xef\xbb\xbf" + data,
    "UTF-16": lambda data: data.decode().encode("utf-16"),
    "numbers that start with a point": swap(b",0.", b",."),
    "seconds in the stamps": lambda data: re.sub(rb"(2026 \d\d:\d\d)", rb"\1:00", data),
    "dates as a spreadsheet saves them": swap(b"01-DEC-2026 ", b"1/12/2026 "),
    "months in lower case": swap(b"-DEC-", b"-Dec-"),
    "one rating for both ways": lambda data: data.replace(b"LIMITFOR,", b"LIMIT,").replace(
        b"BASECASEMWLIMITREV", b"OVERRIDDEN"
    ),
    "a quoted last line": swap(b"END OF REPORT", b'"END OF REPORT"'),
}


@pytest.mark.parametrize("drift", DRIFTS)
def test_a_drift_in_the_format_changes_nothing(drift):
    content = edited(case(), "", DRIFTS[drift])
    assert results(content) == results(case())
    assert survey(content) == survey(case())


def test_the_case_that_drifts_has_every_ac_part():
    first, second = (each.amounts for each in results(case()))
    assert first.ac_line and second.branch_constraint and first.ac_loss


def test_members_may_be_in_a_folder_in_lower_case_and_among_others():
    members = {f"day/{name.lower()}": data for name, data in members_of(case()).items()}
    others = {"day/notes.txt": b"", "__MACOSX/day/._x.MSSMOD": b"", "x.SPDSOLVED.aieperf": b""}
    assert results(zip_of(members | others)) == results(case())


@pytest.mark.parametrize("read", [survey, results])
@pytest.mark.parametrize("ending", ENDINGS)
def test_a_member_that_is_cut_short_or_missing_is_named(ending, read):
    with pytest.raises(Refusal, match=f"case.zip: MSS_.*{ending}: the file is cut short"):
        read(edited(case(), ending, lambda data: data[:-30]))
    with pytest.raises(Refusal, match=f"case.zip lacks .*{ending.partition('.')[2]} file"):
        read(edited(case(), ending, lambda _: None))


def test_a_zip_that_is_cut_short_is_named():
    with pytest.raises(Refusal, match=r"case\.zip is a zip that is damaged or cut short"):
        survey(case()[:-40])


def test_a_member_that_expands_absurdly_is_named_without_being_read():
    members = members_of(case())
    name = next(name for name in members if name.endswith(".DAILY"))
    content = zip_of(members | {name: bytes(MAX_MEMBER_BYTES + 1)}, zipfile.ZIP_DEFLATED)
    with pytest.raises(Refusal, match=f"case.zip: {name} expands to more than 100 MB"):
        survey(content)


@pytest.mark.parametrize(
    ("ending", "edit", "message"),
    [
        (".MSSMOD", without(b"D,MSSDATA,BRANCHCONSTRFACTORS"), "STABILITY binds, and the .MSSMOD"),
        (".SPDSOLVED", swap(b"BrCnst", b"MixCnst"), "STABILITY binds and is of type MixCnst"),
        (".MSSMOD", without(b"D,MSSDATA,BRANCHLIMIT.*WKM_OTA"), "lacks the rating of WKM_OTA.1"),
        (".MSSMKT", without(b"D,MSSDATA,BRANCHSEGMENT,1.0,3,2"), "a whole loss curve of 3 blocks"),
        (".SPDSOLVED", without(b"D,SOLUTION,BRANCH,.*WKM_HAY"), "lacks branch WKM_HAY.1"),
        (".SPDSOLVED", without(b"D,SOLUTION,BUS,1.0,[^,]*,2,"), "lacks the price at bus 2"),
        (".SPDSOLVED", swap(b",50.0000", b",NaN"), r"line \d+: in BUS, PRICE is 'NaN'"),
        (".SPDSOLVED", swap(b"WKM_OTA.1,3,2", b"WKM_OTA.1,3,1"), "WKM_OTA.1 joins other buses"),
        (".SPDSOLVED", swap(b" 12:30", b" 13:00"), "is not the one in the file's name"),
        (".SPDSOLVED", swap(b"FIXEDLOSS", b"OTHER"), "FIXEDLOSS"),
        (".DAILY", without(b"D,.*OTA2201"), "OTA2201, the settlement node of hub OTA, is absent"),
    ],
)
def test_what_would_give_a_wrong_figure_is_refused(ending, edit, message):
    with pytest.raises(Refusal, match=message):
        results(edited(case(), ending, edit))


def test_a_branch_that_is_closed_one_way_earns_nothing_when_it_binds_that_way():
    def stop(data):
        return re.sub(rb"(WKM_OTA.1,3,2,[^,]*),[^,]*,[^,]*", rb"\1,0,0", data)

    one_way = edited(case_of(priced()), ".MSSMOD", swap(b"LN,100,100", b"LN,100,0"))
    assert results(one_way)[0].amounts.ac_line == 1800
    assert results(edited(one_way, ".SPDSOLVED", stop))[0].amounts.ac_line == 0


def test_intervals_that_overlap_within_a_case_are_refused():
    with pytest.raises(Refusal, match="overlap"):
        survey(edited(case(), ".SPDSOLVED", swap(b"12:00,30", b"12:00,60")))


def test_losses_that_are_off_their_curves_give_a_warning():
    first, _ = results(edited(case(), ".MSSMKT", swap(b"1.767425", b"3.5")))
    assert "off their loss curves, most of all WKM_OTA.1" in first.warnings[0]


@pytest.mark.parametrize("period", [Month(2026, 4), Month(2026, 9)])
def test_a_month_with_a_change_of_clocks_is_covered_exactly_once(period):
    cases = MadeUpMonth(period).cases(days=10)
    assert coverage_of(period, [span for _, content in cases for span in survey(content)]).complete


def across_the_change():
    """From 01:30 to 03:00 as daylight saving ends. Each has a line rating of its own."""
    start = nz_time(date(2026, 4, 5), 1, 30)
    dispatches = [priced(triangle(30 + 5 * n)) for n in range(6)]
    alone = [results(case_of(each))[0] for each in dispatches]
    wanted = [(start + timedelta(minutes=30 * n), one.amounts) for n, one in enumerate(alone)]
    assert len({amounts for _, amounts in wanted}) == 6
    return case_of(*dispatches, start=start), wanted


def test_a_semicolon_marks_the_second_showing_of_the_hour_that_comes_twice():
    content, wanted = across_the_change()
    assert b"05-APR-2026 02;30" in b"".join(members_of(content).values())
    assert [span.start for span in survey(content)] == [start for start, _ in wanted]
    assert [(one.start, one.amounts) for one in results(content)] == wanted


def test_members_of_that_hour_whose_names_lack_the_mark_are_placed_by_the_case_itself():
    content, wanted = across_the_change()
    members, listed = {}, ""
    for name, data in members_of(content).items():
        plain = re.sub(r"02;(..)_0", r"02_\1_1", name)
        members[plain] = data
        if name.endswith("_0.MSSNET"):
            listed += f"D,MDBCTRL,TOPFILE,1.0,{stamp_text(find_stamp(name))},{plain}\n"
    with pytest.raises(Refusal, match="nothing tells them apart"):
        survey(zip_of(members))
    control = f"I,MDBCTRL,TOPFILE,1.0,INTERVAL,TOPFILENAME\n{listed}C,END OF REPORT\n"
    content = zip_of(members | {"case.MDBCTRL": control.encode()})
    assert [(one.start, one.amounts) for one in results(content)] == wanted


def test_with_no_semicolon_the_case_number_tells_the_two_half_past_twos_apart():
    first = nz_time(date(2026, 4, 5), 2, 30)
    for start in (first, first + timedelta(hours=1)):
        marked = members_of(case_of(priced(), start=start)).items()
        content = zip_of({n.replace(";", "_"): data.replace(b"02;", b"02:") for n, data in marked})
        assert results(content)[0].start == start
    unnumbered = {name[4:]: data for name, data in members_of(content).items()}
    with pytest.raises(Refusal, match="05-APR-2026 02:30 comes twice as daylight saving ends"):
        survey(zip_of(unnumbered))


def test_two_solutions_for_one_stamp_are_refused_rather_than_merged():
    members = members_of(case())
    name = next(name for name in members if name.endswith(".SPDSOLVED"))
    with pytest.raises(Refusal, match="nothing tells them apart"):
        survey(zip_of(members | {f"again/{name}": members[name]}))


def table_of(cells):
    rows = "".join(f"D,G,T,1.0,{cell}\r\n" for cell in cells)
    return Source("file", f"C,{' ' * 40}\r\nI,G,T,1.0,X\r\n{rows}C,END OF REPORT\r\n".encode())


def test_the_quick_reader_reads_each_number_exactly_as_float_does():
    chance = random.Random(0)

    def digits(least):
        return "".join(chance.choices("0123456789", k=chance.randint(least, 7)))

    signs, points = ("", "-", "  ", " -", "+"), ("", ".", ".", ".000")
    cells = [
        chance.choice(signs) + digits(0) + chance.choice(points) + digits(1) for _ in range(20_000)
    ]
    assert table_of(cells).read("T", (), ("X",))["X"].tolist() == list(map(float, cells))


def mutated(data, chance):
    lines = data.split(b"\r\n")
    at = chance.randrange(len(lines))
    cells = lines[at].split(b",")
    match chance.randrange(6):
        case 0:
            del lines[at]
        case 1:
            lines.insert(chance.randrange(len(lines)), lines[at])
        case 2:
            place = chance.randrange(len(data))
            return data[:place] + chance.randbytes(1) + data[place + 1 :]
        case _:
            odd = (
                b"",
                b"0",
                b"-1",
                b"1e308",
                b"1e14",
                b"1e-300",
                b"nan",
                b"\0",
                b"\xff",
                b"1,2",
                b"x" * 300,
            )
            cells[chance.randrange(len(cells))] = chance.choice(odd)
            lines[at] = b",".join(cells)
    return b"\r\n".join(lines)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(4))
def test_a_mutated_case_gives_a_clear_error_or_what_the_record_reader_gives(seed):
    def outcome(members):
        try:
            survey(zip_of(members))
            return results(zip_of(members))
        except Refusal as refused:
            assert re.search(r"case\.zip|Dec 2026", str(refused))
            return None

    chance, members, refused = random.Random(seed), members_of(case()), 0
    for _ in range(60):
        name = chance.choice(list(members))
        data = mutated(members[name], chance)
        found = outcome(members | {name: data})
        refused += found is None
        if found is not None and found != results(case()):
            wide = data.decode(errors="replace").encode("utf-16")
            assert found == outcome(members | {name: wide})
    assert 12 < refused < 60


def test_a_lower_limit_earns_as_the_opposite_upper_limit_does():
    lower = edited(
        case(), ".SPDSOLVED", lambda d: re.sub(rb"0,100,0,(.*)\r", rb"-100,0,-\1,0\r", d)
    )
    lower = edited(
        lower, ".MSSMOD", lambda d: d.replace(b"LN,1\r", b"LN,-1\r").replace(b",-0.5", b",0.5")
    )
    assert results(lower) == results(case())
