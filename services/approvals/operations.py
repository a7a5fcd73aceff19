"""Every kind of held change, and how each is made once it is approved.

Each function gets a read transaction, the proposal's arguments and its file. It does any slow
reading, and returns the call to make under the write lock. Both run as the requester.
"""

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

from domain.participants import ParticipantStatus, Scope
from domain.periods import Month
from services.access import accounts, second_factor
from services.approvals.policy import set_two_person_policy
from services.grid.oversold import read_checked_upload
from services.market import Tx
from services.participants.changes import set_status
from services.register.importing import ImportOptions, import_register, prepare_import
from services.register.reversal import reverse_import
from services.settlement.prices import read_price_file, upload_prices
from services.settlement.resettling import prepare_revision, read_correction, resettle_period
from services.settlement.settling import prepare_settlement, settle_period

Arguments = Mapping[str, Any]
Call = Callable[[Tx], object]
Operation = Callable[[Tx, Arguments, bytes], Call]


def _plain(call: Callable[[Tx, Arguments], object]) -> Operation:
    """For a change with nothing slow to read."""
    return lambda _tx, given, _file: lambda tx: call(tx, given)


def _import(reading: Tx, given: Arguments, file: bytes) -> Call:
    options = ImportOptions.from_json(given)
    upload = prepare_import(reading, read_checked_upload(reading, file, given["name"], options))
    return lambda tx: import_register(tx, upload)


def _correct_prices(reading: Tx, given: Arguments, file: bytes) -> Call:
    prices = read_price_file(reading, given["name"], file)
    return lambda tx: upload_prices(tx, prices, given["reason"])


def _settle(reading: Tx, given: Arguments, _file: bytes) -> Call:
    period = Month.parse(given["period"])
    prepared = prepare_settlement(reading, period)
    return lambda tx: settle_period(tx, period, prepared)


def _resettle(reading: Tx, given: Arguments, file: bytes) -> Call:
    prices = None if given["name"] is None else (given["name"], file)
    excess = None if given["excess"] is None else Decimal(given["excess"])
    correction = read_correction(reading, Month.parse(given["period"]), prices, excess)
    prepared = prepare_revision(reading, correction, given["reason"])
    return lambda tx: resettle_period(tx, prepared)


def _add_staff(tx: Tx, given: Arguments) -> object:
    name, scope = given["name"], Scope(given["scope"])
    if given["email"] is None:
        return accounts.add_client(tx, name, scope, None)
    return accounts.add_user(tx, name, given["email"], scope, None, given["password_hash"])


OPERATIONS: Mapping[str, Operation] = {
    "CANCELLATION": _plain(
        lambda tx, given: set_status(
            tx, given["code"], ParticipantStatus.CANCELLED, given["reason"]
        )
    ),
    "IMPORT": _import,
    "IMPORT_REVERSAL": _plain(lambda tx, given: reverse_import(tx, given["id"], given["reason"])),
    "PRICE_CORRECTION": _correct_prices,
    "RESETTLEMENT": _resettle,
    "SECOND_FACTOR_POLICY": _plain(lambda tx, _: second_factor.set_required(tx, required=False)),
    "SETTLEMENT": _settle,
    "STAFF_ACCOUNT": _plain(_add_staff),
    "STAFF_PASSWORD": _plain(
        lambda tx, given: accounts.impose_password(tx, given["id"], given["password_hash"])
    ),
    "STAFF_SCOPE": _plain(
        lambda tx, given: accounts.change_scope(tx, given["id"], Scope(given["scope"]))
    ),
    "STAFF_SECOND_FACTOR": _plain(lambda tx, given: second_factor.reset(tx, given["id"])),
    "TWO_PERSON_POLICY": _plain(lambda tx, _: set_two_person_policy(tx, on=False)),
}
