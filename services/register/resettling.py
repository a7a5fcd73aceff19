"""Keeps each FTR's payment in the register at its period's latest revision."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from domain.periods import Month
from domain.register.ftrs import FtrChangeKind
from services.market import Tx
from services.register.ledger import ftrs_of_period
from store.register import entries

RESETTLED_EVENT = "register.resettled"


def prepare_resettled(tx: Tx, period: Month, payments: Mapping[int, Decimal]) -> entries.Draft:
    """A change for each FTR whose payment moves. It holds while the register's revision does."""
    ftrs = ftrs_of_period(tx, period)
    if payments.keys() != {ftr.id for ftr in ftrs if ftr.settled}:
        raise ValueError("a revision must pay exactly the FTRs that were first settled")
    changes = [
        entries.Entry(replace(ftr, payment=payments[ftr.id]), FtrChangeKind.RESETTLED, amount=move)
        for ftr in ftrs
        if ftr.payment is not None and (move := payments[ftr.id] - ftr.payment)
    ]
    return entries.draft_amendments(tx.session, changes, ("payment",))


def save_resettled(tx: Tx, period: Month, draft: entries.Draft) -> None:
    draft.save(tx.session, tx.now)
    tx.record(RESETTLED_EVENT, period, {"ftrs": len(draft.ftrs)})
