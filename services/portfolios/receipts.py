"""Each change to a portfolio goes into the public log, and its owner gets a receipt.

The log holds only the hash of a *statement*, which names the bidder and the hash of its tranches.
A random salt in the statement keeps anyone from finding either by trying likely values.
Whether a change left the portfolio live, and which change it replaced, stay sealed until the
result is published, so that nobody can count the portfolios in an open auction.
"""

import json
import secrets
from collections.abc import Collection

from sqlmodel import col, select

from domain.auction.portfolios import PortfolioStatus
from domain.participants import Scope
from services.market import Tx
from services.portfolios.content import texts_by_portfolio
from services.public_log.reading import entry_proof
from services.public_log.writing import add_entry, as_json, sha256_of
from services.records.bid_access import open_to_caller
from store.tables.portfolios import PortfolioRow


def log_portfolio(tx: Tx, row: PortfolioRow, tranches: str | None = None, **more: object) -> None:
    """Log a portfolio as it now stands. `tranches` is their stored text, if they have changed."""
    if tranches is not None:
        digest = sha256_of(tranches)
    else:
        digest = json.loads(row.log_statement or "{}").get("tranches")
    statement = {
        "salt": secrets.token_hex(32),
        "participant": row.participant,
        "portfolio": row.id,
        "period": row.period,
        "revision": row.revision,
        "status": row.status,
        "tranches": digest,
        "by": tx.actor.id if tx.actor.participant == row.participant else "market",
    }
    row.log_statement = as_json(statement)
    facts = {"at": tx.received_at, "commitment": sha256_of(row.log_statement), **more}
    effect = {
        "salt": secrets.token_hex(16),
        "live": row.status is PortfolioStatus.SUBMITTED,
        "replaces": row.log_index,
    }
    row.log_index = add_entry(tx, "portfolio", row.auction, facts, sealed=as_json(effect))


def receipts_by_portfolio(tx: Tx, ids: Collection[str]) -> dict[str, str]:
    """A receipt ties a company to an entry, so only that company's users can get it."""
    return {row.id: entry_proof(tx, index) for row, index in _own_logged(tx, ids)}


def receipt_files_by_portfolio(tx: Tx, ids: Collection[str]) -> dict[str, str]:
    """The receipt with all that opens it, as JSON. A deleted portfolio has no tranches."""
    own = _own_logged(tx, ids)
    tranches = texts_by_portfolio(tx, [row.id for row, _ in own])
    return {
        row.id: as_json(
            {
                "receipt": entry_proof(tx, index),
                "statement": row.log_statement,
                "tranches": tranches.get(row.id),
            }
        )
        for row, index in own
    }


def _own_logged(tx: Tx, ids: Collection[str]) -> list[tuple[PortfolioRow, int]]:
    tx.require(Scope.BIDDER, Scope.NON_BIDDER)
    own = select(PortfolioRow).where(
        col(PortfolioRow.id).in_(ids),
        PortfolioRow.participant == tx.actor.own_participant,
        open_to_caller(tx, PortfolioRow),
    )
    return [(row, row.log_index) for row in tx.session.exec(own) if row.log_index is not None]
