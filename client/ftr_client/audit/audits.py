"""The three audits. Each adds to a report, or raises `Disproved` if it cannot go on."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any
from urllib.parse import quote

from ftr_client.audit.auction import Auction
from ftr_client.audit.bidder import check_receipts
from ftr_client.audit.evidence import (
    Entry,
    Log,
    Product,
    Report,
    Row,
    named,
    product_of,
    read_table,
)
from ftr_client.audit.proof import open_proof
from ftr_client.audit.register import Register
from ftr_client.audit.remote import NotFound, Remote
from ftr_client.audit.settlement import check_revision, logged_prices, payment_faults
from ftr_client.audit.wash_ups import by_holder, check_sequence, check_wash_ups, wash_up_faults
from ftr_client.errors import BadInput, Disproved
from ftr_client.receipts import Receipt

_PAYMENTS = """query($period: Month!, $after: String) {
  register(filter: {period: $period}, first: 1000, after: $after) {
    nodes { id payment } pageInfo { hasNextPage endCursor } } }"""
_SETTLEMENT = """query($period: Month!, $revision: Int) {
  settlement(period: $period, revision: $revision) {
    revision
    washUps { participant amount billingPeriod }
    account {
      acquisition_costs: acquisitionCosts  differences_paid_in: differencesPaidIn
      differences_paid_out: differencesPaidOut  provisional_hedge_values: provisionalHedgeValues
      amount } } }"""


def audit_proof(log: Log, receipts: Sequence[Receipt], report: Report) -> None:
    """Offline, from an opened proof."""
    auction = Auction(log)
    report.proved.append(f"The market signed this result of {auction.name}.")
    auction.check(report)
    if receipts:
        check_receipts(auction, receipts, log.keys, report)
    report.notes.append(
        "Offline, the earlier holdings are taken as signed. `ftr-audit auction` also compares "
        "them, and the awards, with the whole log and today's register."
    )


def audit_auction(
    market: Remote, log: Log, name: str, receipts: Sequence[Receipt], report: Report
) -> None:
    results, folder = log.of_kind("result", name), f"/downloads/auctions/{quote(name, safe='')}"
    prices = read_table(market.get(f"{folder}/prices.csv"))
    if not results and not log.of_kind("window", name):
        raise BadInput(f"{name} was published before the log began, so the log cannot prove it.")
    if len(results) != 1:
        raise Disproved(f"{name} is published, but the log has {len(results)} results for it.")
    try:
        content = market.get(f"{folder}/proof.zip")
    except NotFound:
        raise Disproved(f"The market withholds the proof of {name}.") from None
    proof = open_proof(content, "proof.zip", log.checkpoint.key)
    first = min(each.index for each in log.entries if each["subject"] == name)
    is_whole = proof.first <= first and proof.size == results[0].index + 1
    if not is_whole or not log.starts_with(proof.checkpoint):
        raise Disproved(f"The proof of {name} is not its part of the public log.")
    auction = Auction(proof)
    report.proved.append(f"The market signed this result of {name}, and its log holds no other.")
    auction.check(report)

    register = Register(log, auction.periods)
    register.advance(results[0].index)
    faults = list(_holdings_faults(register, auction.holdings))
    faults += _price_faults(prices, auction.prices)
    faults += _register_faults(market, log, register, auction.periods, report)
    report.check("The public register and prices agree, before the auction and today.", faults)
    if receipts:
        check_receipts(auction, receipts, log.keys, report)


def audit_settlement(market: Remote, log: Log, month: str, report: Report) -> None:
    revisions, shown = log.of_kind("settlement", month), market.ask(_SETTLEMENT, period=month)
    if not revisions and shown is None:
        raise BadInput(f"{month} has not been settled.")
    predates_log = any(month in each["settled"] for each in log.of_kind("register"))
    if not revisions and predates_log and shown["revision"] == 1:
        raise BadInput(f"{month} was settled before the log began, so the log cannot prove it.")
    if not revisions or shown is None:
        raise Disproved(f"The market and its log disagree on whether {month} is settled.")
    check_sequence(revisions, shown["revision"], report, predates_log=predates_log)
    register, faults = Register(log, [month]), list[str]()
    held: dict[str, Decimal] = {}
    for entry in revisions:
        account, payments = check_revision(log, entry, register, report)
        held, before = by_holder(payments, register), held
        wash_ups = check_wash_ups(log, entry, before, held, report)
        shown = market.ask(_SETTLEMENT, period=month, revision=entry["revision"])
        faults += _published_faults(entry, shown, account, wash_ups)

    ftrs = [each for each in market.pages(_PAYMENTS, period=month) if each["payment"] is not None]
    faults += payment_faults({each["id"]: Decimal(each["payment"]) for each in ftrs}, payments)
    faults += _final_price_faults(market, log, month)
    faults += _register_faults(market, log, register, [month], report)
    report.check("The public register, prices, account and payments agree.", faults)


def _published_faults(
    entry: Entry,
    shown: dict[str, Any] | None,
    account: Mapping[str, Decimal],
    wash_ups: Mapping[str, Decimal],
) -> Iterator[str]:
    title = f"Revision {entry['revision']}"
    if shown is None:
        raise Disproved(f"{title} is in the log, but the market does not show it.")
    for name, figure in shown["account"].items():
        if Decimal(figure) != account[name]:
            words = name.replace("_", " ")
            yield f"{title}: The published account's {words} is ${figure}, not ${account[name]}."
    for fault in wash_up_faults(shown["washUps"], wash_ups):
        yield f"{title}, as published: {fault}"
    for month in sorted({each["billingPeriod"] for each in shown["washUps"]}):
        if month != entry.facts.get("billing_period"):
            yield f"{title}: A wash-up is billed in {month}, which is not the month in the log."


def _register_faults(
    market: Remote, log: Log, register: Register, periods: Sequence[str], report: Report
) -> list[str]:
    register.advance(log.size)
    report.notes += register.notes
    downloads = (market.get("/downloads/register.csv", period=period) for period in periods)
    rows = [row for content in downloads for row in read_table(content)]
    return [*register.faults, *register.differences_from(rows)]


def _holdings_faults(register: Register, rows: list[Row]) -> Iterator[str]:
    assumed: dict[tuple[str, str, Product], Decimal] = defaultdict(Decimal)
    for row in rows:
        assumed[row["period"], row["holder"], product_of(row)] += Decimal(row["mw"])
    held = register.holdings()
    for key in sorted({*assumed, *held}):
        if assumed[key] != held.get(key, 0):
            yield (
                f"{key[0]}: The auction took {key[1]} to hold {assumed[key]} MW of "
                f"{named(key[2])}, but it held {held.get(key, 0)} MW."
            )


def _price_faults(shown: list[Row], signed: list[Row]) -> Iterator[str]:
    published, logged = (
        {(row["period"], named(product_of(row))): Decimal(row["price"]) for row in rows}
        for rows in (shown, signed)
    )
    for key in sorted({*published, *logged}):
        if published.get(key) != logged.get(key):
            yield (
                f"{key[0]}: The published price of {key[1]} is {published.get(key)}, but the log "
                f"has {logged.get(key)}."
            )


def _final_price_faults(market: Remote, log: Log, month: str) -> Iterator[str]:
    hubs = market.ask("{ hubs { code settlementNode } }")
    hub_at = {hub["settlementNode"]: hub["code"] for hub in hubs}
    published = {
        (row["Trading date"], int(row["Trading period"]), hub_at[row["Point of connection"]], price)
        for row in read_table(market.get(f"/downloads/final-prices/{month}.csv"))
        for price in [Decimal(row["$/MWh"])]
        if row["Price status"] == "Final"
    }
    logged = {(*place, price) for place, price in logged_prices(log, month, log.size).items()}
    for day, number, hub, price in sorted(logged - published):
        yield f"The published price at {hub} for {day}, period {number}, is not the log's ${price}."
