"""A rentals advice in the public log, with what an outsider needs to repeat it."""

from itertools import islice

from sqlmodel import col, select

from formats.rentals.patterns import write_patterns
from formats.tables import write_csv
from services.market import Tx
from services.public_log.writing import add_entry
from store.tables.rentals import CaseResultRow, MarketCaseRow, PatternSetRow, RentalsRevisionRow

_IDS_AT_ONCE = 5_000


def log_rentals(tx: Tx, revision: RentalsRevisionRow, **more: object) -> None:
    """The cases are named by their hashes, since their makers publish them."""
    ids, cases = iter(revision.result_ids), list[tuple[str, str]]()
    while batch := list(islice(ids, _IDS_AT_ONCE)):
        statement = select(MarketCaseRow.name, MarketCaseRow.sha256).join(CaseResultRow)
        cases += tx.session.exec(statement.where(col(CaseResultRow.id).in_(batch)))
    patterns = tx.session.get_one(PatternSetRow, revision.pattern_set_id).patterns
    facts = {"revision": revision.number, "amount": revision.amounts.total, **more}
    files = {
        "cases.csv": write_csv(("case", "sha256"), sorted(map(tuple, cases))),
        "patterns.csv": write_patterns(patterns),
    }
    add_entry(tx, "rentals", revision.period, facts, files)
