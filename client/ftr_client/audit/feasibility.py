"""One period's awards and prices against its grid.

    room = release factor × max(0, limit − use by the FTRs already held)

If the awards fit every room, only full limits have a shadow price, and each price is the sum of
shadow price × use, then no other awards have more value for bidders who got what those prices
deserve. That is linear programming duality.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import permutations

import numpy as np

from ftr_client.audit.evidence import Product, Row, named, product_of
from ftr_client.audit.power_flow import Floats, Grid, Limits

ROUNDING_ALLOWANCE_MW = 0.1
_FLOW_TOLERANCE_MW = 1e-3
# Rounding may not make a limit with a price cost the FTR account more than this.
_MOST_PAID_OUT_PER_HOUR = 10.0
_HELD, _AWARDED, _CLEARED, _TRUNCATED = range(4)


@dataclass(slots=True, kw_only=True)
class PeriodFindings:
    overloads: list[str] = field(default_factory=list)
    shadow_prices: list[str] = field(default_factory=list)
    prices: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True, slots=True, kw_only=True)
class PeriodTables:
    period: str
    release: float
    portfolio_count: int
    holdings: list[Row]
    awards: list[Row]
    prices: list[Row]
    shadow_prices: list[Row]
    rounding: list[Row]


def check_period(grid: Grid, tables: PeriodTables) -> PeriodFindings:
    return _Period(grid, tables).findings()


class _Period:
    def __init__(self, grid: Grid, tables: PeriodTables) -> None:
        self.grid, self.tables, self.found = grid, tables, PeriodFindings()
        self.paths = list(permutations(grid.hubs, 2))
        self.products = [(kind, *path) for kind in ("OPT", "OBL") for path in self.paths]
        # Hubs × paths: 1 MW in at the source and out at the sink.
        self.injection = np.array(
            [[(hub == a) - (hub == b) for a, b in self.paths] for hub in grid.hubs], dtype=float
        )
        self.volume_mw = self._volumes()
        options, obligations = np.split(self.volume_mw, 2)
        # An option uses max(0, s) = (s + |s|) / 2, so half of it acts as an obligation does.
        self.net_injection = self.injection @ (obligations + options / 2)
        traded = options.any(axis=1)
        self.option_paths, self.half_options = self.injection[:, traded], options[traded] / 2
        self.exact_price = np.zeros(len(self.products))
        self.truncation_fits = True

    def _volumes(self) -> Floats:
        """Products × the four sets of net MW: held, awarded, unrounded and truncated."""
        place = {product: number for number, product in enumerate(self.products)}
        volume_mw = np.zeros((len(place), 4))
        for row in self.tables.holdings:
            volume_mw[place[product_of(row)], _HELD] += float(row["mw"])
        for row in self.tables.awards:
            sign = {"BUY": 1, "SELL": -1}[row["side"]]
            volume_mw[place[product_of(row)], _AWARDED:] += sign * float(row["mw"])
        for row in self.tables.rounding:
            figures = float(row["cleared_mw"]), float(row["truncated_mw"])
            volume_mw[place[product_of(row)], _CLEARED:] = figures
        if not np.isfinite(volume_mw).all():
            raise ValueError("a volume is not a number")
        return volume_mw

    def findings(self) -> PeriodFindings:
        waiting: dict[tuple[str, str], list[Row]] = {}
        for row in self.tables.shadow_prices:
            waiting.setdefault((row["kind"], row["contingency"]), []).append(row)
        worst: dict[str, tuple[float, str]] = {}
        for limits in self.grid.limits():
            excess_mw = self._excess(limits)
            for row in waiting.pop((limits.kind, limits.contingency), ()):
                self._price(limits, excess_mw, row)
            for element, size, text in self._overloads(limits, excess_mw):
                worst[element] = max(worst.get(element, (0, "")), (size, text))
        self.found.overloads = [text for _, text in sorted(worst.values(), reverse=True)]
        for rows in waiting.values():
            self.found.shadow_prices += [self._not_a_limit(row) for row in rows]
        self.found.prices += self._price_faults()
        self.found.shadow_prices += self._rounding_faults()
        return self.found

    def _excess(self, limits: Limits) -> Floats:
        """Elements × directions × sets of MW: the flow beyond the room."""
        signed = limits.shift @ self.net_injection
        unsigned = np.abs(limits.shift @ self.option_paths) @ self.half_options
        flow_mw = np.stack([unsigned + signed, unsigned - signed], axis=1)
        spare_mw = (limits.limit_mw - flow_mw[:, :, _HELD]).clip(0)
        is_limit = np.isfinite(spare_mw)
        room_mw = np.where(is_limit, self.tables.release * np.where(is_limit, spare_mw, 0), np.inf)
        excess_mw: Floats = flow_mw - room_mw[:, :, np.newaxis]
        return excess_mw

    def _overloads(self, limits: Limits, excess_mw: Floats) -> Iterator[tuple[str, float, str]]:
        allowed = np.array([np.inf, ROUNDING_ALLOWANCE_MW, 0, np.inf]) + _FLOW_TOLERANCE_MW
        if (excess_mw[:, :, _TRUNCATED] > _FLOW_TOLERANCE_MW / 1000).any():
            self.truncation_fits = False
        for element, way, which in np.argwhere(~(excess_mw <= allowed)).tolist():
            what = "The awards" if which == _AWARDED else "The awards before rounding"
            size, label = float(excess_mw[element, way, which]), limits.label(element, way)
            text = f"{self.tables.period}: {what} overload {label} by {size:,.3f} MW."
            yield limits.elements[element], size + (which == _AWARDED) * 1e9, text

    def _not_a_limit(self, row: Row) -> str:
        what = f"{row['element']} {row['direction']}"
        return f"{self.tables.period}: {what} has a shadow price, but is not a limit of the grid."

    def _price(self, limits: Limits, excess_mw: Floats, row: Row) -> None:
        if row["element"] not in limits.elements or row["direction"] not in limits.directions:
            self.found.shadow_prices.append(self._not_a_limit(row))
            return
        element = limits.elements.index(row["element"])
        way, shadow_price = limits.directions.index(row["direction"]), float(row["shadow_price"])
        label = f"{self.tables.period}: {limits.label(element, way)}"
        if not 0 < shadow_price < np.inf:
            self.found.shadow_prices.append(f"{label} has a shadow price that is not positive.")
        if (spare_mw := -excess_mw[element, way, _CLEARED]) > _FLOW_TOLERANCE_MW:
            fault = f"{label} has a shadow price, but is not full: {spare_mw:,.3f} MW are spare."
            self.found.shadow_prices.append(fault)
        use = (1 - 2 * way) * limits.shift[element] @ self.injection
        uses = np.concatenate([use.clip(0), use])
        self.exact_price += shadow_price * uses
        awarded, _, truncated = shadow_price * uses @ self.volume_mw[:, _AWARDED:]
        self.truncation_fits &= bool(-truncated < _MOST_PAID_OUT_PER_HOUR - 0.01)
        if -awarded > _MOST_PAID_OUT_PER_HOUR + shadow_price * _FLOW_TOLERANCE_MW:
            fault = f"{label} pays sellers ${-awarded:,.2f} an hour more than its buyers pay."
            self.found.shadow_prices.append(fault)

    def _price_faults(self) -> Iterator[str]:
        """Rounding moves no price by a whole cent, and keeps obligation = option − opposite."""
        period, rows = self.tables.period, self.tables.prices
        if Counter(map(product_of, rows)) != Counter(self.products):
            yield f"{period}: There is not exactly one price for each product."
            return
        price = {product_of(row): Decimal(row["price"]) for row in rows}
        noise = 1e-4 + 1e-8 * sum(float(row["shadow_price"]) for row in self.tables.shadow_prices)
        exact: dict[Product, float] = dict(zip(self.products, self.exact_price, strict=True))
        for kind, source, sink in self.products:
            product = kind, source, sink
            if kind == "OPT":
                is_right = abs(float(price[product]) - exact[product]) <= 0.0051 + noise
            else:
                is_right = price[product] == price["OPT", source, sink] - price["OPT", sink, source]
            if not is_right:
                yield (
                    f"{period}: The price of {named(product)} is ${price[product]}, but the "
                    f"shadow prices give ${exact[product]:.2f}."
                )

    def _rounding_faults(self) -> Iterator[str]:
        """Rounding must not be a way to withhold MW from a limit that is said to be full.

        Truncation takes under 0.1 MW from each bidder, and awards move further only to fit.
        """
        period, volume_mw = self.tables.period, self.volume_mw
        truncated_off = np.abs(volume_mw[:, _CLEARED] - volume_mw[:, _TRUNCATED])
        for place in np.flatnonzero(truncated_off > 0.1 * self.tables.portfolio_count + 1e-4):
            yield (
                f"{period}: Truncation is said to take {truncated_off[place]:,.3f} MW of "
                f"{named(self.products[place])}, which is over 0.1 MW for each portfolio."
            )
        moved_mw = float(np.abs(volume_mw[:, _AWARDED] - volume_mw[:, _TRUNCATED]).sum())
        cut_mw = sum(float(row["cut_mw"]) for row in self.tables.rounding)
        if moved_mw < 0.01 and not cut_mw:
            return
        if self.truncation_fits:
            yield f"{period}: Awards were moved or cut, though truncating them would have done."
        else:
            self.found.notes.append(
                f"{period}: Truncation alone would have broken a limit, so the market moved "
                f"{moved_mw:,.1f} MW, and cut {cut_mw:,.1f} MW that had cleared in full. The audit "
                "does not prove that no smaller change would have done."
            )
