"""A rentals advice in the public log, with what an outsider needs to repeat it."""

from itertools import islice

from sqlmodel import col, select

from domain.products import DEFAULT_HUBS
from domain.rentals.weights import Weight
from formats.rentals.mixed import write_entered_amounts
from formats.rentals.patterns import write_patterns
from formats.rentals.seconds import write_seconds
from formats.tables import write_csv
from services.hubs import hubs
from services.market import Tx
from services.public_log.writing import add_entry
from store.tables.rentals import (
    CaseResultRow,
    MarketCaseRow,
    PatternSetRow,
    RentalsRevisionRow,
    weights_in,
)

_IDS_AT_ONCE = 5_000


def log_rentals(tx: Tx, revision: RentalsRevisionRow, **more: object) -> None:
    """The cases are named by their hashes, since their makers publish them."""
    ids, cases, weights = iter(revision.result_ids), list[tuple[str, str]](), list[Weight]()
    case = MarketCaseRow
    statement = select(case.name, case.sha256, case.number, CaseResultRow.weights)
    while batch := list(islice(ids, _IDS_AT_ONCE)):
        results = statement.join(CaseResultRow).where(col(CaseResultRow.id).in_(batch))
        for name, sha256, number, own in tx.session.exec(results):
            cases.append((name, sha256))
            weights += weights_in(list(own or ()), number)
    patterns = tx.session.get_one(PatternSetRow, revision.pattern_set_id).patterns
    facts = {"revision": revision.number, "amount": revision.amounts.total, **more}
    usual = {hub.code for hub in DEFAULT_HUBS}
    if added := [hub for hub in hubs(tx) if hub.code in patterns.hubs and hub.code not in usual]:
        facts["added_hubs"] = [f"{hub.code}={hub.settlement_node}:{hub.island}" for hub in added]
    files = {
        "cases.csv": write_csv(("case", "sha256"), sorted(cases)),
        "patterns.csv": write_patterns(patterns),
    }
    if weights:
        files["seconds.csv"] = write_seconds(weights)
    if revision.entered:
        files["mixed.csv"] = write_entered_amounts(revision.entered_amounts)
    add_entry(tx, "rentals", revision.period, facts, files)
