"""What a company can learn of its logins, and of the staff who read its bids."""

import json
from collections.abc import Collection

from sqlmodel import col, select

from domain.participants import Scope
from services.access.people import ACCOUNT_EVENT, described
from services.access.recovery import POLICY_EVENT
from services.market import Tx
from services.records.bid_access import BIDS_READ_EVENT
from store.events import EventFilter
from store.paging import Page, PageRequest, paginate
from store.tables.platform import EventRow


def access_events(tx: Tx) -> EventFilter:
    tx.require(Scope.BIDDER, Scope.NON_BIDDER)
    # That staff read a company's bids shows that it made some.
    readings = [] if tx.actor.unapproved_group else [BIDS_READ_EVENT]
    kinds = [ACCOUNT_EVENT, POLICY_EVENT, *readings]
    return EventFilter(kinds, participant=tx.actor.own_participant)


def access_history(tx: Tx, request: PageRequest) -> Page[EventRow]:
    statement = select(EventRow).where(*access_events(tx).conditions())
    return paginate(tx.session, statement, [EventRow.cursor], request, descending=True)


def makers_of(tx: Tx, account_ids: Collection[str]) -> dict[str, str]:
    changes = select(EventRow.subject, EventRow.actor, EventRow.data).where(
        EventRow.kind == ACCOUNT_EVENT, col(EventRow.subject).in_(account_ids)
    )
    makers = {
        account_id: actor
        for account_id, actor, data in tx.session.exec(changes)
        if json.loads(data)["what"] == "added"
    }
    names = described(tx, set(makers.values()))
    return {account_id: names[actor] for account_id, actor in makers.items()}
