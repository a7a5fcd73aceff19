"""Which edition of the rules cleared a result, and what rounding did to each award."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("period_result", sa.Column("rules_edition", sa.Integer(), nullable=True))
    op.add_column("award", sa.Column("adjustment", sa.String(), nullable=True))
