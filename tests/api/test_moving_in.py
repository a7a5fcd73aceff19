"""Every FTR and company here is made up."""

import random
from datetime import date
from decimal import Decimal

import pytest
from alembic.migration import MigrationContext
from alembic.operations import Operations
from alembic.script import ScriptDirectory

from domain.periods import BusinessDays, nz_time
from domain.register.past_auctions import past_auctions, sightings_of
from formats.register import read_register
from services.actor import SYSTEM
from services.config import Config
from services.market import Market
from services.records.auctions import get_auction
from services.register.reversal import past_imports, reverse_import
from services.startup import open_market
from store.migrate import alembic_config
from tests.support.api import codes, file_input
from tests.support.command import ftr
from tests.support.markets import catch_up

HEAD = (
    "FTR_ID,AuctionName,DateAcquired,Status,StartDate,Source,Sink,HedgeType,CurrentOwner,MW,Price"
)
ROWS = [
    "1,PRI_JAN_2025,16/01/2025,AWARDED,01/03/2027,BEN,OTA,OPT,TUI,2.0,9.50",
    "2,PRI_JAN_2025,16/01/2025,AWARDED,01/03/2027,BEN,OTA,OPT,KEA,3.5,9.50",
    "3,PRI_JAN_2025,02/06/2026,ASSIGNED,01/03/2027,BEN,OTA,OPT,KEA,1.0,14.00",
    "4,VAR_OCT_2026,22/10/2026,AWARDED,01/11/2026,BEN,OTA,OPT,TUI,0.0,7.25",
    "5,VAR_OCT_2026,22/10/2026,AWARDED,01/12/2026,OTA,BEN,OBL,TUI,4.0,-6.00",
    "6,,02/06/2026,ASSIGNED,01/03/2027,BEN,OTA,OPT,KEA,1.0,",
]
REPORT = "report { settled auctions clearingPrices warnings }"


def register(*rows):
    return file_input("\n".join([HEAD, *rows]))


def move_in(api, *rows, **more):
    given = {"file": register(*rows), **more}
    return api.as_("operator").do("importRegister", given, REPORT)["report"]


def history(api):
    fields = "auctionName period price boughtMw imported"
    found = api.ask(f'{{ priceHistory(source: "BEN", sink: "OTA") {{ nodes {{ {fields} }} }} }}')
    return [tuple(node.values()) for node in found["nodes"]]


def names(api, arguments=""):
    found = api.ask(f"{{ auctions(first: 50 {arguments}) {{ nodes {{ name }} }} }}")
    return [node["name"] for node in found["nodes"]]


def test_an_import_fills_the_price_history_and_its_auctions_can_be_found(api):
    trial = move_in(api, *ROWS, dryRun=True)
    assert history(api) == []
    assert move_in(api, *ROWS) == trial
    assert (trial["auctions"], trial["clearingPrices"]) == (2, 3)
    assert history(api) == [
        ("PRI_JAN_2025", "2027-03", "9.50", "6.5", True),
        ("VAR_OCT_2026", "2026-11", "7.25", "0.0", True),
    ]
    fields = "imported kind closesAt publishedAt periods { period result { boughtMw } }"
    assert api.ask(f'{{ auction(name: "PRI_JAN_2025") {{ {fields} }} }}') == {
        "imported": True,
        "kind": "PRIMARY",
        "closesAt": "2025-01-15T16:30:00+13:00",
        "publishedAt": "2025-01-16T16:00:00+13:00",
        "periods": [{"period": "2027-03", "result": None}],
    }
    assert (
        "2026-12,OBL,OTA,BEN,-6.00" in api.get("/downloads/auctions/VAR_OCT_2026/prices.csv").text
    )
    assert api.get("/downloads/auctions/VAR_OCT_2026/proof.zip").status_code == 404


def test_imported_auctions_stay_out_of_the_markets_own_calendar_and_reports(api, clock):
    clock.now = nz_time(date(2027, 1, 29), 9)
    move_in(api, "1,VAR_JAN_2027,21/01/2027,AWARDED,01/03/2027,BEN,OTA,OPT,TUI,2.0,9.50")
    assert (names(api), names(api, "imported: true")) == ([], ["VAR_JAN_2027"])
    assert "VAR_JAN_2027" not in api.get("/calendar.ics").text
    operator = api.as_("operator")
    assert codes(operator.attempt("deleteAuction", {"auction": "VAR_JAN_2027"})) == ["WRONG_STATUS"]
    clock.now = nz_time(date(2027, 2, 20), 9)
    catch_up(api.market)
    reports = api.as_("authority").ask(
        "{ monthlyReports { nodes { content { auctions { auction } } } } }"
    )
    assert reports["nodes"] == [{"content": {"auctions": []}}]


def test_a_second_import_adds_to_an_auction_and_a_disputed_price_is_left_out(api):
    move_in(api, ROWS[0], ROWS[3])
    report = move_in(api, ROWS[1], ROWS[3].replace("4,", "7,", 1).replace("7.25", "7.26"))
    assert history(api) == [("PRI_JAN_2025", "2027-03", "9.50", "5.5", True)]
    assert "VAR_OCT_2026, 2026-11, option BEN → OTA (7.25 and 7.26)" in report["warnings"][-1]
    assert names(api, "imported: true") == ["PRI_JAN_2025", "VAR_OCT_2026"]


def test_an_import_cannot_put_prices_in_this_markets_auction_or_take_a_coming_name(api, clock):
    operator = api.as_("operator")
    operator.do("generateCalendar", {"year": 2027})
    own = "1,VAR_JAN_2027,18/12/2026,AWARDED,01/03/2027,BEN,OTA,OPT,TUI,2.0,9.50"
    report = move_in(api, own, "2,PRI_JAN_2028,,AWARDED,01/03/2029,BEN,OTA,OPT,TUI,2.0,9.50")
    assert [warning.rpartition(": ")[2] for warning in report["warnings"][-2:]] == [
        "VAR_JAN_2027.",
        "PRI_JAN_2028.",
    ]
    assert (history(api), names(api, "imported: true")) == ([], [])
    operator.do("deleteAuction", {"auction": "VAR_JAN_2027"})
    assert history(api) == [("VAR_JAN_2027", "2027-03", "9.50", "2.0", True)]


def test_the_order_of_the_rows_changes_nothing():
    rows = [*ROWS, "8,SPECIAL,,AWARDED,01/03/2026,BEN,OTA,OPT,TUI,1.0,1.00"]

    def found():
        ftrs = read_register("\n".join([HEAD, *rows]), "register.csv").ftrs
        return past_auctions(sightings_of(ftrs), BusinessDays(), date(2027, 1, 4))

    first, shuffler = found(), random.Random(1)
    assert (first[1].name, first[1].day, first[1].dated) == ("SPECIAL", date(2026, 2, 28), False)
    assert first[0].prices[0].prices == [Decimal("9.50")]
    for _ in range(10):
        shuffler.shuffle(rows)
        assert found() == first


def test_a_register_that_was_imported_before_auctions_were_recorded_gets_them(tmp_path):
    (tmp_path / "old.csv").write_text("\n".join([HEAD, *ROWS]))
    assert ftr("register", "import", tmp_path / "old.csv", "--data", tmp_path).returncode == 0
    market = Market(Config(data=tmp_path))
    with market.database.write() as session:
        connection = session.connection()
        for table in ("clearing_price", "auction_period", "auction"):
            connection.exec_driver_sql(f"DELETE FROM {table}")
        connection.exec_driver_sql("ALTER TABLE auction DROP COLUMN imported")
        scripts = ScriptDirectory.from_config(alembic_config(connection))
        (script,) = (one for one in scripts.walk_revisions() if "imported_auctions" in one.path)
        with Operations.context(MigrationContext.configure(connection)):
            script.module.upgrade()
    market.close()
    market = open_market(Config(data=tmp_path))
    with market.read(SYSTEM) as tx:
        assert get_auction(tx, "PRI_JAN_2025").imported
    market.close()


def test_settled_through_includes_its_month_and_the_download_can_say_so(api):
    assert move_in(api, *ROWS, settledThrough="2026-11")["settled"] == 1
    url = api.ask("{ registerDownloadUrl(withSettlement: true) }")
    text = api.get(url).text
    assert [ftr.id for ftr in read_register(text, "register.csv").ftrs if ftr.settled] == [4]
    assert text.splitlines()[0].endswith("AllocationPlan,Settled,Payment")
    assert api.get("/downloads/register.csv").text.splitlines()[0].endswith("AllocationPlan")
    assert api.get("/downloads/register.csv?withSettlement=maybe").status_code == 400


def test_new_companies_are_named_and_the_file_may_use_the_name(api):
    named = [{"code": "tui", "name": "Tūī Example"}]
    move_in(api, ROWS[0].replace("TUI", "Tūī Example"), ROWS[1], names=named)
    assert api.ask("{ participants { nodes { code name } } }")["nodes"] == [
        {"code": "KEA", "name": "KEA"},
        {"code": "TUI", "name": "Tūī Example"},
    ]


@pytest.mark.parametrize(
    ("more", "code"),
    [
        ({"settledThrough": "2027-01"}, "PERIOD_NOT_ENDED"),
        ({"names": [{"code": "MOA", "name": "Moa Example"}]}, "NOT_FOUND"),
        ({"names": [{"code": "TUI", "name": "Clearing Manager"}]}, "ALREADY_EXISTS"),
        (
            {"names": [{"code": c, "name": "Same Example"} for c in ("TUI", "KEA")]},
            "ALREADY_EXISTS",
        ),
        ({"names": [{"code": "TUI", "name": name} for name in ("One", "Two")]}, "INVALID_INPUT"),
    ],
)
def test_a_bad_option_refuses_the_whole_import(api, more, code):
    refused = api.as_("operator").attempt("importRegister", {"file": register(*ROWS), **more})
    assert (codes(refused), history(api)) == ([code], [])


def test_a_reversal_takes_away_just_what_its_import_added(api):
    operator = api.as_("operator")
    move_in(api, ROWS[0])
    before = history(api)
    move_in(api, ROWS[1].replace("9.50", "0.01"), ROWS[3])
    assert [name for name, *_ in history(api)] == ["VAR_OCT_2026"]
    with api.market.write(SYSTEM) as tx:
        reverse_import(tx, str(past_imports(tx)[-1].event.cursor), "Made up.")
    assert (history(api), names(operator, "imported: true")) == (before, ["PRI_JAN_2025"])


def test_a_second_person_sees_the_options_and_approves_them_too(api):
    operator, admin = api.as_("operator"), api.as_("admin")
    operator.do("setTwoPersonPolicy", {"on": True})
    given = {"file": register(*ROWS), "settledThrough": "2026-12"}
    given["names"] = [{"code": "TUI", "name": "Tui Example"}]
    (held,) = operator.attempt("importRegister", given)["errors"]
    (change,) = admin.ask("{ heldChanges { nodes { facts { value } } } }")["nodes"]
    assert {"2026-12", "KEA, TUI (Tui Example)"} <= {fact["value"] for fact in change["facts"]}
    admin.do("approveHeldChange", {"id": held["path"][-1]})
    settled = api.ask("{ register(filter: {settled: true}) { nodes { holderName } } }")
    assert settled["nodes"] == [{"holderName": "Tui Example"}] * 2
