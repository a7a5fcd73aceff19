"""The public log. The first server to open the market then starts it."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "log_entry",
        sa.Column("position", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("content", sa.String(), nullable=False),
        sa.Column("leaf_hash", sa.LargeBinary(), nullable=False),
        sa.Column("frontier", sa.LargeBinary(), nullable=False),
        sa.Column("sealed", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("position", name=op.f("pk_log_entry")),
    )
    columns = ["kind", "subject", "position"]
    op.create_index(op.f("ix_log_entry_kind_subject_position"), "log_entry", columns)
    op.add_column("portfolio", sa.Column("log_index", sa.BigInteger(), nullable=True))
    op.add_column("portfolio", sa.Column("log_statement", sa.String(), nullable=True))
    op.add_column("period_result", sa.Column("rounding", sa.JSON(), nullable=True))
