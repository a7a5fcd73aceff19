"""What anyone can prove of an auction from its proof alone."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from ftr_client.audit.evidence import Entry, Log, Report, Row, named, product_of, unzipped
from ftr_client.audit.feasibility import PeriodTables, check_period
from ftr_client.audit.power_flow import Grid
from ftr_client.audit.sums import CENT, hours_in, to_cent
from ftr_client.errors import Disproved
from ftr_client.receipts import sha256_of

_SIDES = {"AWARDED": "BUY", "SOLD": "SELL"}


class Auction:
    """The auction whose result ends `log`."""

    def __init__(self, log: Log) -> None:
        self.log, self.result = log, log.entries[-1]
        self.name: str = self.result["subject"]
        windows, closes = log.of_kind("window", self.name), log.of_kind("close", self.name)
        if not windows or not closes or closes[-1].index < windows[-1].index:
            raise Disproved(f"The log does not show the grid of {self.name} fixed before a close.")
        # An auction that was rescheduled opens again, with every portfolio withdrawn.
        self.window, self.close = windows[-1], closes[-1]
        self.changes = {change.index: change for change in self._disclosed_changes()}
        self.periods: list[str] = list(self.window["release"])
        self.awards = log.table(self.result, "awards.csv")
        self.prices = log.table(self.result, "prices.csv")
        self.holdings = log.table(self.result, "holdings.csv")
        self.rounding = log.table(self.result, "rounding.csv")
        self.counted = {int(row["entry"]) for row in log.table(self.result, "counted.csv")}

    def _disclosed_changes(self) -> Iterator[Entry]:
        """Each change to a portfolio, with its `live` and `replaces`, which the result unseals."""
        rows = self.log.table(self.result, "changes.csv")
        effects = {int(row["entry"]): row["effect"] for row in rows}
        for change in self.log.of_kind("portfolio", self.name):
            effect = effects.get(change.index, "")
            if sha256_of(effect) != change["sealed"]:
                raise Disproved(
                    f"The result hides or alters the portfolio of entry {change.index}."
                )
            opened = json.loads(effect)
            shown = {"live": opened["live"], "replaces": opened["replaces"]}
            yield replace(change, facts=change.facts | shown)

    def live_before(self, index: int) -> dict[int, Entry]:
        """The latest change of each portfolio that was in the auction at that point of the log."""
        live: dict[int, Entry] = {}
        for change in self.changes.values():
            if change.index < index:
                live.pop(change["replaces"], None)
                if change["live"]:
                    live[change.index] = change
        return live

    def check(self, report: Report) -> None:
        report.check("The grid was fixed before bidding.", list(self._grid_faults()))
        report.check(
            f"The portfolios that were live at the close were counted ({len(self.counted):,} of "
            "them), and no others.",
            list(self._portfolio_faults(report)),
        )
        found = [check_period(*self._period(period)) for period in self.periods]
        report.check(
            "The awards fit every limit, to 0.1 MW.", [f for each in found for f in each.overloads]
        )
        if self.close.facts.get("carried_over") and self.result["edition"] == 1:
            report.notes.append(
                "This auction was cleared before the log began, and its unrounded totals were not "
                "kept. So the audit does not prove that each limit with a price was full."
            )
        else:
            faults = [f for each in found for f in each.shadow_prices]
            report.check("Only full limits have a price.", faults)
        report.check(
            "Every price follows from those limits.", [f for each in found for f in each.prices]
        )
        report.check(
            "The FTRs that were created and sold are the awards, at those prices.",
            list(self._register_faults()),
        )
        report.notes += [note for each in found for note in each.notes]
        if self.window.facts.get("carried_over"):
            report.notes.append(
                "The log began during this auction, so its first entries record the grid and the "
                "portfolios as they then stood."
            )

    def _grid(self, period: str) -> dict[str, bytes]:
        name = f"{period}/grid.zip"
        return unzipped(self.log.file(self.window, name), name)

    def _grid_faults(self) -> Iterator[str]:
        if self.result["release"] != self.window["release"]:
            yield "The periods or release factors were changed after the window opened."
        for period in self.periods:
            name, cleared_on = f"{period}/cleared-grid.zip", self.result["grids"].get(period)
            if cleared_on == self.window["files"].get(f"{period}/grid.zip"):
                continue
            # Two machines can compress the same tables to different bytes.
            is_given = self.result["files"].get(name) == cleared_on
            if not is_given or unzipped(self.log.file(self.result, name), name) != self._grid(
                period
            ):
                yield f"{period} was cleared on another grid than the one fixed at the opening."
        if early := [index for index in self.counted if index < self.window.index]:
            yield f"The grid was fixed at entry {self.window.index}, after the bid at {min(early)}."

    def _portfolio_faults(self, report: Report) -> Iterator[str]:
        at_close, at_result = map(self.live_before, (self.close.index, self.result.index))
        listed = {int(row["entry"]) for row in self.log.table(self.close, "live.csv")}
        for index in sorted(at_close.keys() - listed):
            yield f"The live portfolio of entry {index} was dropped from the list at the close."
        for index in sorted(listed - at_close.keys()):
            yield f"The list at the close has entry {index}, which was not a live portfolio."
        for index in sorted(at_result.keys() - self.counted):
            yield f"The live portfolio of entry {index} was dropped from the clearing."
        for index in sorted(self.counted - at_result.keys()):
            yield f"The clearing counted entry {index}, which was not a live portfolio."
        closes_at = datetime.fromisoformat(self.close["closes_at"])
        for index, change in at_result.items():
            is_late = datetime.fromisoformat(change["at"]) >= closes_at
            if index > self.close.index or (is_late and not change.facts.get("carried_over")):
                yield f"The portfolio of entry {index} came in after the close."
        if self.close["closes_at"] < self.window["closes_at"]:
            yield f"The window closed before {self.window['closes_at']}, its time at the opening."
        if withdrawn := sorted(at_close.keys() - at_result.keys()):
            report.notes.append(
                f"After the close, the market withdrew the portfolios of entries {withdrawn}. It "
                "may do so only for a company that has lost the right to bid."
            )

    def _period(self, period: str) -> tuple[Grid, PeriodTables]:
        def own(rows: Iterable[Row]) -> list[Row]:
            return [row for row in rows if row["period"] == period]

        return Grid(self._grid(period)), PeriodTables(
            period=period,
            release=float(self.window["release"][period]),
            portfolio_count=len(self.counted),
            holdings=own(self.holdings),
            awards=own(self.awards),
            prices=own(self.prices),
            shadow_prices=own(self.log.table(self.result, "shadow-prices.csv")),
            rounding=own(self.rounding),
        )

    def _register_faults(self) -> Iterator[str]:
        price = {(row["period"], product_of(row)): Decimal(row["price"]) for row in self.prices}
        gap_mw: Counter[tuple[str, ...]] = Counter()
        for row in self.awards:
            key = row["period"], row["participant"], row["side"], named(product_of(row))
            gap_mw[key] += _tenths(row["mw"])
            if row["period"] not in self.periods:
                yield f"There is an award for {row['period']}, which was not on offer."
        for row in self.log.table(self.result, "register.csv"):
            period, side = row["period"], _SIDES[row["change"]]
            gap_mw[period, row["holder"], side, named(product_of(row))] -= _tenths(row["traded_mw"])
            due = price[period, product_of(row)]
            dollars = to_cent(Decimal(row["traded_mw"]) * due * hours_in(period))
            # A sale that draws on several FTRs is rounded once, and shared between them.
            allowed = 0 if side == "BUY" else 2 * CENT
            if Decimal(row["price"]) != due or abs(Decimal(row["amount"]) - dollars) > allowed:
                yield f"FTR {row['ftr_id']} was traded for ${row['amount']}, not ${dollars}."
        for (period, holder, side, product), tenths in gap_mw.items():
            if tenths:
                yield (
                    f"{period}: The register has {abs(tenths) / 10:,.1f} MW "
                    f"{'less' if tenths > 0 else 'more'} than the award for {holder} to "
                    f"{side.lower()} {product}."
                )


def _tenths(text: str) -> int:
    tenths = Decimal(text) * 10
    if tenths <= 0 or tenths != int(tenths):
        raise Disproved(f"An award of {text} MW is not a positive multiple of 0.1 MW.")
    return int(tenths)
