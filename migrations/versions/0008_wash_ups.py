"""Revisions of a settlement, their payments and their wash-ups."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _create(table: str, key: tuple[str, ...], *columns: sa.Column[Any]) -> None:
    op.create_table(
        table,
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        *columns,
        sa.ForeignKeyConstraint(["period"], ["settlement.period"], name=op.f(f"fk_{table}_period")),
        sa.PrimaryKeyConstraint("period", "revision", *key, name=op.f(f"pk_{table}")),
    )


def upgrade() -> None:
    op.add_column("settlement", sa.Column("wash_ups_billed", sa.BigInteger(), nullable=True))
    _create(
        "settlement_revision",
        (),
        *_required(sa.String(), "reason"),
        sa.Column("settled_at", sa.DateTime(), nullable=False),
        *_required(sa.Boolean(), "whole_excess"),
        *_required(sa.Integer(), "ftr_count"),
        *_required(sa.BigInteger(), "loss_and_constraint_excess", "acquisition_costs"),
        *_required(sa.BigInteger(), "differences_paid_in", "differences_paid_out"),
        *_required(sa.BigInteger(), "provisional_hedge_values", "final_hedge_values"),
        *_required(sa.BigInteger(), "differences_billed"),
        sa.Column("rentals_advised", sa.BigInteger(), nullable=True),
        sa.Column("wash_ups_billed", sa.BigInteger(), nullable=True),
    )
    _create(
        "revised_ftr_payment",
        ("ftr_id",),
        *_required(sa.String(), "holder", "type", "source", "sink"),
        *_required(sa.BigInteger(), "ftr_id", "volume_mw", "acquisition_cost"),
        *_required(sa.BigInteger(), "provisional_hedge_value", "final_hedge_value"),
    )
    op.create_index(op.f("ix_revised_ftr_payment_holder"), "revised_ftr_payment", ["holder"])
    _create(
        "wash_up",
        ("participant",),
        *_required(sa.String(), "participant", "billing_period"),
        *_required(sa.BigInteger(), "previous_amount", "revised_amount"),
    )
    op.create_index(op.f("ix_wash_up_billing_period"), "wash_up", ["billing_period"])
