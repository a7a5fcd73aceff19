"""A company's name can change. Its code never does."""

from domain.error_codes import ErrorCode
from domain.errors import refusal, refuse_if_any
from domain.participants import CLEARING_MANAGER_CODE
from domain.text import text_faults
from services.market import Tx
from services.notices import publish_notice
from services.records.participants import REGISTRARS, get_participant, taken_names

RENAMED_EVENT = "participant.renamed"


def rename_participant(tx: Tx, code: str, name: str) -> None:
    """People choose whom to trade with by name, so every change has a public notice."""
    tx.require(*REGISTRARS)
    row = get_participant(tx, code, "code")
    if code == CLEARING_MANAGER_CODE:
        raise refusal(ErrorCode.NOT_ELIGIBLE, "The Clearing Manager's name is fixed.", "code")
    refuse_if_any(text_faults(name, "name"))
    before, name = row.name, " ".join(name.split())
    if name.casefold() in taken_names(tx) - {code.casefold(), before.casefold()}:
        raise refusal(ErrorCode.ALREADY_EXISTS, f"A participant already goes by {name!r}.", "name")
    if name == before:
        return
    row.name = name
    tx.record(RENAMED_EVENT, code, {"name": name, "previous_name": before}, participant=code)
    body = f"The participant {code} is now named {name}. It was named {before}."
    publish_notice(tx, f"{code} has a new name", body)
