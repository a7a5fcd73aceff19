"""Rebuilds some periods of the register from the log, checking each change on the way."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from ftr_client.audit.evidence import Entry, Log, Product, Row, named, product_of

_KINDS = ("register", "result", "assignment", "import", "import-reversal")


@dataclass(frozen=True, slots=True, kw_only=True)
class Ftr:
    period: str
    product: Product
    holder: str
    mw: Decimal
    cost: Decimal

    def __str__(self) -> str:
        held = f"{self.mw} MW of {named(self.product)} for {self.period}"
        return f"{held}, held by {self.holder} at a cost of ${self.cost}"


def _ftr(row: Row) -> Ftr:
    return Ftr(
        period=row["period"],
        product=product_of(row),
        holder=row["holder"],
        mw=Decimal(row["mw"]),
        cost=Decimal(row["cost"] or 0),
    )


class Register:
    """Call `advance` with ever later places in the log."""

    def __init__(self, log: Log, periods: Collection[str]) -> None:
        self._log, self._periods, self._next = log, set(periods), 0
        self.ftrs: dict[str, Ftr] = {}
        self.settled_elsewhere: set[str] = set()
        self.paid_in = self.paid_out = Decimal("0.00")
        """Assignors' difference payments, into and out of the FTR account."""
        self.faults: list[str] = []
        self.notes: list[str] = []

    def advance(self, end: int) -> None:
        """Apply the entries before `end`."""
        for entry in self._log.entries[self._next : end]:
            if entry["kind"] in _KINDS and self._periods.intersection(entry["periods"]):
                rows = self._own(self._log.table(entry, "register.csv"))
                self.faults += (f"Log entry {entry.index}: {f}" for f in self._apply(entry, rows))
        self._next = end

    def holdings(self) -> dict[tuple[str, str, Product], Decimal]:
        held: dict[tuple[str, str, Product], Decimal] = defaultdict(Decimal)
        for ftr in self.ftrs.values():
            held[ftr.period, ftr.holder, ftr.product] += ftr.mw
        return {key: mw for key, mw in held.items() if mw}

    def differences_from(self, download: Iterable[Row]) -> Iterator[str]:
        """Where the register that the market publishes today is not this one."""
        shown = {row["FTR_ID"]: _downloaded(row) for row in download}
        for number in sorted({*shown, *self.ftrs}, key=int):
            if shown.get(number) != self.ftrs.get(number):
                yield (
                    f"FTR {number} is {shown.get(number, 'missing')} in the register, but "
                    f"{self.ftrs.get(number, 'missing')} by the log."
                )

    def _own(self, rows: Iterable[Row]) -> list[Row]:
        return [row for row in rows if row["period"] in self._periods]

    def _apply(self, entry: Entry, rows: list[Row]) -> list[str]:
        if entry["kind"] == "result":
            return [fault for row in rows if (fault := self._trade(row))]
        if entry["kind"] == "assignment":
            return self._assign(rows)
        if entry["kind"] == "import-reversal":
            self.notes.append(f"Log entry {entry.index} reversed the import of {len(rows):,} FTRs.")
            self.settled_elsewhere -= {row["ftr_id"] for row in rows}
            gone = [row for row in rows if self.ftrs.pop(row["ftr_id"], None) != _ftr(row)]
            return [f"FTR {row['ftr_id']} was removed after it had changed." for row in gone]
        return self._take_in(entry, rows)

    def _take_in(self, entry: Entry, rows: list[Row]) -> list[str]:
        faults = [f"FTR {r['ftr_id']} was made twice." for r in rows if r["ftr_id"] in self.ftrs]
        self.ftrs |= {row["ftr_id"]: _ftr(row) for row in rows}
        self.settled_elsewhere |= {r["ftr_id"] for r in rows if r["settled_elsewhere"] == "true"}
        how = "were imported"
        if entry["kind"] == "register":
            how = "date from before the log began"
            faults += ["The register was restated after the log began."] * (entry.index != 1)
            for row in self._own(self._log.table(entry, "differences.csv")):
                self.paid_in += Decimal(row["paid_in"])
                self.paid_out += Decimal(row["paid_out"])
        mw, cost = (sum(Decimal(row[name] or 0) for row in rows) for name in ("mw", "cost"))
        self.notes.append(
            f"{len(rows):,} FTRs ({mw:,} MW, costing ${cost:,}) {how}, by log entry "
            f"{entry.index}. The audit takes them as given."
        )
        return faults

    def _trade(self, row: Row) -> str | None:
        before, after = self.ftrs.get(row["ftr_id"]), _ftr(row)
        mw, amount = Decimal(row["traded_mw"]), Decimal(row["amount"])
        self.ftrs[row["ftr_id"]] = after
        if row["change"] == "AWARDED":
            is_right = before is None and (after.mw, after.cost) == (mw, amount)
        else:
            left = before and replace(before, mw=before.mw - mw, cost=before.cost - amount)
            is_right = after == left and after.mw >= 0
        return None if is_right else f"FTR {row['ftr_id']} did not change by what was traded."

    def _assign(self, rows: list[Row]) -> list[str]:
        """Allocation Plan 2.6: no MW is made, and a change of cost is a difference payment."""
        before = [self.ftrs[row["ftr_id"]] for row in rows if row["ftr_id"] in self.ftrs]
        after = {row["ftr_id"]: _ftr(row) for row in rows}
        self.ftrs |= after
        difference = sum(f.cost for f in after.values()) - sum(f.cost for f in before)
        self.paid_out += max(difference, 0)
        self.paid_in -= min(difference, 0)
        kinds = {(ftr.period, ftr.product) for ftr in (*before, *after.values())}
        volumes = [ftr.mw for ftr in after.values()]
        if len(before) == len(kinds) == 1 and sum(volumes) == before[0].mw and min(volumes) > 0:
            return []
        return ["An assignment changed the volume or the product of an FTR."]


def _downloaded(row: Row) -> Ftr:
    _, month, year = row["StartDate"].split("/")
    return Ftr(
        period=f"{year}-{month}",
        product=(row["HedgeType"], row["Source"], row["Sink"]),
        holder=row["CurrentOwner"],
        mw=Decimal(row["MW"]),
        cost=Decimal(row["AcquisitionCost"] or 0),
    )
