"""The seconds for which each case set the price, and the amounts entered for mixed constraints."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"

_SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
_JSON = sa.JSON(none_as_null=True)


def upgrade() -> None:
    op.create_table(
        "rentals_case_seconds",
        sa.Column("start", sa.DateTime(), nullable=False),
        sa.Column("case_number", sa.String(), nullable=False),
        sa.Column("seconds", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("start", "case_number", name=op.f("pk_rentals_case_seconds")),
    )
    op.create_table(
        "rentals_mixed_amount",
        sa.Column("id", _SERIAL, nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("constraint", sa.String(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("result_ids", sa.JSON(), nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["period"], ["rentals_period.period"], name=op.f("fk_rentals_mixed_amount_period")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_rentals_mixed_amount")),
    )
    # A case now has a result for each set of seconds that it has been given.
    with op.batch_alter_table("rentals_case_result") as results:
        results.drop_constraint(
            op.f("uq_rentals_case_result_period_pattern_set_id_case_id"), type_="unique"
        )
    op.add_column("market_case", sa.Column("number", sa.String()))
    op.add_column("rentals_period", sa.Column("weighted", sa.Boolean()))
    op.add_column("rentals_period", sa.Column("tally", _JSON))
    op.add_column("rentals_case_result", sa.Column("weights", _JSON))
    op.add_column("rentals_case_result", sa.Column("seconds", sa.Integer()))
    op.add_column("rentals_case_result", sa.Column("superseded", sa.Boolean()))
    op.add_column("rentals_case_result", sa.Column("mixed", _JSON))
    op.add_column("rentals_interval", sa.Column("seconds", sa.Integer()))
    op.add_column("rentals_revision", sa.Column("entered", _JSON))
    for table, *columns in (
        ("market_case", "number"),
        ("market_case", "sha256"),
        ("rentals_case_result", "case_id"),
        ("rentals_case_result", "period", "pattern_set_id"),
        ("rentals_case_seconds", "case_number"),
    ):
        op.create_index(op.f("_".join(["ix", table, *columns])), table, columns)
