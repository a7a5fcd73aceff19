"""What a rehearsal takes from a backup. A table or a setting that is not named here stays out."""

from sqlalchemy import ColumnElement, Table, false, or_, select, true, union
from sqlmodel import Session

from domain.auction.status import AuctionStatus
from services.queueing import LIVE, URGENT_JOBS
from store import events
from store.tables import all_tables

KEPT_TABLES = frozenset(
    {
        *("application", "investor_certificate", "participant", "setting", "stored_file", "job"),
        *("auction", "auction_period", "clearing_price", "period_result", "document", "notice"),
        *("auction_grid", "grid_policy", "grid_policy_review", "network_model", "outage_plan"),
        *("hub", "hub_ballot", "hub_comment", "hub_request"),
        *("assignment", "ftr", "ftr_change", "prudential_price", "prudential_standing"),
        *("hub_price", "price_file", "loss_and_constraint_excess", "monthly_report"),
        *("ftr_payment", "revised_ftr_payment", "settlement", "settlement_revision", "wash_up"),
        *("injection_pattern_set", "market_case", "rentals_case_result", "rentals_interval"),
        *("rentals_case_seconds", "rentals_mixed_amount", "rentals_period", "rentals_revision"),
        *("must_run_auction", "must_run_authorisation", "must_run_block", "must_run_load"),
        *("must_run_off_market", "must_run_purchases", "must_run_sales", "must_run_transfer"),
    }
)
LEFT_OUT_TABLES = frozenset(
    {
        # Bids and votes, and all that repeats them.
        *("portfolio", "portfolio_content", "cleared_portfolio", "award", "idempotency_key"),
        *("must_run_bid", "must_run_award", "hub_paper", "log_entry", "event"),
        # Accounts and their secrets. A held change can carry a password's hash.
        *("account", "authorization_code", "second_factor", "sign_in_failure", "token"),
        *("held_change", "server"),
    }
)
_KEPT_SETTINGS = (
    *("approvals.", "assignments.", "calendar.", "clearing.", "disclosure.", "must_run."),
    *("register.", "rentals.", "settlement."),
)
# These tell who bid or voted, or are about accounts, keys and jobs that the copy lacks.
_LEFT_OUT_EVENTS = (
    *("portfolio.", "bids.", "liabilities.", "must_run.bid_", "hub_ballot.nominated"),
    *("hub_ballot.voted", "access.", "account.", "approval.changed", "log.", "job.", "clock."),
)


def scrub(session: Session) -> list[events.Event]:
    """Remove bids and secrets from an unpacked backup, and give the events that may be kept.

    Deleted rows linger in a database's file, so copy what is left to another, and discard this one.
    """
    kept = [
        event
        for event in events.read_all(session)
        if event.sealed_in is None and not event.kind.startswith(_LEFT_OUT_EVENTS)
    ]
    connection, tables = session.connection(), all_tables()
    for table in reversed(tables.sorted_tables):
        connection.execute(table.delete().where(_unwanted(table)))
    connection.execute(tables.tables["application"].update().values(password_hash=None))
    named = (
        select(column).where(column.is_not(None))
        for name in KEPT_TABLES.intersection(tables.tables) - {"stored_file"}
        for column in tables.tables[name].c
        if column.name.endswith("sha256")
    )
    files = tables.tables["stored_file"]
    connection.execute(files.delete().where(files.c.sha256.not_in(union(*named))))
    return kept


def _unwanted(table: Table) -> ColumnElement[bool]:
    auction = table.metadata.tables["auction"]
    match table.name:
        case "clearing_price" | "period_result":
            published = select(auction.c.name).where(auction.c.status == AuctionStatus.PUBLISHED)
            return table.c.auction.not_in(published)
        case "job":  # A failed clearing's error can name bids.
            return table.c.state.not_in(LIVE) | table.c.kind.in_(URGENT_JOBS)
        case "setting":
            return ~or_(*(table.c.name.startswith(one, autoescape=True) for one in _KEPT_SETTINGS))
    return false() if table.name in KEPT_TABLES else true()
