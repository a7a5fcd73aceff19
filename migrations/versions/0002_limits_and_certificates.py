"""What each portfolio's awards use of a trading limit, and renewed investor certificates."""

from collections import Counter
from datetime import datetime
from zoneinfo import ZoneInfo

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_PUBLISHED_AWARDS = """
    SELECT a.portfolio_id, a.period, a.side, a.awarded_mw, a.clearing_price, p.dsp, p.margin
    FROM award a
    JOIN auction ON auction.name = a.auction AND auction.status = 'PUBLISHED'
    JOIN prudential_price p ON p.frozen_for = a.auction AND p.period = a.period
        AND p.type = a.type AND p.source = a.source AND p.sink = a.sink
    WHERE a.awarded_mw > 0
"""


def upgrade() -> None:
    op.create_table(
        "investor_certificate",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("participant", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("valid_until", sa.Date(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("recorded_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["participant"], ["participant.code"], name=op.f("fk_investor_certificate_participant")
        ),
        sa.ForeignKeyConstraint(
            ["sha256"], ["stored_file.sha256"], name=op.f("fk_investor_certificate_sha256")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_investor_certificate")),
    )
    op.create_index(
        op.f("ix_investor_certificate_participant"), "investor_certificate", ["participant"]
    )
    op.add_column("portfolio", sa.Column("awarded_liability", sa.BigInteger(), nullable=True))
    _value_published_awards()


def _value_published_awards() -> None:
    """The prudential formula as it stood at this revision, in cents and tenths of a MW."""
    connection = op.get_bind()
    cents: Counter[str] = Counter()
    for portfolio, period, side, tenths, price, dsp, margin in connection.execute(
        sa.text(_PUBLISHED_AWARDS)
    ):
        at_risk = price - dsp + margin if side == "BUY" else dsp - price
        cents[portfolio] += (tenths * _hours(period) * max(0, at_risk) + 5) // 10
    if cents:
        connection.execute(
            sa.text("UPDATE portfolio SET awarded_liability = :cents WHERE id = :id"),
            [{"id": portfolio, "cents": total} for portfolio, total in cents.items()],
        )


def _hours(period: str) -> int:
    year, month = map(int, period.split("-"))
    zone = ZoneInfo("Pacific/Auckland")
    start = datetime(year, month, 1, tzinfo=zone)
    end = datetime(year + month // 12, month % 12 + 1, 1, tzinfo=zone)
    return int(end.timestamp() - start.timestamp()) // 3600
