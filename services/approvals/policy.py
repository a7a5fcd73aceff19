"""Turning the two-person policy on and off."""

from itertools import combinations

from sqlmodel import col, select

from domain.error_codes import ErrorCode
from domain.errors import refusal, refuse_if_any
from domain.text import MAX_REASON, text_faults
from services.access.people import hands_on
from services.market import Tx
from services.notices import publish_notice
from services.records.approvals import POLICY_SETTING, Proposal, needs_two_people, second_person
from services.records.participants import REGISTRARS
from store.settings import put_setting
from store.tables.access import AccountRow


def set_two_person_policy(tx: Tx, *, on: bool) -> None:
    tx.require(*REGISTRARS)
    if on == needs_two_people(tx):
        return
    if not on:
        facts = {"From then on": "One person can make every change alone."}
        title = "Turn the two-person policy off"
        second_person(tx, "TWO_PERSON_POLICY", lambda: Proposal(title=title, facts=facts))
    elif not _has_two_people(tx):
        message = (
            "The market's operators and administrators all count as one person, so nothing could "
            "be approved. Add another with `ftr user add` first."
        )
        raise refusal(ErrorCode.SAME_PERSON, message)
    _save(tx, on, None)


def end_in_an_emergency(tx: Tx, reason: str) -> None:
    """For the command line, when no second person is left. Everyone is told."""
    tx.require(*REGISTRARS)
    refuse_if_any(text_faults(reason, "reason", most=MAX_REASON))
    if needs_two_people(tx):
        _save(tx, False, reason.strip())
        title = "The two-person policy was turned off without approval"
        body = f"It was done from the server's command line. The reason given: {reason.strip()}"
        publish_notice(tx, title, body, special=True)


def _save(tx: Tx, on: bool, emergency: str | None) -> None:
    put_setting(tx.session, POLICY_SETTING, on)
    tx.record("approval.policy_set", "two-person", {"on": on, "emergency": emergency})


def _has_two_people(tx: Tx) -> bool:
    staff = select(AccountRow.id).where(
        col(AccountRow.scope).in_(REGISTRARS), col(AccountRow.removed_at).is_(None)
    )
    people = [hands_on(tx, account_id) for account_id in tx.session.exec(staff).all()]
    return any(one.isdisjoint(other) for one, other in combinations(people, 2))
