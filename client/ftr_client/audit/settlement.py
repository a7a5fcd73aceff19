"""Recomputes a month's payments from the log's register, prices and account.

hedge value    = MW / 2 × Σ (sink price − source price), with no negative term for an option
account amount = rentals amount + Σ acquisition costs + differences paid in − paid out
scaling factor = min(1, account amount / Σ hedge values)
payment        = hedge value × scaling factor − acquisition cost
"""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cache
from math import floor

from ftr_client.audit.evidence import Entry, Log, Product, Report
from ftr_client.audit.register import Register
from ftr_client.audit.sums import to_cent, trading_periods
from ftr_client.errors import Disproved

Prices = dict[tuple[str, int, str], Decimal]
"""By day, trading period and hub."""


def logged_prices(log: Log, month: str, end: int) -> Prices:
    """The latest final price that was delivered for each half hour, before entry `end`."""
    return {
        (row["day"], int(row["trading_period"]), row["hub"]): Decimal(row["price"])
        for entry in log.of_kind("prices")
        if entry.index < end and month in entry["periods"]
        for row in log.table(entry, "prices.csv")
        if row["final"] == "true" and row["day"].startswith(month)
    }


def check_revision(
    log: Log, entry: Entry, register: Register, report: Report
) -> tuple[dict[str, Decimal], dict[str, Decimal]]:
    """Gives the account and each FTR's payment, as the rules make them."""
    month, title = entry["subject"], f"Revision {entry['revision']}"
    register.advance(entry.index)
    ftrs = {n: ftr for n, ftr in register.ftrs.items() if n not in register.settled_elsewhere}
    prices = logged_prices(log, month, entry.index)
    per_mw = cache(lambda product: _dollars_per_mw(prices, month, product))
    values = {
        number: to_cent(ftr.mw * per_mw(ftr.product)) if ftr.mw else Decimal(0)
        for number, ftr in ftrs.items()
    }
    excess, total = Decimal(entry["loss_and_constraint_excess"]), sum(values.values(), Decimal(0))
    rentals = excess if entry["whole_excess"] else min(excess, Decimal(entry["rentals_advised"]))
    costs = sum((ftr.cost for ftr in ftrs.values()), Decimal(0))
    account = {
        "acquisition_costs": costs,
        "differences_paid_in": register.paid_in,
        "differences_paid_out": register.paid_out,
        "provisional_hedge_values": total,
        "amount": rentals + costs + register.paid_in - register.paid_out,
    }
    faults = [
        f"{title}: The account's {name.replace('_', ' ')} is ${entry[name]}, not ${due}."
        for name, due in account.items()
        if Decimal(entry[name]) != due
    ]
    faults += _rentals_faults(log, entry, report)
    report.check(f"{title}: The account follows from the register and the rentals.", faults)

    factor = Fraction(1)
    if total > 0 and account["amount"] < total:
        factor = max(Fraction(0), Fraction(account["amount"]) / Fraction(total))
    payments = {n: value - ftrs[n].cost for n, value in _scaled(values, factor).items()}
    rows = log.table(entry, "payments.csv")
    paid = {row["ftr_id"]: Decimal(row["payment"]) for row in rows}
    faults = [f"{title}: {fault}" for fault in payment_faults(paid, payments)]
    faults += [
        f"{title}: FTR {row['ftr_id']} was paid to {row['holder']}, which did not hold it."
        for row in rows
        if row["ftr_id"] in ftrs and row["holder"] != ftrs[row["ftr_id"]].holder
    ]
    faults += [f"{title}: An FTR was paid twice."] * (len(paid) < len(rows))
    report.check(f"{title}: Every payment is right to the cent ({len(ftrs):,} FTRs).", faults)
    return account, payments


def payment_faults(paid: Mapping[str, Decimal], due: Mapping[str, Decimal]) -> Iterator[str]:
    for number in sorted({*paid, *due}, key=int):
        if paid.get(number) != due.get(number):
            got, right = (
                f"${each[number]}" if number in each else "nothing" for each in (paid, due)
            )
            yield f"The payment on FTR {number} is {got}, but the rules give {right}."


def _rentals_faults(log: Log, entry: Entry, report: Report) -> Iterator[str]:
    if entry["whole_excess"]:
        return
    advices = [
        each for each in log.of_kind("rentals", entry["subject"]) if each.index < entry.index
    ]
    if not advices:
        yield "The log has no rentals advice before the settlement."
        return
    advice = advices[-1]
    if entry.facts.get("carried_over"):  # Later advices may have been logged before it.
        used = Decimal(entry["rentals_advised"])
        advice = next((each for each in advices if Decimal(each["amount"]) == used), advice)
    if Decimal(advice["amount"]) != Decimal(entry["rentals_advised"]):
        yield f"The rentals are ${entry['rentals_advised']}, but ${advice['amount']} was advised."
    report.notes.append(
        f"Revision {entry['revision']} takes as given the loss and constraint excess, and the "
        f"rentals of ${advice['amount']}. To repeat those with `ftr rentals`, "
        f"/log/entries/{advice.index}/files/cases.csv names each market case by its hash."
    )


def _dollars_per_mw(prices: Prices, month: str, product: Product) -> Decimal:
    kind, source, sink = product
    try:
        gaps = [prices[*at, sink] - prices[*at, source] for at in trading_periods(month)]
    except KeyError as missing:
        day, number, hub = missing.args[0]
        message = f"The log has no final price at {hub} for {day}, trading period {number}."
        raise Disproved(message) from None
    return sum((gap for gap in gaps if gap > 0 or kind == "OBL"), Decimal(0)) / 2


def _scaled(values: Mapping[str, Decimal], factor: Fraction) -> dict[str, Decimal]:
    """Each is rounded down. The cents left go to the largest remainders, the lower number first."""
    exact = {number: Fraction(value) * 100 * factor for number, value in values.items()}
    spare = floor(sum(cents % 1 for cents in exact.values()))
    raised = set(sorted(exact, key=lambda number: (-(exact[number] % 1), int(number)))[:spare])
    return {n: Decimal(floor(cents) + (n in raised)).scaleb(-2) for n, cents in exact.items()}
