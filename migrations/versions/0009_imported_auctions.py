"""Auctions that another market held.

Where FTRs have already been imported, their auctions are recorded when the market next opens.
"""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.add_column(
        "auction", sa.Column("imported", sa.Boolean(), nullable=False, server_default=sa.false())
    )
    any_import = sa.text("SELECT 1 FROM ftr_change WHERE kind = 'IMPORTED' LIMIT 1")
    if op.get_bind().scalar(any_import):
        setting = sa.table("setting", sa.column("name"), sa.column("value", sa.JSON()))
        op.bulk_insert(setting, [{"name": "register.past_auctions_due", "value": True}])
