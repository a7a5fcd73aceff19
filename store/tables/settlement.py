"""Settled periods, their revisions, payments and wash-ups, and reviews of the grid policy."""

from datetime import datetime
from decimal import Decimal

from sqlalchemy import BigInteger, ForeignKeyConstraint
from sqlmodel import Field, SQLModel

from domain.periods import Month
from domain.products import FtrType, Product
from domain.settlement.adequacy import Outcome, ReviewReason
from domain.settlement.payments import Account, Holding, Payment
from domain.settlement.wash_ups import WashUp
from store.columns import Cents, EnumText, Instant, MonthText, Tenths, column, serial_key


class ExcessRow(SQLModel, table=True):
    __tablename__ = "loss_and_constraint_excess"

    period: Month = column(MonthText, primary_key=True)
    amount: Decimal = column(Cents)


class _Settled(SQLModel):
    """What a first settlement and its revisions both hold."""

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
    wash_ups_billed: Decimal | None = column(Cents, default=None)
    """Earlier periods' wash-ups that were made in this month. None means that there were none."""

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
        """What the period's statements add up to, with its own wash-ups up to this revision."""
        differences = self.differences_paid_out - self.differences_billed
        return self.ftr_payments + differences + (self.wash_ups_billed or 0)

    @property
    def outcome(self) -> Outcome:
        account = self.account
        return Outcome(self.period, account.scaling_factor, account.revenue_adequate)


class SettlementRow(_Settled, table=True):
    """A period's first settlement. Its key makes the database itself refuse a second."""

    __tablename__ = "settlement"

    @property
    def revision(self) -> int:
        return 1

    @property
    def reason(self) -> None:
        return None


class SettlementRevisionRow(_Settled, table=True):
    """A period settled again. Revisions count from 2, and rows are only ever added."""

    __tablename__ = "settlement_revision"
    __table_args__ = (ForeignKeyConstraint(["period"], ["settlement.period"]),)

    revision: int = Field(primary_key=True)
    reason: str


AnySettlement = SettlementRow | SettlementRevisionRow


class _Paid(SQLModel):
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


class FtrPaymentRow(_Paid, table=True):
    """An FTR's payment in its period's first settlement, which is the one on its statement."""

    __tablename__ = "ftr_payment"


class RevisedPaymentRow(_Paid, table=True):
    __tablename__ = "revised_ftr_payment"

    revision: int = Field(primary_key=True)


class WashUpRow(SQLModel, table=True):
    __tablename__ = "wash_up"

    period: Month = column(MonthText, primary_key=True, foreign_key="settlement.period")
    revision: int = Field(primary_key=True)
    participant: str = Field(primary_key=True)
    billing_period: Month = column(MonthText, index=True)
    previous_amount: Decimal = column(Cents)
    revised_amount: Decimal = column(Cents)

    @staticmethod
    def of(wash_up: WashUp) -> "WashUpRow":
        return WashUpRow(**{name: getattr(wash_up, name) for name in WashUpRow.model_fields})

    @property
    def wash_up(self) -> WashUp:
        return WashUp(**{name: getattr(self, name) for name in WashUpRow.model_fields})


class GridPolicyReviewRow(SQLModel, table=True):
    __tablename__ = "grid_policy_review"

    id: int = serial_key()
    reason: ReviewReason = column(EnumText(ReviewReason))
    period: Month | None = column(MonthText, default=None)
    message: str
    raised_at: datetime = column(Instant)
    completed_at: datetime | None = column(Instant, default=None)
    outcome: str | None = None
