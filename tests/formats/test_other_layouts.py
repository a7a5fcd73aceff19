"""Outages, prices and patterns as their publishers lay them out. The figures are made up."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest

import ftr_market
from domain.errors import Refusal
from domain.grid.outages import OutageRule, review_outages
from domain.periods import NZ, Month, trading_periods_in
from domain.products import DEFAULT_HUBS
from formats.grid.outages import read_outages, read_stored_outages
from formats.grid.reader import sample_grid
from formats.prices import read_prices, write_prices
from formats.rentals.patterns import read_patterns
from formats.tables import collected_notes

OUTAGES = """Outage Block,Start,End,Type,Nature,Planning Status
ISL_KIK_2,2027-04-02 07:00:00,2027-04-10 18:00:00,continuous,RS,Confirmed
HLY_OTA_1,2027-04-03 08:00:00,2027-04-23 16:00:00,continuous,RS,Tentative
"""


def reviewed(text, month=4):
    found = review_outages(sample_grid(), read_outages(text, "f"), Month(2027, month), OutageRule())
    return [(each.block, each.hours, each.verdict) for each in found]


def test_the_field_names_of_pocps_api_are_read():
    text = (
        "outageBlock,timeStart,timeEnd,timeType,nature,planningStatus\n"
        "ISL_KIK_2,2027-06-06T20:00:00Z,2027-06-14T05:00:00Z,DAILY,RS,CONFIRMED"
    )
    assert reviewed(text, 6) == [("ISL_KIK_2", 72, "TOO_SHORT")]


@pytest.mark.parametrize(
    ("old", "new"), [("Planning Status", "Outage Status"), (",RS,", ",Removal from service,")]
)
def test_other_words_for_an_outages_status_and_nature_are_read(old, new):
    assert reviewed(OUTAGES.replace(old, new)) == [("ISL_KIK_2", 204, "RELEVANT")]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (",RS,", ",Isolated,", "'Isolated' is not RS"),
        ("Planning Status", "Stage", "could be 'status'"),
        ("Type", "Schedule", "could be 'type'"),
        ("Start", "Start (UTC)", "not in New Zealand time"),
    ],
)
def test_outages_in_doubt_are_refused_unless_a_market_has_already_stored_them(old, new, cause):
    data = OUTAGES.replace(old, new).encode()
    with pytest.raises(Refusal, match=cause):
        read_outages(data, "f")
    assert len(read_stored_outages(data, "f")) == 2


def test_dates_that_could_all_be_month_first_are_read_day_first_with_a_warning():
    text = "block,start,end\nISL_KIK_2,4/2/2027 07:00:00,4/10/2027 18:00:00\n"
    with collected_notes() as notes:
        assert reviewed(text)[0][1] == 721
    assert [note.code for note in notes] == ["AMBIGUOUS_DATE"]
    with collected_notes() as notes:
        read_outages(text.replace("4/10", "14/10"), "f")
    assert not notes


def test_a_blank_status_is_reported():
    with collected_notes() as notes:
        read_outages(OUTAGES.replace("Tentative", ""), "f")
    assert [n.message for n in notes] == [
        "f, row 3: the status is blank and is taken to be confirmed."
    ]


def half_hours(day):
    midnight = datetime(day.year, day.month, day.day, tzinfo=NZ).astimezone(UTC)
    times = [midnight + n * timedelta(minutes=30) for n in range(trading_periods_in(day) + 1)]
    return [(n, times[n - 1].astimezone(NZ), times[n].astimezone(NZ)) for n in range(1, len(times))]


LAYOUTS = {
    "report": (
        "Made-up price report\n\nPeriod start,Period end,Region ID,Region,Price ($/MWh)",
        "{start:%d/%m/%Y %H:%M:%S},{end:%d/%m/%Y %H:%M:%S},{node},Place,{price}",
    ),
    "model": (
        "DateTime,TradingPeriod,Pnodename,vSPDDollarsPerMegawattHour",
        "{start:%d-%b-%Y %H:%M},TP{n},{node},{price}.12345",
    ),
    "final": (
        "Point of connection,Trading date,Trading period,$/MWh,Price status",
        "{node},{start:%Y-%m-%d},{n},{price},Final",
    ),
}


def price_file(layout, *days, rising=0):
    header, line = LAYOUTS[layout]
    return "\n".join(
        [header]
        + [
            line.format(n=n, start=start, end=end, node=node, price=price + rising * n)
            for day in days
            for n, start, end in half_hours(day)
            for node, price in [("BEN2201", 50), ("OTA2201", 60)]
        ]
    )


@pytest.mark.parametrize(("layout", "days"), [("report", 1), ("model", 1), ("final", 2)])
def test_part_of_a_month_is_valued_to_date_in_each_layout(layout, days, tmp_path):
    file = tmp_path / "prices.csv"
    file.write_text(price_file(layout, *Month(2026, 2).days[:days]))
    found = ftr_market.hedge_values(file, to_date=True)
    values = {(v["type"], v["source"]): v["dollars_per_mw"] for v in found.values}
    assert values["OPT", "BEN"] == Decimal(240 * days)
    assert (found.provisional, found.trading_periods) == (True, 48 * days)
    with pytest.raises(Refusal, match="is missing"):
        ftr_market.hedge_values(file)


@pytest.mark.parametrize("day", [date(2026, 4, 5), date(2026, 9, 27)])
def test_start_times_find_their_trading_periods_when_the_clocks_change(day):
    def prices(text):
        found = read_prices(text, "f", DEFAULT_HUBS)
        return {(p.day, p.trading_period, p.hub, p.price_cents) for p in found}

    lines = price_file("report", day, rising=1).splitlines()
    wanted = prices(price_file("final", day, rising=1))
    assert prices("\n".join(lines)) == prices("\n".join(lines[:3] + lines[:2:-1])) == wanted


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (price_file("model", date(2026, 2, 1)), "are not final prices"),
        ("Period start,Period end,node,price\n1/2/2026,2/2/2026,BEN2201,5", "one half-hour"),
        ("Period start,node,price\n2026-02-01 00:05,BEN2201,5", "No trading period starts"),
        ("DateTime,TP,node,price\n2026-02-01 00:30,1,BEN2201,5", "trading period 2, not 1"),
        ("date,node,price\n2026-02-01,BEN2201,5", "no column 'trading period'"),
    ],
    ids=["model", "daily", "five minutes", "two times", "no time"],
)
def test_prices_that_are_not_a_half_hours_final_ones_are_refused(text, cause):
    with pytest.raises(Refusal, match=cause):
        read_prices(text, "f", DEFAULT_HUBS)


def test_the_download_of_prices_needs_no_warning_and_other_nodes_get_one():
    prices = read_prices(price_file("final", date(2026, 2, 1)), "f", DEFAULT_HUBS)
    download = write_prices(prices, DEFAULT_HUBS)
    with collected_notes() as notes:
        read_prices(download, "f", DEFAULT_HUBS)
        read_prices(download.replace(b"BEN2201", b"ABY0111"), "g", DEFAULT_HUBS)
    assert [n.message for n in notes] == [
        "g: 48 rows are ignored, being for another Point of connection."
    ]


@pytest.mark.parametrize(
    "text",
    [
        "     OTA2201  HAY2201  BEN2201\n1   500  -500  0\n2  0  -500   500\n",
        "* Made up\n     OTA2201  HAY2201  BEN2201\n1        500     -500\n"
        "2                -500      500\n;",
        "\tOTA2201\tHAY2201\tBEN2201\n1\t500\t-500\t\n2\t\t-500\t500\n",
        "pattern,OTA (MW),HAY,BEN\n1.0,500,-500,\n2.0,,-500,500\n"
        "Total,500,-1000,500\nMade up for a test",
    ],
)
def test_patterns_are_read_aligned_or_separated(text):
    patterns = read_patterns(text.encode(), "f", DEFAULT_HUBS)
    assert (patterns.hubs, patterns.names) == (("OTA", "HAY", "BEN"), ("1", "2"))
    assert patterns.injection_mw == ((500, -500, 0), (0, -500, 500))


def test_an_aligned_figure_under_no_hub_is_refused():
    with pytest.raises(Refusal, match="under no one hub"):
        read_patterns("      OTA2201  HAY2201  BEN2201\n1 5 -5\n", "f", DEFAULT_HUBS)
