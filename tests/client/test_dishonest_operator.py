"""An operator who holds the database and the key cheats, and the market signs what it did."""

import json

import pytest
from sqlalchemy import text
from sqlmodel import select

from domain.participants import Scope
from domain.settlement import payments
from services.actor import SYSTEM, acting_as
from services.grid.log_entries import log_window
from services.portfolios import changes
from services.portfolios.receipts import log_portfolio
from services.public_log import keys
from services.timetable import run_due
from store import log
from store.tables.clearing import PeriodResultRow
from store.tables.grid import AuctionGridRow
from store.tables.portfolios import PortfolioRow
from tests.support.bidding import submit
from tests.support.builders import APRIL, CLOSES
from tests.support.clearing import AUCTION, RESULTS, auction_of, northward, reach
from tests.support.prices import price_file
from tests.support.settlement import deliver, give_prices, settle

pytestmark = pytest.mark.usefixtures("bids")
LINK_OPTION = "type = 'OPT' AND source = 'BEN' AND sink = 'HAY' AND period = '2027-04'"


def sql(market, *statements):
    with market.write(SYSTEM) as tx:
        for statement in statements:
            assert tx.session.connection().execute(text(statement)).rowcount, statement


def publish(market, clock):
    reach(market, clock, max(CLOSES, clock.now))
    reach(market, clock, RESULTS)
    assert auction_of(market).status == "PUBLISHED"


def caught(audit, *more):
    """What both forms of the audit find."""
    online, offline = audit("auction", AUCTION, *more), audit.offline(AUCTION, *more)
    assert offline.faults
    assert set(offline.faults) <= set(online.faults)
    return "\n".join(offline.faults)


def portfolio_of(tx, code):
    return tx.session.exec(select(PortfolioRow).where(PortfolioRow.participant == code)).one()


def test_an_honest_auction_passes_with_every_kind_of_receipt(market, clock, audit, save_receipts):
    folders = [save_receipts("TUI"), save_receipts("KEA"), save_receipts("KEA", "receipt")]
    publish(market, clock)
    for folder in folders:
        for report in (
            audit("auction", AUCTION, "--receipt", folder),
            audit.offline(AUCTION, "--receipt", folder),
        ):
            assert report.faults == []
            assert any("Each of your live portfolios" in line for line in report.proved)
            deserved = any("deserves" in line for line in report.proved)
            assert deserved == folder.name.endswith("File")


@pytest.mark.parametrize("after_the_close", [False, True])
def test_it_drops_a_portfolio(market, clock, audit, after_the_close):
    if after_the_close:
        clock.now = CLOSES
        run_due(market)
    sql(market, "UPDATE portfolio SET status = 'RETRACTED' WHERE participant = 'KEA'")
    publish(market, clock)
    assert "was dropped from the clearing" in caught(audit)


def test_it_forges_a_retraction(market, clock, audit, save_receipts):
    kept = save_receipts("KEA", "receipt")
    with market.write(acting_as(Scope.BIDDER, "KEA")) as tx:
        changes.retract(tx, portfolio_of(tx, "KEA").id)
    publish(market, clock)
    assert "If your company made that change" in caught(audit, "--receipt", kept)
    assert audit.faults("auction", AUCTION, "--receipt", save_receipts("KEA", "receipt")) == ""


def test_it_lowers_a_rivals_bid_in_the_database(market, clock, audit, save_receipts):
    kept = save_receipts("KEA")
    sql(market, "UPDATE portfolio_content SET tranches = replace(tranches, '2000', '200')")
    publish(market, clock)
    faults = caught(audit, "--receipt", kept)
    assert "KEA was awarded 0 MW to buy OPT BEN → HAY, but 20 MW were bid better" in faults


def test_it_lets_a_friend_bid_after_the_close(market, clock, audit):
    friend = submit(market, "WEKA", AUCTION, APRIL, [northward("50", "10.01")])
    with market.write(acting_as(Scope.BIDDER, "WEKA")) as tx:
        changes.retract(tx, friend)
    clock.now = CLOSES
    with market.write(SYSTEM) as tx:
        row = portfolio_of(tx, "WEKA")
        row.status = type(row.status).SUBMITTED
        log_portfolio(tx, row)
    publish(market, clock)
    assert "came in after the close" in caught(audit)


def test_it_raises_a_price(market, clock, audit):
    reach(market, clock)
    sql(
        market,
        f"UPDATE clearing_price SET price = price + 1 WHERE {LINK_OPTION}",
        "UPDATE award SET clearing_price = clearing_price + 1",
    )
    publish(market, clock)
    assert "OPT BEN → HAY is $10.01, but the shadow prices give $10.00" in caught(audit)


def test_it_raises_every_price_and_the_shadow_price_to_match(market, clock, audit, save_receipts):
    reach(market, clock)
    sql(
        market,
        "UPDATE clearing_price SET price = price * 3 / 2",
        "UPDATE award SET clearing_price = clearing_price * 3 / 2",
    )
    with market.write(SYSTEM) as tx:
        result = tx.session.get(PeriodResultRow, (AUCTION, APRIL))
        result.binding = [row | {"shadow_price": 15.0} for row in result.binding]
    publish(market, clock)
    faults = caught(audit, "--receipt", save_receipts("TUI"))
    assert "TUI was awarded 80.0 MW to buy OPT BEN → HAY, but its tranches support" in faults


def test_it_awards_a_friend_extra_mw(market, clock, audit):
    reach(market, clock)
    sql(market, "UPDATE award SET awarded_mw = awarded_mw + 2 WHERE participant = 'TUI'")
    publish(market, clock)
    assert "The awards overload HVDC north by 0.200 MW" in caught(audit)


def test_it_withholds_mw_to_keep_a_price_up(market, clock, audit):
    reach(market, clock)
    sql(market, "UPDATE award SET awarded_mw = 500 WHERE participant = 'TUI'")
    publish(market, clock)
    assert "HVDC north has a shadow price, but is not full: 30.000 MW" in caught(audit)


@pytest.mark.parametrize("logs_it", [False, True])
def test_it_swaps_the_grid_after_the_window_opens(market, clock, audit, logs_it):
    with market.write(SYSTEM) as tx:
        for grid in tx.session.exec(select(AuctionGridRow)):
            grid.policy = grid.policy | {"hvdc_north_mw": 120}
        if logs_it:
            log_window(tx, AUCTION)
    publish(market, clock)
    named = "The grid was fixed at entry" if logs_it else "2027-04 was cleared on another grid"
    assert named in caught(audit)


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("UPDATE ftr SET volume_mw = volume_mw + 1 WHERE holder = 'KEA'", "is 20.1 MW"),
        ("UPDATE ftr SET holder = 'WEKA' WHERE holder = 'KEA'", "held by WEKA"),
        (f"UPDATE clearing_price SET price = 1 WHERE {LINK_OPTION}", "published price"),
    ],
)
def test_it_edits_what_it_has_published(market, clock, audit, statement, named):
    publish(market, clock)
    sql(market, statement)
    assert named in audit.faults("auction", AUCTION)


@pytest.fixture
def april(market, clock, bids):
    """100 MW at $10 was bought, and the account covers only part of the $30 that it earns."""
    publish(market, clock)
    clock.now = (APRIL + 1).start + (RESULTS - CLOSES)
    give_prices(market, price_file(APRIL, {"HAY2201": 80}))
    deliver(market, APRIL, "100000.01")


@pytest.mark.usefixtures("april")
def test_an_honest_settlement_passes(market, audit):
    settle(market, APRIL)
    report = audit("settlement", APRIL)
    assert report.faults == []
    assert "Revision 1: Every payment is right to the cent (2 FTRs)." in report.proved


@pytest.mark.usefixtures("april")
def test_it_moves_a_cent_from_one_payment_to_another(market, audit, monkeypatch):
    honest = payments._scaled
    monkeypatch.setattr(
        payments,
        "_scaled",
        lambda *given: [a + b for a, b in zip(honest(*given), (1, -1), strict=True)],
    )
    settle(market, APRIL)
    assert "Revision 1: The payment on FTR 1 is $" in audit.faults("settlement", APRIL)


@pytest.mark.usefixtures("april")
@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("UPDATE hub_price SET price = price + 900 WHERE hub = 'HAY'", "provisional hedge values"),
        ("UPDATE rentals_revision SET hvdc = 1", "$100000.01 was advised"),
        ("UPDATE ftr SET holder = 'WEKA' WHERE id = 1", "paid to WEKA, which did not hold it"),
    ],
)
def test_it_settles_on_other_inputs_than_it_logged(market, audit, statement, named):
    sql(market, statement)
    settle(market, APRIL)
    assert named in audit.faults("settlement", APRIL)


@pytest.mark.usefixtures("april")
def test_it_alters_a_payment_afterwards(market, audit):
    settle(market, APRIL)
    sql(market, "UPDATE ftr SET payment = payment + 100 WHERE id = 2")
    assert "The payment on FTR 2 is $" in audit.faults("settlement", APRIL)


def rewrite(market, change):
    """Build the whole tree again, so that every hash and signature is in order."""
    with market.write(SYSTEM) as tx:
        rows = tx.session.connection().execute(text("SELECT * FROM log_entry ORDER BY 1")).all()
        tx.session.connection().execute(text("DELETE FROM log_entry"))
        for row in rows:
            log.append(tx.session, row.kind, row.subject, change(row), row.sealed)


def backdated(row):
    if row.kind != "portfolio":
        return row.content
    return json.dumps(json.loads(row.content) | {"at": "2027-01-19T23:00:01+00:00"})


def test_it_rewrites_history(market, clock, audit, save_receipts):
    kept = save_receipts("TUI")
    publish(market, clock)
    assert audit.faults("auction", AUCTION) == ""
    rewrite(market, backdated)
    for _ in range(2):  # A failed audit does not replace what is remembered.
        assert "History was rewritten" in audit.faults("auction", AUCTION)
    assert "History was rewritten" in "".join(audit.offline(AUCTION).faults)
    faults = audit.faults("auction", AUCTION, "--accept-new-history", "--receipt", kept)
    assert "The market signed your receipt" in faults
    assert len(list((audit.folder / "state").glob("*.old"))) == 1


def test_it_starts_again_under_a_new_key(market, clock, audit):
    publish(market, clock)
    assert audit.faults("auction", AUCTION) == ""
    sql(market, "DELETE FROM log_entry")
    with market.write(SYSTEM) as tx:
        keys.start_log(tx)
    assert "History was rewritten" in audit.faults("auction", AUCTION)


def test_an_honest_change_of_key_is_followed(market, clock, api, audit, save_receipts):
    kept, first_key = save_receipts("TUI"), api.get("/log/key").text
    publish(market, clock)
    assert audit.faults("auction", AUCTION) == ""
    api.as_("operator").do("rotateLogKey", {"reason": "It is a year old."})
    assert api.get("/log/key").text != first_key
    assert audit.faults("auction", AUCTION, "--receipt", kept) == ""
    assert audit.faults("auction", AUCTION, "--key", first_key) == ""
    assert audit.offline(AUCTION, "--key", first_key).faults == []
    assert audit.offline(AUCTION, "--receipt", kept).faults == []
