"""A copy of each portfolio as it was cleared, so that a losing tranche needs no row."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "cleared_portfolio",
        sa.Column("auction", sa.String(), nullable=False),
        sa.Column("portfolio_id", sa.String(), nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("participant", sa.String(), nullable=False),
        sa.Column("first_number", sa.Integer(), nullable=False),
        sa.Column("tranche_count", sa.Integer(), nullable=False),
        sa.Column("tranches", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["auction"], ["auction.name"], name=op.f("fk_cleared_portfolio_auction")
        ),
        sa.PrimaryKeyConstraint("auction", "portfolio_id", name=op.f("pk_cleared_portfolio")),
    )
