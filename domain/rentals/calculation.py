"""An interval's rentals, from its solution and the injection patterns."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

import numpy as np

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.periods import nz_text
from domain.rentals import parts
from domain.rentals.amounts import Amounts, IntervalRentals, RentalsPart
from domain.rentals.lines import COLUMNS, PARTS, LineTable
from domain.rentals.patterns import Patterns
from domain.rentals.solved import AcNetwork, Floats, SolvedInterval
from domain.units import round_to_cent

# Flows are reported to 0.001 MW, so a curve that is read rightly is far closer than this.
LOSS_TOLERANCE_MW = 0.01
# A month of five-minute intervals at this rate still fits a 64-bit count of cents.
MAX_INTERVAL_DOLLARS = 1e11


class PatternFlows:
    """Schedule 14.3, 7: the flow that each injection pattern puts on each branch."""

    def __init__(self, network: AcNetwork, patterns: Patterns) -> None:
        self.network = network
        columns = [patterns.hubs.index(hub) for hub in network.hubs]
        # Not a matrix product, whose threads cost more than this small sum.
        self.flow_mw: Floats = np.einsum(
            "bh,ph->bp", network.shift, np.array(patterns.injection_mw)[:, columns]
        )
        self.forward_mw: Floats = self.flow_mw.max(axis=1)
        self.reverse_mw: Floats = -self.flow_mw.min(axis=1)


class Calculation:
    """One interval's working. Each part is rounded to the cent, and its lines add up to it."""

    def __init__(self, interval: SolvedInterval, flows: PatternFlows) -> None:
        self.interval = interval
        hours = interval.hours
        self.blocks = parts.LossBlocks(interval)
        self.sent_mw = np.abs(interval.flow_mw)
        self.loss_mw = self.blocks.loss_mw(self.sent_mw)
        self.loading_mw = np.where(interval.flow_mw < 0, flows.reverse_mw, flows.forward_mw)
        self.assigned_mw = parts.assigned_capacity_mw(self.loading_mw, interval.capacity_mw)
        self.group_loading_mw = np.array(
            [parts.constraint_loading_mw(each, flows.flow_mw) for each in interval.constraints]
        )
        self.group_assigned_mw = parts.assigned_capacity_mw(
            self.group_loading_mw, np.array([each.limit_mw for each in interval.constraints])
        )
        group_price = np.array([each.shadow_price for each in interval.constraints])
        link_excess = np.array([parts.link_excess(link) for link in interval.links])
        earning = parts.hvdc_rental(interval.links) > 0
        losses = self.blocks.rental(self.sent_mw, self.assigned_mw, interval.receiving_price)
        self.dollars: dict[RentalsPart, Floats] = {
            RentalsPart.HVDC: hours * earning * link_excess,
            RentalsPart.AC_LINE: hours * self.assigned_mw * interval.shadow_price,
            RentalsPart.BRANCH_CONSTRAINT: hours * self.group_assigned_mw * group_price,
            RentalsPart.AC_LOSS: hours * losses,
        }
        self._amounts = {part: self._rounded(self.dollars[part].sum()) for part in PARTS}

    def result(self) -> IntervalRentals:
        interval = self.interval
        amounts = Amounts(*self._amounts.values())
        surplus = self._rounded(interval.hours * parts.ac_surplus(interval, self.loss_mw))
        warnings = interval.warnings + self._warnings()
        return IntervalRentals(
            interval.start,
            interval.minutes,
            amounts,
            surplus,
            warnings,
            interval.seconds,
            interval.mixed,
        )

    def loss_error_mw(self) -> Floats:
        """How far each branch's loss curve is from the loss that the solver reported."""
        return np.abs(self.loss_mw - self.interval.variable_loss_mw)

    def line_table(self) -> LineTable:
        """Every link in use, everything that binds, and each branch whose losses earn a cent."""
        interval, none = self.interval, np.nan
        elements, rows = [], []
        for link, amount in zip(interval.links, self._cents(RentalsPart.HVDC), strict=True):
            if link.flow_mw or amount:
                elements.append(link.name)
                figures = (link.receiving_price, link.flow_mw, none, none, none, none)
                rows.append((PARTS.index(RentalsPart.HVDC), amount, *figures))
        for at, amount in enumerate(self._cents(RentalsPart.BRANCH_CONSTRAINT)):
            each = interval.constraints[at]
            flow_mw = sum(weight * interval.flow_mw[b] for b, weight in each.weights.items())
            loaded = (self.group_loading_mw[at], self.group_assigned_mw[at])
            elements.append(each.name)
            figures = (each.shadow_price, flow_mw, each.limit_mw, *loaded, none)
            rows.append((PARTS.index(RentalsPart.BRANCH_CONSTRAINT), amount, *figures))
        blocks = [np.array(rows).reshape(-1, COLUMNS)]
        for part in (RentalsPart.AC_LINE, RentalsPart.AC_LOSS):
            losses = part is RentalsPart.AC_LOSS
            if not (losses or interval.shadow_price.any()):
                continue
            cents = self._cents(part)
            block = np.empty((COLUMNS, len(cents)))
            block[0], block[1] = PARTS.index(part), cents
            block[2] = interval.receiving_price if losses else interval.shadow_price
            block[3:7] = interval.flow_mw, interval.capacity_mw, self.loading_mw, self.assigned_mw
            block[7] = self.blocks.marginal_factor(self.sent_mw) if losses else none
            (shown,) = (cents if losses else interval.shadow_price).nonzero()
            elements += map(interval.network.branches.__getitem__, shown.tolist())
            blocks.append(block.T[shown])
        return LineTable(elements, np.concatenate(blocks))

    def _cents(self, part: RentalsPart) -> Floats:
        """Each element's cents, with the odd ones going to the largest remainders."""
        if not len(self.dollars[part]):
            return self.dollars[part]
        exact = self.dollars[part] * 100
        cents = np.floor(exact)
        odd = int(self._amounts[part] * 100) - int(cents.sum())
        cents[(cents - exact).argsort(kind="stable")[:odd]] += 1
        return cents

    def _rounded(self, dollars: float) -> Decimal:
        if not abs(dollars) <= MAX_INTERVAL_DOLLARS:
            raise refusal(
                ErrorCode.INVALID_CASE,
                f"The prices and flows at {nz_text(self.interval.start)} give rentals beyond "
                f"the limit of ${MAX_INTERVAL_DOLLARS:,.0f} an interval.",
            )
        # By way of six decimals, so that a half cent rounds up whatever its binary form.
        return round_to_cent(Decimal(f"{dollars:.6f}"))

    def _warnings(self) -> tuple[str, ...]:
        error_mw = self.loss_error_mw()
        if not (count := int((error_mw > LOSS_TOLERANCE_MW).sum())):
            return ()
        worst = int(error_mw.argmax())
        return (
            f"At {nz_text(self.interval.start)} the reported losses of {count} of the branches "
            f"are off their loss curves, most of all {self.interval.network.branches[worst]} "
            f"by {error_mw[worst]:.3f} MW. The rentals follow the curves.",
        )


def calculate(intervals: Iterable[SolvedInterval], patterns: Patterns) -> Iterator[Calculation]:
    """One interval at a time, so that memory does not grow with the month."""
    flows = None
    for interval in intervals:
        if flows is None or flows.network is not interval.network:
            flows = PatternFlows(interval.network, patterns)
        yield Calculation(interval, flows)
