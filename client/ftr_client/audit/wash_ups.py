"""Checks the step from one revision of a settlement to the next.

wash-up = a holder's payments in this revision − its payments in the one before
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

from ftr_client.audit.evidence import Entry, Log, Report, Row
from ftr_client.audit.register import Register
from ftr_client.errors import Disproved


def check_sequence(
    revisions: Sequence[Entry], latest: int, report: Report, *, predates_log: bool
) -> None:
    """A month that `predates_log` has its first settlement logged just before its second."""
    first, numbers = revisions[0], [entry["revision"] for entry in revisions]
    if (len(numbers), numbers) != (latest, list(range(1, len(numbers) + 1))):
        listed = ", ".join(map(str, numbers))
        raise Disproved(f"The market is at revision {latest}, but its log has revisions {listed}.")
    carried = [entry["revision"] for entry in revisions if entry.facts.get("carried_over")]
    if carried != [1] * predates_log:
        raise Disproved(f"The log disagrees with itself on when {first['subject']} was settled.")
    if any(entry["whole_excess"] != first["whole_excess"] for entry in revisions):
        raise Disproved("A revision changed the policy on which the month was first settled.")
    if predates_log:
        report.notes.append(
            f"Revision 1 was made before the log began, and signed only in entry {first.index}. "
            "It is checked against the register, prices and rentals that the log began with."
        )


def by_holder(payments: Mapping[str, Decimal], register: Register) -> dict[str, Decimal]:
    amounts: dict[str, Decimal] = defaultdict(Decimal)
    for number, payment in payments.items():
        amounts[register.ftrs[number].holder] += payment
    return dict(amounts)


def check_wash_ups(
    log: Log,
    entry: Entry,
    before: Mapping[str, Decimal],
    after: Mapping[str, Decimal],
    report: Report,
) -> dict[str, Decimal]:
    """Gives each holder's wash-up, as the rules make it. A first settlement has none."""
    if entry["revision"] == 1:
        return {}
    title, nothing = f"Revision {entry['revision']}", Decimal("0.00")
    due = {code: after.get(code, nothing) - before.get(code, nothing) for code in {*before, *after}}
    faults = list(wash_up_faults(log.table(entry, "wash-ups.csv"), due))
    made_at = datetime.fromisoformat(entry["at"]).astimezone(ZoneInfo("Pacific/Auckland"))
    made_in = f"{made_at:%Y-%m}"
    if entry["billing_period"] != made_in:
        faults.append(f"It was made in {made_in}, but billed in {entry['billing_period']}.")
    claim = f"{title}: Every wash-up is right to the cent ({len(due):,} companies)."
    report.check(claim, [f"{title}: {fault}" for fault in faults])
    report.notes.append(f"{title} gives this reason: {entry['reason']!r}")
    return due


def wash_up_faults(rows: Sequence[Row], due: Mapping[str, Decimal]) -> Iterator[str]:
    billed = {row["participant"]: Decimal(row["amount"]) for row in rows}
    if len(billed) < len(rows):
        yield "A company has two wash-ups."
    for code in sorted({*billed, *due}):
        if billed.get(code) != due.get(code):
            got, right = (f"${each[code]}" if code in each else "nothing" for each in (billed, due))
            yield f"The wash-up of {code} is {got}, but the rules give {right}."
