"""Nothing in a file is passed over in silence. All the tables here are made up."""

import random
from decimal import Decimal

import pytest

from domain.errors import Refusal
from formats.bids import read_bids, read_holdings, write_bids
from formats.tables import collected_notes
from formats.tables.table import MAX_NOTES

HEADER = "participant,period,side,type,source,sink,mw,price"
ROWS = [
    "Tui Energy,2027-04,BUY,OPT,BEN,OTA,1250.5,18.40",
    "Kea Power,2027-04,BUY,OBL,OTA,BEN,20.0,-5.25",
    "Moa Trading,2027-10,BUY,OPT,ISL,HAY,3.5,1234.50",
    "Weka Hydro,2027-10,BUY,OBL,INV,WKM,12.0,7.00",
]
PLAIN = "\n".join([HEADER, *ROWS, ""])
BIDS = read_bids(PLAIN, "f")


def read(data):
    with collected_notes() as notes:
        return read_bids(data, "f"), [note.message for note in notes]


def refused(data):
    with pytest.raises(Refusal) as refusal:
        read(data)
    return refusal.value


def with_column(heading, value):
    return "\n".join([f"{HEADER},{heading}", *(f"{row},{value}" for row in ROWS)])


def under_header(line):
    return PLAIN.replace("\n", f"\n{line}\n", 1)


NOTED = {
    "row 7: skipped as a footer: 'Prepared by the": PLAIN + "\nPrepared by the trading desk\n",
    "row 6: skipped as a footer: 'Source: the desk": PLAIN + "Source: the desk, 3 March 2027",
    "skipped as a footer: '(4 rows affected)": PLAIN + "(4 rows affected)",
    "row 6: skipped as a row of totals: 'Total 1286": PLAIN + "Total,,,,,,1286.0,",
    "totals: 'Grand Total": PLAIN + ',,,,,Grand Total,"1,286.00",',
    "totals: '1286'": PLAIN + ",,,,,,1286,",
    "row 3: skipped as a row of totals": PLAIN.replace("\nKea", "\nTui Total,,,,,,1250.5,\nKea"),
    "row 2: skipped as a row of units": under_header(",YYYY-MM,,,,,MW,$/MWh"),
    "row 2: skipped as a ruled line": under_header("---,---,---,---,---,---,---,---"),
    "skipped as a ruled line: '- -'": under_header(",,,,,,-,-"),
    "row 2: skipped as a comment": under_header("# checked twice"),
    "row 1: skipped as above the header: 'April": "April's bids\n\n" + PLAIN,
    "a repeat of the header": PLAIN + HEADER.upper(),
    "column Desk is ignored": with_column("Desk", "Hedging"),
    "column Status note is ignored": with_column("Status note", "cancelled"),
    "column Status is ignored": with_column("Status", ""),
    "column Currency is ignored": with_column("Currency", "NZD"),
    "column Shape is ignored": with_column("Shape", "Baseload"),
    "column Participant Name is ignored": with_column("Participant Name", "Some company"),
    "column I, which has no heading, is ignored": with_column("", "check"),
}


@pytest.mark.parametrize("warning", NOTED)
def test_what_is_passed_over_is_reported(warning):
    bids, (note,) = read(NOTED[warning])
    assert bids == BIDS
    assert warning in note


REFUSED = {
    "'Status' is not known": with_column("Status", "held"),
    "'Time of Use' is not known": with_column("Time of Use", "PeakWD"),
    "says 'Cancelled'": with_column("Desk", "Cancelled"),
    "'Currency' is not known": with_column("Currency", "AUD"),
    "could be a second 'mw'": with_column("MW 2", "5"),
    "could be 'minimum_price'": with_column("minimun price", "5"),
    "could be 'participant'": PLAIN.replace("participant", "particpant"),
    "could be 'side'": PLAIN.replace("side", "Way"),
    "An FTR is one whole month, all hours": with_column("End Date", "30/06/2027"),
    "By 'kW'": under_header(",,,,,,kW,$/MWh"),
    "figures are in 'USD'": PLAIN + "\nAll prices are in USD",
    "above the header": f"{ROWS[0]}\n{PLAIN}",
    "has the month before the day": PLAIN.replace("period", "period (mm/dd/yyyy)"),
    # None of these is a footer or a total.
    "row 6, column side": PLAIN + "Kea Power,2027-04",
    "row 7, column period": PLAIN + "\nKea Power",
    "row 7, column mw": PLAIN + "\n" + ROWS[0].replace(",", ";"),
    "row 2, column period": under_header("These ones are sales"),
    "row 6, column type": PLAIN + ",,,,,,15,",
    "row 6, column price": PLAIN + "Total,2027-04,BUY,OPT,BEN,OTA,5,x",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_could_change_the_meaning_is_refused(cause):
    assert cause in str(refused(REFUSED[cause]))


@pytest.mark.parametrize(
    "heading",
    [
        "Price ($/MW/month)",
        "Price ($/MW)",
        "Price (USD/MWh)",
        "Price [A$/MWh]",
        "Price €",
        "price_aud",
        "Price (c/kWh)",
        "Price (%)",
        "Price (per annum)",
        "MW (kW)",
        "Volume (MWh)",
        "MW (lots)",
        "$/MW",
    ],
)
def test_a_unit_that_is_not_known_to_be_right_is_refused(heading):
    data = PLAIN.replace("price" if heading.lower().startswith("price") else "mw", heading)
    assert [fault.code for fault in refused(data).faults] == ["WRONG_UNIT"]


@pytest.mark.parametrize(
    "heading",
    [
        "Price ($/MW/h)",
        "Price (NZ$/MWh)",
        "Price [NZD per MWh]",
        "Price $/MWh",
        "price_nzd_per_mwh",
        "Price ($)",
        "Price ($/MWh excl. GST)",
        "Price ($/MW/hr)",
        "Volume (MW)",
        "Volume (megawatts)",
    ],
)
def test_the_right_unit_makes_no_difference(heading):
    data = PLAIN.replace("price" if heading.lower().startswith("price") else "mw", heading)
    assert read(data) == (BIDS, [])


def test_other_spellings_read_the_same():
    assert read(PLAIN.replace("participant", "Participant Name")) == (BIDS, [])
    assert read(PLAIN.replace("OTA", "Ōtāhuhu").replace("BEN", "Benmore")) == (BIDS, [])
    assert read(PLAIN.replace("2027-04", "202704.0")) == (BIDS, [])
    assert read(PLAIN.replace("Tui Energy", "12.0"))[0][0].participant == "12"


def test_another_markets_three_month_peak_bid_is_refused():
    text = (
        "Bid ID,CRR ID,Account Holder,Source,Sink,MW,Price $/MWh,Time of Use,Buy/Sell,Hedge Type,"
        "Start Date,End Date,Description\n"
        ",,TUI,BEN,HAY,10,12.5,PeakWD,BUY,OPT,01/04/2027,30/06/2027,x"
    )
    shape, end = refused(text).faults
    assert "'Time of Use'" in shape.message and end.path == ("file", 2, "end_date")
    assert "An FTR is one whole month, all hours." in shape.message
    (bid,), _ = read(text.replace("PeakWD", "7x24").replace("30/06", "30/04"))
    assert (bid.participant, bid.volume_mw) == ("TUI", Decimal(10))


def test_the_systems_own_files_need_no_warning():
    assert read(write_bids(BIDS)) == read(write_bids(BIDS, xlsx=True)) == (BIDS, [])
    assert read(with_column("cleared_mw,clearing_price,reason", "1,2,x")) == (BIDS, [])


def test_awards_are_not_taken_for_holdings():
    with pytest.raises(Refusal, match="'side' is not known"):
        read_holdings(with_column("cleared_mw", "0"), "f")


def test_warnings_are_limited_and_logged_if_nobody_collects_them(caplog):
    read_bids(PLAIN + "Total,,,,,,1,\n" * 200, "f")
    assert len(caplog.records) == MAX_NOTES + 1
    assert "more is ignored" in caplog.messages[-1]


def test_a_damaged_row_is_read_refused_or_reported_but_never_lost():
    chance = random.Random(3)
    for _ in range(500):
        cells = [chance.choice([cell, cell, "", "Total", "n/a"]) for cell in ROWS[0].split(",")]
        line = chance.choice(",,,; ").join(cells[: chance.randint(1, 8)])
        try:
            bids, notes = read(PLAIN + line)
        except Refusal:
            continue
        assert bids[:4] == BIDS
        assert len(bids) == 5 or not line.strip(", ") or any("row 6" in note for note in notes)


def test_reading_stops_in_a_file_that_is_mostly_not_data(monkeypatch):
    monkeypatch.setattr("formats.tables.reader._MOST_UNREADABLE", 10)
    for line in ("Total,,,,,,1,\n", "x\n"):
        assert "Reading stopped at row 16" in refused(PLAIN + line * 50).faults[-1].message
