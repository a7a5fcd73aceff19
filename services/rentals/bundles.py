"""Delivering many cases at once, in a way that is safe to repeat."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import Fault, Refusal, refusal, refuse_if_any
from formats.cases.archive import MAX_ZIP_BYTES, archive_from_bytes
from formats.rentals.bundles import bundle_in
from formats.tables.table import printable
from services.market import Tx
from services.rentals.cases import CASE_SUPPLIERS, CheckedCase, add_new_cases, check_case
from store.tables.rentals import MarketCaseRow, MarketCaseStatus

MAX_BUNDLED_CASES = 1_000


@dataclass(frozen=True, slots=True)
class CheckedBundle:
    cases: list[CheckedCase]
    ignored: list[str]


@dataclass(frozen=True, slots=True, kw_only=True)
class Delivery:
    added: int
    set_aside: int
    """Of those added."""
    known: int
    ignored: list[str]


def check_bundle(content: bytes, name: str) -> CheckedBundle:
    """The slow part of an upload, for outside the write lock. One case alone will do."""
    name = printable(name, 200)
    if (bundle := bundle_in(archive_from_bytes(content, name))) is None:
        return CheckedBundle([check_case(content, name)], [])
    if len(bundle.cases) > MAX_BUNDLED_CASES:
        message = f"{name} holds more than {MAX_BUNDLED_CASES:,} cases."
        raise refusal(ErrorCode.LIMIT_EXCEEDED, message, "file")
    checked, faults, size = [], list[Fault](), 0
    for case in bundle.cases:
        try:
            own = case.content()
            if (size := size + len(own)) > MAX_ZIP_BYTES:
                message = f"The cases in {name} come to more than {MAX_ZIP_BYTES // 10**6} MB."
                faults.append(Fault(ErrorCode.FILE_TOO_LARGE, message, ("file",)))
                break
            checked.append(check_case(own, case.name, whole=False))
        except Refusal as refused:
            faults += refused.faults
    refuse_if_any(faults)
    return CheckedBundle(checked, [printable(path, 200) for path in bundle.ignored])


def add_bundle(tx: Tx, bundle: CheckedBundle, reason: str | None = None) -> Delivery:
    """A file that has come before is passed over, so repeating a delivery undoes no correction."""
    by_digest = {case.sha256: case for case in bundle.cases}
    added = add_new_cases(tx, [by_digest[each] for each in undelivered(tx, [*by_digest])], reason)
    return Delivery(
        added=len(added),
        set_aside=sum(case.status is MarketCaseStatus.SET_ASIDE for case in added),
        known=len(bundle.cases) - len(added),
        ignored=bundle.ignored,
    )


def undelivered(tx: Tx, digests: Sequence[str]) -> list[str]:
    """Those of these SHA-256 digests that no case has, even a replaced or withdrawn one."""
    tx.require(*CASE_SUPPLIERS)
    if len(digests) > MAX_BUNDLED_CASES:
        message = f"Ask about at most {MAX_BUNDLED_CASES:,} files at a time."
        raise refusal(ErrorCode.LIMIT_EXCEEDED, message, "sha256s")
    asked = [each.lower() for each in digests if each.isalnum()]
    statement = select(MarketCaseRow.sha256).where(col(MarketCaseRow.sha256).in_(asked))
    held = set(tx.session.exec(statement))
    return [each for each in digests if each.lower() not in held]
