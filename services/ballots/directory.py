"""Finding hub ballots, and moving one to its next stage."""

from collections.abc import Collection
from datetime import datetime, timedelta

from sqlalchemy import func
from sqlmodel import col, select

from domain.ballots.status import HubBallotStatus
from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal
from domain.periods import nz_text
from domain.products import Hub, Island
from services.market import Tx
from services.notices import publish_notice
from store.paging import Page, PageRequest, paginate
from store.tables.ballots import HubBallotRow

STATUS_EVENT = "hub_ballot.status"
LONGEST_STAGE = timedelta(days=366)
TWO_YEARS = timedelta(days=730)


def get_ballot(tx: Tx, name: str, *statuses: HubBallotStatus) -> HubBallotRow:
    """A ballot that is at one of these stages, if any are given."""
    row = tx.session.get(HubBallotRow, name)
    if row is None:
        raise refusal(ErrorCode.NOT_FOUND, f"There is no hub ballot {name[:40]!r}.", "ballot")
    if statuses and row.status not in statuses:
        message = f"{name} is {row.status}, and this needs it to be {' or '.join(statuses)}."
        raise refusal(ErrorCode.WRONG_STATUS, message, "ballot")
    return row


def ballots_by_name(tx: Tx, names: Collection[str]) -> dict[str, HubBallotRow]:
    rows = tx.session.exec(select(HubBallotRow).where(col(HubBallotRow.name).in_(names)))
    return {row.name: row for row in rows}


def list_ballots(tx: Tx, page: PageRequest, status: HubBallotStatus | None) -> Page[HubBallotRow]:
    statement = select(HubBallotRow)
    if status is not None:
        statement = statement.where(HubBallotRow.status == status)
    order = [HubBallotRow.opened_at, HubBallotRow.name]
    return paginate(tx.session, statement, order, page, descending=True)


def next_ballot_due_at(tx: Tx) -> datetime | None:
    """Allocation Plan 4.10: at least once every two years."""
    latest = tx.session.exec(select(func.max(HubBallotRow.opened_at))).one()
    return latest + TWO_YEARS if latest else None


def candidates_of(ballot: HubBallotRow) -> dict[str, Hub]:
    """The hub that each eligible node would become."""
    return {
        each["node"]: Hub(each["code"], each["name"], Island(each["island"]), each["node"])
        for each in ballot.candidates
    }


def set_status(tx: Tx, ballot: HubBallotRow, status: HubBallotStatus, notice: str) -> None:
    ballot.status = status
    tx.record(STATUS_EVENT, ballot.name, {"status": status})
    publish_notice(tx, f"Hub ballot {ballot.name}: {status.lower()}", notice)


def deadline_faults(deadline: datetime, begins: datetime, field: str) -> list[Fault]:
    if begins < deadline <= begins + LONGEST_STAGE:
        return []
    message = f"This stage begins at {nz_text(begins)}, and must close in the year after that."
    return [Fault(ErrorCode.INVALID_TIME, message, (field,))]
