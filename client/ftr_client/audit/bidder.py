"""What a bidder can add with its receipts: its bids were counted, and got what they deserve."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ftr_client.audit.auction import Auction
from ftr_client.audit.evidence import Entry, Product, Report, named, product_of
from ftr_client.errors import Disproved
from ftr_client.notes import VerifierKey
from ftr_client.receipts import Receipt

_Position = tuple[str, str, str, Product]
"""A participant, a period, a side and a product."""


def check_receipts(
    auction: Auction, receipts: Sequence[Receipt], keys: Sequence[VerifierKey], report: Report
) -> None:
    own = {each.proof.index: each for each in receipts if each.auction == auction.name}
    if skipped := sum(each.auction != auction.name for each in receipts):
        report.notes.append(f"Receipts for other auctions were set aside ({skipped:,} of them).")
    if not own:
        report.notes.append(f"There is no receipt for {auction.name}, so no bid was checked.")
        return
    faults = list(_counting_faults(auction, own, keys))
    live = [each for index, each in own.items() if index in auction.counted]
    report.check(f"Each of your live portfolios was counted ({len(live):,} of them).", faults)
    if any(each.tranches is None for each in live):
        report.notes.append(
            "A receipt without its tranches cannot show what they deserved. Give the JSON "
            "receipts that the console saves, or your credentials."
        )
    elif not faults:
        claim = "Each of your tranches got what its price deserves."
        report.check(claim, list(_award_faults(auction, live, report)))


def _counting_faults(
    auction: Auction, own: dict[int, Receipt], keys: Sequence[VerifierKey]
) -> Iterator[str]:
    following = {change["replaces"]: change for change in auction.changes.values()}
    for index, receipt in sorted(own.items()):
        try:
            receipt.verify(keys)
        except Disproved as error:
            yield str(error)
            continue
        entry = auction.changes.get(index)
        if entry is None or entry.content != receipt.proof.entry:
            yield f"The market signed your receipt for entry {index}, but its log has dropped it."
            continue
        latest = entry
        while latest.index in following and following[latest.index].index > latest.index:
            latest = following[latest.index]
        withdrawal = own.get(latest.index)
        if withdrawal is None:
            yield (
                f"Your portfolio of entry {index} was changed at {latest['at']}, by entry "
                f"{latest.index}. If your company made that change, give its receipt too."
            )
        elif latest is entry and _was_submitted(receipt, entry) != (index in auction.counted):
            yield (
                f"Your portfolio of entry {index} was "
                + ("not live, but it was counted." if index in auction.counted else "dropped.")
            )
        elif latest is entry and receipt.was_withdrawn_by_market:
            yield (
                f"The market withdrew your portfolio at {entry['at']} (entry {index}), so it was "
                "not counted. That is right only if the auction was rescheduled, or your company "
                "lost the right to bid."
            )


def _was_submitted(receipt: Receipt, entry: Entry) -> bool:
    return bool(receipt.terms["status"] == "SUBMITTED" if receipt.statement else entry["live"])


@dataclass(slots=True)
class _Due:
    """The MW of a position's tranches that beat the clearing price, and of those that equal it."""

    better_mw: Decimal = Decimal(0)
    equal_mw: Decimal = Decimal(0)


def _award_faults(auction: Auction, live: Sequence[Receipt], report: Report) -> Iterator[str]:
    price = {(row["period"], product_of(row)): Decimal(row["price"]) for row in auction.prices}
    cut_mw = {(row["period"], product_of(row)): Decimal(row["cut_mw"]) for row in auction.rounding}
    due: dict[_Position, _Due] = defaultdict(_Due)
    for receipt in live:
        terms = receipt.terms
        for side, product, mw, bid in _tranches(receipt.tranches or ""):
            position = due[terms["participant"], terms["period"], side, product]
            # A price is what the bidder pays, so a seller's is minus the least that it takes.
            gain = bid - price[terms["period"], product] * (1 if side == "BUY" else -1)
            position.better_mw += mw if gain > 0 else 0
            position.equal_mw += mw if gain == 0 else 0
    bidders = {receipt.terms["participant"] for receipt in live}
    won_mw: dict[_Position, Decimal] = defaultdict(Decimal)
    for row in auction.awards:
        if row["participant"] in bidders:
            key = row["participant"], row["period"], row["side"], product_of(row)
            won_mw[key] += Decimal(row["mw"])
    for key in sorted({*due, *won_mw}):
        (participant, period, side, product), least, won = key, due[key].better_mw, won_mw[key]
        what = f"{period}: {participant} was awarded {won} MW to {side.lower()} {named(product)}"
        if won > least + due[key].equal_mw:
            yield (
                f"{what}, but its tranches support at most {least + due[key].equal_mw} MW at "
                f"${price[period, product]}. Check that you gave every receipt."
            )
        elif won < least - cut_mw.get((period, product), 0):
            yield f"{what}, but {least} MW were bid better than ${price[period, product]}."
        elif won < least:
            report.notes.append(f"{what}, not {least} MW: it was cut to fit the grid.")


def _tranches(text: str) -> Iterator[tuple[str, Product, Decimal, Decimal]]:
    """From either form in which the market keeps a portfolio: a list of rows, or columns."""
    stored = json.loads(text)
    if isinstance(stored, list):
        rows = [
            (side, (kind, a, b), tenths, cents) for side, kind, a, b, tenths, cents, _ in stored
        ]
    else:
        names = ("side", "product", "volume_mw", "price")
        columns = (_column(stored["columns"][name], stored["count"]) for name in names)
        rows = list(zip(*columns, strict=True))
    for side, (kind, source, sink), tenths, cents in rows:
        yield side, (kind, source, sink), Decimal(tenths) / 10, Decimal(cents) / 100


def _column(packed: dict[str, list[Any]], count: int) -> list[Any]:
    return [packed["values"][place] for place in packed.get("places", [0] * count)]
