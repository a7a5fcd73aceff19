"""Settled periods, their payments, and reviews of the grid policy."""

from datetime import datetime
from decimal import Decimal

from sqlalchemy import BigInteger
from sqlmodel import Field, SQLModel

from domain.periods import Month
from domain.products import FtrType, Product
from domain.settlement.adequacy import Outcome, ReviewReason
from domain.settlement.payments import Account, Holding, Payment
from store.columns import Cents, EnumText, Instant, MonthText, Tenths, column, serial_key


class ExcessRow(SQLModel, table=True):
    __tablename__ = "loss_and_constraint_excess"

    period: Month = column(MonthText, primary_key=True)
    amount: Decimal = column(Cents)


class SettlementRow(SQLModel, table=True):
    """Keyed by its period, so that the database itself refuses a second settlement."""

    __tablename__ = "settlement"

    period: Month = column(MonthText, primary_key=True)
    settled_at: datetime = column(Instant)
    rentals_advised: Decimal | None = column(Cents)
    loss_and_constraint_excess: Decimal = column(Cents)
    whole_excess: bool
    acquisition_costs: Decimal = column(Cents)
    differences_paid_in: Decimal = column(Cents)
    differences_paid_out: Decimal = column(Cents)
    provisional_hedge_values: Decimal = column(Cents)
    final_hedge_values: Decimal = column(Cents)
    differences_billed: Decimal = column(Cents)
    ftr_count: int

    @property
    def account(self) -> Account:
        return Account(
            rentals_advised=self.rentals_advised,
            loss_and_constraint_excess=self.loss_and_constraint_excess,
            whole_excess=self.whole_excess,
            acquisition_costs=self.acquisition_costs,
            differences_paid_in=self.differences_paid_in,
            differences_paid_out=self.differences_paid_out,
            provisional_hedge_values=self.provisional_hedge_values,
        )

    @property
    def ftr_payments(self) -> Decimal:
        return self.final_hedge_values - self.acquisition_costs

    @property
    def surplus(self) -> Decimal:
        return self.account.amount - self.final_hedge_values

    @property
    def net_amount(self) -> Decimal:
        """What the period's statements add up to."""
        return self.ftr_payments + self.differences_paid_out - self.differences_billed

    @property
    def outcome(self) -> Outcome:
        account = self.account
        return Outcome(self.period, account.scaling_factor, account.revenue_adequate)


class FtrPaymentRow(SQLModel, table=True):
    __tablename__ = "ftr_payment"

    period: Month = column(MonthText, primary_key=True, foreign_key="settlement.period")
    ftr_id: int = column(BigInteger, primary_key=True)
    holder: str = Field(index=True)
    type: FtrType = column(EnumText(FtrType))
    source: str
    sink: str
    volume_mw: Decimal = column(Tenths)
    acquisition_cost: Decimal = column(Cents)
    provisional_hedge_value: Decimal = column(Cents)
    final_hedge_value: Decimal = column(Cents)

    @property
    def payment(self) -> Payment:
        product = Product(self.type, self.source, self.sink)
        holding = Holding(self.ftr_id, self.holder, product, self.volume_mw, self.acquisition_cost)
        return Payment(holding, self.provisional_hedge_value, self.final_hedge_value)


class GridPolicyReviewRow(SQLModel, table=True):
    __tablename__ = "grid_policy_review"

    id: int = serial_key()
    reason: ReviewReason = column(EnumText(ReviewReason))
    period: Month | None = column(MonthText, default=None)
    message: str
    raised_at: datetime = column(Instant)
    completed_at: datetime | None = column(Instant, default=None)
    outcome: str | None = None
