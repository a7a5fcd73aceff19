"""The prices at the hubs, and the files that they came in."""

from datetime import date, datetime
from decimal import Decimal

from sqlmodel import Field, SQLModel

from store.columns import Cents, Instant, Serial, column, serial_key


class PriceFileRow(SQLModel, table=True):
    __tablename__ = "price_file"

    id: int = serial_key()
    name: str
    sha256: str
    uploaded_at: datetime = column(Instant)
    correction_reason: str | None
    first_day: date
    last_day: date
    prices_read: int
    prices_added: int
    prices_replaced: int


class HubPriceRow(SQLModel, table=True):
    """Never deleted: a price that is displaced stays on record, with the file that did it."""

    __tablename__ = "hub_price"

    id: int = serial_key()
    day: date = Field(index=True)
    trading_period: int
    hub: str
    price: Decimal = column(Cents)
    final: bool
    file_id: int = column(Serial, foreign_key="price_file.id")
    replaced_by: int | None = column(Serial, default=None, foreign_key="price_file.id")
