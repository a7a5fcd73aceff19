"""The first schema."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "auction",
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("opens_at", sa.DateTime(), nullable=False),
        sa.Column("closes_at", sa.DateTime(), nullable=False),
        sa.Column("results_at", sa.DateTime(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("status_reason", sa.String(), nullable=True),
        sa.Column("published_at", sa.DateTime(), nullable=True),
        sa.Column("announced_at", sa.DateTime(), nullable=True),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("rescheduled", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_auction")),
    )
    op.create_index(op.f("ix_auction_opens_at"), "auction", ["opens_at"], unique=False)
    op.create_index(op.f("ix_auction_status"), "auction", ["status"], unique=False)
    op.create_table(
        "event",
        sa.Column("cursor", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("actor", sa.String(), nullable=False),
        sa.Column("participant", sa.String(), nullable=True),
        sa.Column("sealed_in", sa.String(), nullable=True),
        sa.Column("data", sa.String(), nullable=False),
        sa.Column("previous_hash", sa.String(), nullable=False),
        sa.Column("hash", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("cursor", name=op.f("pk_event")),
    )
    op.create_index(op.f("ix_event_kind_cursor"), "event", ["kind", "cursor"], unique=False)
    op.create_index(op.f("ix_event_subject_cursor"), "event", ["subject", "cursor"], unique=False)
    op.create_table(
        "grid_policy",
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("rules", sa.JSON(), nullable=False),
        sa.Column("set_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("version", name=op.f("pk_grid_policy")),
    )
    op.create_table(
        "grid_policy_review",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("period", sa.String(), nullable=True),
        sa.Column("message", sa.String(), nullable=False),
        sa.Column("raised_at", sa.DateTime(), nullable=False),
        sa.Column("completed_at", sa.DateTime(), nullable=True),
        sa.Column("outcome", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_grid_policy_review")),
    )
    op.create_table(
        "hub",
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("island", sa.String(), nullable=False),
        sa.Column("settlement_node", sa.String(), nullable=False),
        sa.Column("first_auction_month", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("code", name=op.f("pk_hub")),
        sa.UniqueConstraint("settlement_node", name=op.f("uq_hub_settlement_node")),
    )
    op.create_table(
        "hub_ballot",
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("reason", sa.String(), nullable=True),
        sa.Column("seats", sa.Integer(), nullable=False),
        sa.Column("nomination_limit", sa.Integer(), nullable=False),
        sa.Column("non_hubs", sa.Integer(), nullable=False),
        sa.Column("candidates", sa.JSON(), nullable=False),
        sa.Column("opened_at", sa.DateTime(), nullable=False),
        sa.Column("nominations_close_at", sa.DateTime(), nullable=False),
        sa.Column("voting_closes_at", sa.DateTime(), nullable=False),
        sa.Column("options", sa.JSON(), nullable=False),
        sa.Column("count", sa.JSON(), nullable=False),
        sa.Column("selected", sa.JSON(), nullable=False),
        sa.Column("comments_close_at", sa.DateTime(), nullable=True),
        sa.Column("proposed", sa.JSON(), nullable=False),
        sa.Column("costs", sa.BigInteger(), nullable=True),
        sa.Column("benefits", sa.BigInteger(), nullable=True),
        sa.Column("analysis", sa.String(), nullable=True),
        sa.Column("first_auction_month", sa.String(), nullable=True),
        sa.Column("decided_at", sa.DateTime(), nullable=True),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_hub_ballot")),
    )
    op.create_index(op.f("ix_hub_ballot_status"), "hub_ballot", ["status"], unique=False)
    op.create_table(
        "idempotency_key",
        sa.Column("caller", sa.String(), nullable=False),
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("fingerprint", sa.String(), nullable=False),
        sa.Column("outcome", sa.JSON(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("caller", "key", name=op.f("pk_idempotency_key")),
    )
    op.create_table(
        "injection_pattern_set",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("origin", sa.String(), nullable=False),
        sa.Column("file_name", sa.String(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("first_period", sa.String(), nullable=True),
        sa.Column("last_period", sa.String(), nullable=True),
        sa.Column("hubs", sa.JSON(), nullable=False),
        sa.Column("names", sa.JSON(), nullable=False),
        sa.Column("injection_mw", sa.JSON(), nullable=False),
        sa.Column("warnings", sa.JSON(), nullable=False),
        sa.Column("published_at", sa.DateTime(), nullable=False),
        sa.Column("withdrawn_at", sa.DateTime(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_injection_pattern_set")),
    )
    op.create_table(
        "job",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("subject", sa.String(), nullable=False),
        sa.Column("arguments", sa.JSON(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("holder", sa.String(), nullable=True),
        sa.Column("error", sa.String(), nullable=True),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("touched_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_job")),
    )
    op.create_index(op.f("ix_job_kind_subject"), "job", ["kind", "subject"], unique=False)
    op.create_index(op.f("ix_job_state"), "job", ["state"], unique=False)
    op.create_table(
        "loss_and_constraint_excess",
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("period", name=op.f("pk_loss_and_constraint_excess")),
    )
    op.create_table(
        "market_case",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("uploaded_at", sa.DateTime(), nullable=False),
        sa.Column("start", sa.DateTime(), nullable=False),
        sa.Column("end", sa.DateTime(), nullable=False),
        sa.Column("first_period", sa.String(), nullable=False),
        sa.Column("last_period", sa.String(), nullable=False),
        sa.Column("spans", sa.JSON(), nullable=False),
        sa.Column("interval_count", sa.Integer(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("replaces", sa.JSON(), nullable=False),
        sa.Column(
            "replaced_by", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=True
        ),
        sa.Column("reason", sa.String(), nullable=True),
        sa.Column("error", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_market_case")),
    )
    op.create_index(
        op.f("ix_market_case_first_period"), "market_case", ["first_period"], unique=False
    )
    op.create_index(
        op.f("ix_market_case_last_period"), "market_case", ["last_period"], unique=False
    )
    op.create_index(op.f("ix_market_case_start"), "market_case", ["start"], unique=False)
    op.create_table(
        "monthly_report",
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("made_at", sa.DateTime(), nullable=False),
        sa.Column("due_at", sa.DateTime(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("month", "revision", name=op.f("pk_monthly_report")),
    )
    op.create_table(
        "must_run_auction",
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("alert", sa.String(), nullable=True),
        sa.Column("equivalent_day", sa.Date(), nullable=False),
        sa.Column("off_market_day", sa.Date(), nullable=True),
        sa.Column("announced_at", sa.DateTime(), nullable=True),
        sa.Column("published_at", sa.DateTime(), nullable=True),
        sa.PrimaryKeyConstraint("day", name=op.f("pk_must_run_auction")),
    )
    op.create_index(
        op.f("ix_must_run_auction_status_day"), "must_run_auction", ["status", "day"], unique=False
    )
    op.create_table(
        "must_run_load",
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("demand_mw", sa.JSON(), nullable=False),
        sa.Column("off_market_mw", sa.JSON(), nullable=False),
        sa.Column("delivered_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("day", name=op.f("pk_must_run_load")),
    )
    op.create_table(
        "must_run_off_market",
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("off_market_mw", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("day", name=op.f("pk_must_run_off_market")),
    )
    op.create_table(
        "must_run_purchases",
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("mwh", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("day", name=op.f("pk_must_run_purchases")),
    )
    op.create_table(
        "must_run_sales",
        sa.Column("month", sa.String(), nullable=False),
        sa.Column("monthly_fee", sa.BigInteger(), nullable=False),
        sa.Column("mwh", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("month", name=op.f("pk_must_run_sales")),
    )
    op.create_table(
        "notice",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("title", sa.String(), nullable=False),
        sa.Column("body", sa.String(), nullable=False),
        sa.Column("auction", sa.String(), nullable=True),
        sa.Column("special", sa.Boolean(), nullable=False),
        sa.Column("published_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_notice")),
    )
    op.create_index(op.f("ix_notice_auction"), "notice", ["auction"], unique=False)
    op.create_table(
        "participant",
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("roles", sa.JSON(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("status_reason", sa.String(), nullable=True),
        sa.Column("suspended_from", sa.JSON(), nullable=False),
        sa.Column("registered_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("code", name=op.f("pk_participant")),
        sa.UniqueConstraint("name", name=op.f("uq_participant_name")),
    )
    op.create_table(
        "price_file",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("uploaded_at", sa.DateTime(), nullable=False),
        sa.Column("correction_reason", sa.String(), nullable=True),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("prices_read", sa.Integer(), nullable=False),
        sa.Column("prices_added", sa.Integer(), nullable=False),
        sa.Column("prices_replaced", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_price_file")),
    )
    op.create_table(
        "prudential_price",
        sa.Column("frozen_for", sa.String(), nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("type", sa.String(), nullable=False),
        sa.Column("source", sa.String(), nullable=False),
        sa.Column("sink", sa.String(), nullable=False),
        sa.Column("dsp", sa.BigInteger(), nullable=False),
        sa.Column("margin", sa.BigInteger(), nullable=False),
        sa.Column("delivered_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint(
            "frozen_for", "period", "type", "source", "sink", name=op.f("pk_prudential_price")
        ),
    )
    op.create_table(
        "prudential_standing",
        sa.Column("frozen_for", sa.String(), nullable=False),
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=True),
        sa.Column("trading_limit", sa.BigInteger(), nullable=False),
        sa.Column("in_breach", sa.Boolean(), nullable=False),
        sa.Column("delivered_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("frozen_for", "code", name=op.f("pk_prudential_standing")),
    )
    op.create_table(
        "setting",
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("value", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_setting")),
    )
    op.create_table(
        "settlement",
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("settled_at", sa.DateTime(), nullable=False),
        sa.Column("rentals_advised", sa.BigInteger(), nullable=True),
        sa.Column("loss_and_constraint_excess", sa.BigInteger(), nullable=False),
        sa.Column("whole_excess", sa.Boolean(), nullable=False),
        sa.Column("acquisition_costs", sa.BigInteger(), nullable=False),
        sa.Column("differences_paid_in", sa.BigInteger(), nullable=False),
        sa.Column("differences_paid_out", sa.BigInteger(), nullable=False),
        sa.Column("provisional_hedge_values", sa.BigInteger(), nullable=False),
        sa.Column("final_hedge_values", sa.BigInteger(), nullable=False),
        sa.Column("differences_billed", sa.BigInteger(), nullable=False),
        sa.Column("ftr_count", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("period", name=op.f("pk_settlement")),
    )
    op.create_table(
        "sign_in_failure",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("count", sa.Integer(), nullable=False),
        sa.Column("last_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_sign_in_failure")),
    )
    op.create_index(
        op.f("ix_sign_in_failure_last_at"), "sign_in_failure", ["last_at"], unique=False
    )
    op.create_table(
        "stored_file",
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("sha256", name=op.f("pk_stored_file")),
    )
    op.create_table(
        "account",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("email", sa.String(), nullable=True),
        sa.Column("scope", sa.String(), nullable=False),
        sa.Column("participant", sa.String(), nullable=True),
        sa.Column("secret_hash", sa.String(), nullable=True),
        sa.Column("spare_hash", sa.String(), nullable=True),
        sa.Column("spare_until", sa.DateTime(), nullable=True),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("removed_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["participant"], ["participant.code"], name=op.f("fk_account_participant")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_account")),
    )
    op.create_index(op.f("ix_account_email"), "account", ["email"], unique=False)
    op.create_index(op.f("ix_account_participant"), "account", ["participant"], unique=False)
    op.create_index(op.f("ix_account_spare_hash"), "account", ["spare_hash"], unique=False)
    op.create_table(
        "application",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("code", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("roles", sa.JSON(), nullable=False),
        sa.Column("contact_name", sa.String(), nullable=False),
        sa.Column("email", sa.String(), nullable=False),
        sa.Column("password_hash", sa.String(), nullable=True),
        sa.Column("warranties", sa.JSON(), nullable=False),
        sa.Column("certificate_kind", sa.String(), nullable=True),
        sa.Column("certificate_valid_until", sa.Date(), nullable=True),
        sa.Column("certificate_name", sa.String(), nullable=True),
        sa.Column("certificate_sha256", sa.String(), nullable=True),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("reason", sa.String(), nullable=True),
        sa.Column("applied_at", sa.DateTime(), nullable=False),
        sa.Column("decided_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["certificate_sha256"],
            ["stored_file.sha256"],
            name=op.f("fk_application_certificate_sha256"),
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_application")),
    )
    op.create_index(op.f("ix_application_status"), "application", ["status"], unique=False)
    op.create_table(
        "auction_period",
        sa.Column("auction", sa.String(), nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("release_factor", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["auction"], ["auction.name"], name=op.f("fk_auction_period_auction")
        ),
        sa.PrimaryKeyConstraint("auction", "period", name=op.f("pk_auction_period")),
    )
    op.create_index(op.f("ix_auction_period_period"), "auction_period", ["period"], unique=False)
    op.create_table(
        "award",
        sa.Column("auction", sa.String(), nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("portfolio_id", sa.String(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("participant", sa.String(), nullable=False),
        sa.Column("side", sa.String(), nullable=False),
        sa.Column("type", sa.String(), nullable=False),
        sa.Column("source", sa.String(), nullable=False),
        sa.Column("sink", sa.String(), nullable=False),
        sa.Column("volume_mw", sa.BigInteger(), nullable=False),
        sa.Column("price", sa.BigInteger(), nullable=False),
        sa.Column("named_ftr_id", sa.String(), nullable=True),
        sa.Column("awarded_mw", sa.BigInteger(), nullable=False),
        sa.Column("clearing_price", sa.BigInteger(), nullable=False),
        sa.Column("new_ftr_id", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(["auction"], ["auction.name"], name=op.f("fk_award_auction")),
        sa.PrimaryKeyConstraint(
            "auction", "period", "portfolio_id", "position", name=op.f("pk_award")
        ),
    )
    op.create_index(
        "ix_award_participant",
        "award",
        ["auction", "participant", "period", "portfolio_id", "position"],
        unique=False,
    )
    op.create_table(
        "clearing_price",
        sa.Column("auction", sa.String(), nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("source", sa.String(), nullable=False),
        sa.Column("sink", sa.String(), nullable=False),
        sa.Column("type", sa.String(), nullable=False),
        sa.Column("price", sa.BigInteger(), nullable=False),
        sa.Column("bought_mw", sa.BigInteger(), nullable=False),
        sa.Column("sold_mw", sa.BigInteger(), nullable=False),
        sa.Column("auction_closed_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["auction"], ["auction.name"], name=op.f("fk_clearing_price_auction")
        ),
        sa.PrimaryKeyConstraint(
            "auction", "period", "source", "sink", "type", name=op.f("pk_clearing_price")
        ),
    )
    op.create_index(
        "ix_clearing_price_path",
        "clearing_price",
        ["source", "sink", "type", "period"],
        unique=False,
    )
    op.create_table(
        "document",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("title", sa.String(), nullable=False),
        sa.Column("edition", sa.String(), nullable=False),
        sa.Column("summary", sa.String(), nullable=False),
        sa.Column("effective_from", sa.Date(), nullable=True),
        sa.Column("file_name", sa.String(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("published_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["sha256"], ["stored_file.sha256"], name=op.f("fk_document_sha256")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_document")),
        sa.UniqueConstraint("kind", "version", name=op.f("uq_document_kind_version")),
    )
    op.create_table(
        "ftr",
        sa.Column("holder", sa.String(), nullable=False),
        sa.Column("previous_holder", sa.String(), nullable=True),
        sa.Column("volume_mw", sa.BigInteger(), nullable=False),
        sa.Column("acquisition_cost", sa.BigInteger(), nullable=True),
        sa.Column("acquired_on", sa.Date(), nullable=True),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("settled", sa.Boolean(), nullable=False),
        sa.Column("payment", sa.BigInteger(), nullable=True),
        sa.Column(
            "id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
        ),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("type", sa.String(), nullable=False),
        sa.Column("source", sa.String(), nullable=False),
        sa.Column("sink", sa.String(), nullable=False),
        sa.Column("price", sa.BigInteger(), nullable=True),
        sa.Column("original_acquisition_cost", sa.BigInteger(), nullable=True),
        sa.Column("auction", sa.String(), nullable=True),
        sa.Column("first_holder", sa.String(), nullable=True),
        sa.Column("allocation_plan", sa.String(), nullable=True),
        sa.Column("parent_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["holder"], ["participant.code"], name=op.f("fk_ftr_holder")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_ftr")),
    )
    op.create_index("ix_ftr_by_auction", "ftr", ["auction", "id"], unique=False)
    op.create_index(
        "ix_ftr_by_auction_source_sink", "ftr", ["auction", "source", "sink", "id"], unique=False
    )
    op.create_index("ix_ftr_by_holder", "ftr", ["holder", "id"], unique=False)
    op.create_index("ix_ftr_by_holder_auction", "ftr", ["holder", "auction", "id"], unique=False)
    op.create_index("ix_ftr_by_holder_period", "ftr", ["holder", "period", "id"], unique=False)
    op.create_index("ix_ftr_by_period", "ftr", ["period", "id"], unique=False)
    op.create_index("ix_ftr_by_settled", "ftr", ["settled", "id"], unique=False)
    op.create_index("ix_ftr_by_source_sink", "ftr", ["source", "sink", "id"], unique=False)
    op.create_index(
        "ix_ftr_by_source_sink_period", "ftr", ["source", "sink", "period", "id"], unique=False
    )
    op.create_index("ix_ftr_by_status", "ftr", ["status", "id"], unique=False)
    op.create_index(op.f("ix_ftr_parent_id"), "ftr", ["parent_id"], unique=False)
    op.create_table(
        "ftr_payment",
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("ftr_id", sa.BigInteger(), nullable=False),
        sa.Column("holder", sa.String(), nullable=False),
        sa.Column("type", sa.String(), nullable=False),
        sa.Column("source", sa.String(), nullable=False),
        sa.Column("sink", sa.String(), nullable=False),
        sa.Column("volume_mw", sa.BigInteger(), nullable=False),
        sa.Column("acquisition_cost", sa.BigInteger(), nullable=False),
        sa.Column("provisional_hedge_value", sa.BigInteger(), nullable=False),
        sa.Column("final_hedge_value", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["period"], ["settlement.period"], name=op.f("fk_ftr_payment_period")
        ),
        sa.PrimaryKeyConstraint("period", "ftr_id", name=op.f("pk_ftr_payment")),
    )
    op.create_index(op.f("ix_ftr_payment_holder"), "ftr_payment", ["holder"], unique=False)
    op.create_table(
        "hub_comment",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("ballot", sa.String(), nullable=False),
        sa.Column("participant", sa.String(), nullable=True),
        sa.Column("organisation", sa.String(), nullable=False),
        sa.Column("costs", sa.BigInteger(), nullable=True),
        sa.Column("views", sa.String(), nullable=False),
        sa.Column("made_at", sa.DateTime(), nullable=False),
        sa.Column("dismissed", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["ballot"], ["hub_ballot.name"], name=op.f("fk_hub_comment_ballot")
        ),
        sa.ForeignKeyConstraint(
            ["participant"], ["participant.code"], name=op.f("fk_hub_comment_participant")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_hub_comment")),
    )
    op.create_index(op.f("ix_hub_comment_ballot"), "hub_comment", ["ballot"], unique=False)
    op.create_table(
        "hub_paper",
        sa.Column("ballot", sa.String(), nullable=False),
        sa.Column("participant", sa.String(), nullable=False),
        sa.Column("nominations", sa.JSON(), nullable=False),
        sa.Column("ranking", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["ballot"], ["hub_ballot.name"], name=op.f("fk_hub_paper_ballot")),
        sa.ForeignKeyConstraint(
            ["participant"], ["participant.code"], name=op.f("fk_hub_paper_participant")
        ),
        sa.PrimaryKeyConstraint("ballot", "participant", name=op.f("pk_hub_paper")),
    )
    op.create_table(
        "hub_price",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("trading_period", sa.Integer(), nullable=False),
        sa.Column("hub", sa.String(), nullable=False),
        sa.Column("price", sa.BigInteger(), nullable=False),
        sa.Column("final", sa.Boolean(), nullable=False),
        sa.Column("file_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column(
            "replaced_by", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=True
        ),
        sa.ForeignKeyConstraint(["file_id"], ["price_file.id"], name=op.f("fk_hub_price_file_id")),
        sa.ForeignKeyConstraint(
            ["replaced_by"], ["price_file.id"], name=op.f("fk_hub_price_replaced_by")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_hub_price")),
    )
    op.create_index(op.f("ix_hub_price_day"), "hub_price", ["day"], unique=False)
    op.create_table(
        "hub_request",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("node", sa.String(), nullable=False),
        sa.Column("organisation", sa.String(), nullable=False),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("ballot", sa.String(), nullable=True),
        sa.Column("requested_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["ballot"], ["hub_ballot.name"], name=op.f("fk_hub_request_ballot")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_hub_request")),
    )
    op.create_index(op.f("ix_hub_request_status"), "hub_request", ["status"], unique=False)
    op.create_table(
        "must_run_authorisation",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("block", sa.String(), nullable=False),
        sa.Column("generator", sa.String(), nullable=False),
        sa.Column("issued_mw", sa.BigInteger(), nullable=False),
        sa.Column("volume_mw", sa.BigInteger(), nullable=False),
        sa.Column("price", sa.BigInteger(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("issued_at", sa.DateTime(), nullable=False),
        sa.Column("transfer_id", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(
            ["day"], ["must_run_auction.day"], name=op.f("fk_must_run_authorisation_day")
        ),
        sa.ForeignKeyConstraint(
            ["generator"], ["participant.code"], name=op.f("fk_must_run_authorisation_generator")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_must_run_authorisation")),
    )
    op.create_index(
        op.f("ix_must_run_authorisation_day"), "must_run_authorisation", ["day"], unique=False
    )
    op.create_index(
        op.f("ix_must_run_authorisation_generator_day"),
        "must_run_authorisation",
        ["generator", "day"],
        unique=False,
    )
    op.create_table(
        "must_run_bid",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("generator", sa.String(), nullable=False),
        sa.Column("block", sa.String(), nullable=False),
        sa.Column("volume_mw", sa.BigInteger(), nullable=False),
        sa.Column("price", sa.BigInteger(), nullable=False),
        sa.Column("standing", sa.Boolean(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("received_at", sa.DateTime(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("ended_at", sa.DateTime(), nullable=True),
        sa.Column("replaces", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(
            ["generator"], ["participant.code"], name=op.f("fk_must_run_bid_generator")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_must_run_bid")),
    )
    op.create_index(
        op.f("ix_must_run_bid_generator_received_at"),
        "must_run_bid",
        ["generator", "received_at"],
        unique=False,
    )
    op.create_index(op.f("ix_must_run_bid_last_day"), "must_run_bid", ["last_day"], unique=False)
    op.create_table(
        "must_run_block",
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("block", sa.String(), nullable=False),
        sa.Column("lowest_demand_mw", sa.String(), nullable=True),
        sa.Column("available_mw", sa.BigInteger(), nullable=True),
        sa.Column("cleared_mw", sa.BigInteger(), nullable=True),
        sa.Column("price", sa.BigInteger(), nullable=True),
        sa.Column("revenue", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(
            ["day"], ["must_run_auction.day"], name=op.f("fk_must_run_block_day")
        ),
        sa.PrimaryKeyConstraint("day", "block", name=op.f("pk_must_run_block")),
    )
    op.create_table(
        "network_model",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("first_period", sa.String(), nullable=True),
        sa.Column("last_period", sa.String(), nullable=True),
        sa.Column("branch_count", sa.Integer(), nullable=False),
        sa.Column("hubs", sa.JSON(), nullable=False),
        sa.Column("warnings", sa.JSON(), nullable=False),
        sa.Column("uploaded_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["sha256"], ["stored_file.sha256"], name=op.f("fk_network_model_sha256")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_network_model")),
    )
    op.create_table(
        "outage_plan",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("outage_count", sa.Integer(), nullable=False),
        sa.Column("unmatched_blocks", sa.JSON(), nullable=False),
        sa.Column("uploaded_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["sha256"], ["stored_file.sha256"], name=op.f("fk_outage_plan_sha256")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_outage_plan")),
    )
    op.create_table(
        "period_result",
        sa.Column("auction", sa.String(), nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("cleared_at", sa.DateTime(), nullable=False),
        sa.Column("solver", sa.String(), nullable=False),
        sa.Column("release_factor", sa.String(), nullable=False),
        sa.Column("grid_sha256", sa.String(), nullable=False),
        sa.Column("holdings_sha256", sa.String(), nullable=False),
        sa.Column("tranche_count", sa.Integer(), nullable=False),
        sa.Column("value_per_hour", sa.String(), nullable=False),
        sa.Column("bought_mw", sa.BigInteger(), nullable=False),
        sa.Column("sold_mw", sa.BigInteger(), nullable=False),
        sa.Column("net_revenue", sa.BigInteger(), nullable=False),
        sa.Column("binding", sa.JSON(), nullable=False),
        sa.Column("overloaded_row", sa.String(), nullable=True),
        sa.Column("overload_mw", sa.Float(), nullable=True),
        sa.ForeignKeyConstraint(
            ["auction"], ["auction.name"], name=op.f("fk_period_result_auction")
        ),
        sa.PrimaryKeyConstraint("auction", "period", name=op.f("pk_period_result")),
    )
    op.create_table(
        "portfolio",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("auction", sa.String(), nullable=False),
        sa.Column("participant", sa.String(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=True),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("tranche_count", sa.Integer(), nullable=False),
        sa.Column("liability", sa.BigInteger(), nullable=True),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("updated_at", sa.DateTime(), nullable=False),
        sa.Column("submitted_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["auction"], ["auction.name"], name=op.f("fk_portfolio_auction"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["participant"], ["participant.code"], name=op.f("fk_portfolio_participant")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_portfolio")),
    )
    op.create_index(op.f("ix_portfolio_auction"), "portfolio", ["auction"], unique=False)
    op.create_index(
        op.f("ix_portfolio_participant_auction"),
        "portfolio",
        ["participant", "auction"],
        unique=False,
    )
    op.create_table(
        "rentals_case_result",
        sa.Column("hvdc", sa.BigInteger(), nullable=False),
        sa.Column("ac_line", sa.BigInteger(), nullable=False),
        sa.Column("branch_constraint", sa.BigInteger(), nullable=False),
        sa.Column("ac_loss", sa.BigInteger(), nullable=False),
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column(
            "pattern_set_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False
        ),
        sa.Column("case_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("spans", sa.JSON(), nullable=False),
        sa.Column("interval_count", sa.Integer(), nullable=False),
        sa.Column("minutes", sa.Integer(), nullable=False),
        sa.Column("warning_count", sa.Integer(), nullable=False),
        sa.Column("element_cents", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["case_id"], ["market_case.id"], name=op.f("fk_rentals_case_result_case_id")
        ),
        sa.ForeignKeyConstraint(
            ["pattern_set_id"],
            ["injection_pattern_set.id"],
            name=op.f("fk_rentals_case_result_pattern_set_id"),
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_rentals_case_result")),
        sa.UniqueConstraint(
            "period",
            "pattern_set_id",
            "case_id",
            name=op.f("uq_rentals_case_result_period_pattern_set_id_case_id"),
        ),
    )
    op.create_table(
        "rentals_period",
        sa.Column("period", sa.String(), nullable=False),
        sa.Column(
            "pattern_set_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=True
        ),
        sa.ForeignKeyConstraint(
            ["pattern_set_id"],
            ["injection_pattern_set.id"],
            name=op.f("fk_rentals_period_pattern_set_id"),
        ),
        sa.PrimaryKeyConstraint("period", name=op.f("pk_rentals_period")),
    )
    op.create_table(
        "assignment",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("ftr_id", sa.BigInteger(), nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("type", sa.String(), nullable=False),
        sa.Column("source", sa.String(), nullable=False),
        sa.Column("sink", sa.String(), nullable=False),
        sa.Column("assignor", sa.String(), nullable=False),
        sa.Column("assignee", sa.String(), nullable=False),
        sa.Column("proposer", sa.String(), nullable=False),
        sa.Column("volume_mw", sa.BigInteger(), nullable=False),
        sa.Column("price", sa.BigInteger(), nullable=True),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("reason", sa.String(), nullable=True),
        sa.Column("proposed_at", sa.DateTime(), nullable=False),
        sa.Column("decided_at", sa.DateTime(), nullable=True),
        sa.Column("acquisition_cost", sa.BigInteger(), nullable=True),
        sa.Column("retained_mw", sa.BigInteger(), nullable=False),
        sa.Column("retained_cost", sa.BigInteger(), nullable=True),
        sa.Column("difference", sa.BigInteger(), nullable=False),
        sa.Column("billing_period", sa.String(), nullable=True),
        sa.Column("assigned_ftr_id", sa.BigInteger(), nullable=True),
        sa.Column("liability", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(
            ["assignee"], ["participant.code"], name=op.f("fk_assignment_assignee")
        ),
        sa.ForeignKeyConstraint(
            ["assignor"], ["participant.code"], name=op.f("fk_assignment_assignor")
        ),
        sa.ForeignKeyConstraint(["ftr_id"], ["ftr.id"], name=op.f("fk_assignment_ftr_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_assignment")),
    )
    op.create_index(op.f("ix_assignment_assignee"), "assignment", ["assignee"], unique=False)
    op.create_index(op.f("ix_assignment_assignor"), "assignment", ["assignor"], unique=False)
    op.create_index(
        op.f("ix_assignment_billing_period"), "assignment", ["billing_period"], unique=False
    )
    op.create_index("ix_assignment_by_status", "assignment", ["status", "period"], unique=False)
    op.create_index(op.f("ix_assignment_ftr_id"), "assignment", ["ftr_id"], unique=False)
    op.create_index(op.f("ix_assignment_proposed_at"), "assignment", ["proposed_at"], unique=False)
    op.create_table(
        "auction_grid",
        sa.Column("auction", sa.String(), nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("network_model", sa.Integer(), nullable=False),
        sa.Column("outage_plan", sa.Integer(), nullable=True),
        sa.Column("policy_version", sa.Integer(), nullable=False),
        sa.Column("hubs", sa.JSON(), nullable=False),
        sa.Column("policy", sa.JSON(), nullable=False),
        sa.Column("published_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["auction"], ["auction.name"], name=op.f("fk_auction_grid_auction")
        ),
        sa.ForeignKeyConstraint(
            ["network_model"], ["network_model.id"], name=op.f("fk_auction_grid_network_model")
        ),
        sa.ForeignKeyConstraint(
            ["outage_plan"], ["outage_plan.id"], name=op.f("fk_auction_grid_outage_plan")
        ),
        sa.PrimaryKeyConstraint("auction", "period", "version", name=op.f("pk_auction_grid")),
    )
    op.create_table(
        "authorization_code",
        sa.Column("code_hash", sa.String(), nullable=False),
        sa.Column("account_id", sa.String(), nullable=False),
        sa.Column("redirect_uri", sa.String(), nullable=True),
        sa.Column("scope", sa.String(), nullable=False),
        sa.Column("code_challenge", sa.String(), nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
        sa.Column("family", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(
            ["account_id"], ["account.id"], name=op.f("fk_authorization_code_account_id")
        ),
        sa.PrimaryKeyConstraint("code_hash", name=op.f("pk_authorization_code")),
    )
    op.create_table(
        "ftr_change",
        sa.Column("holder", sa.String(), nullable=False),
        sa.Column("previous_holder", sa.String(), nullable=True),
        sa.Column("volume_mw", sa.BigInteger(), nullable=False),
        sa.Column("acquisition_cost", sa.BigInteger(), nullable=True),
        sa.Column("acquired_on", sa.Date(), nullable=True),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("settled", sa.Boolean(), nullable=False),
        sa.Column("payment", sa.BigInteger(), nullable=True),
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("ftr_id", sa.BigInteger(), nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("auction", sa.String(), nullable=True),
        sa.Column("assignment_id", sa.String(), nullable=True),
        sa.Column("traded_mw", sa.BigInteger(), nullable=True),
        sa.Column("price", sa.BigInteger(), nullable=True),
        sa.Column("amount", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["ftr_id"], ["ftr.id"], name=op.f("fk_ftr_change_ftr_id")),
        sa.ForeignKeyConstraint(
            ["holder"], ["participant.code"], name=op.f("fk_ftr_change_holder")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_ftr_change")),
    )
    op.create_index("ix_ftr_change_by_auction", "ftr_change", ["auction", "id"], unique=False)
    op.create_index("ix_ftr_change_by_ftr", "ftr_change", ["ftr_id", "id"], unique=False)
    op.create_table(
        "must_run_award",
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("bid_id", sa.String(), nullable=False),
        sa.Column("generator", sa.String(), nullable=False),
        sa.Column("block", sa.String(), nullable=False),
        sa.Column("volume_mw", sa.BigInteger(), nullable=False),
        sa.Column("price", sa.BigInteger(), nullable=False),
        sa.Column("received_at", sa.DateTime(), nullable=False),
        sa.Column("cleared_mw", sa.BigInteger(), nullable=True),
        sa.Column("amount", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(
            ["bid_id"], ["must_run_bid.id"], name=op.f("fk_must_run_award_bid_id")
        ),
        sa.ForeignKeyConstraint(
            ["day"], ["must_run_auction.day"], name=op.f("fk_must_run_award_day")
        ),
        sa.PrimaryKeyConstraint("day", "bid_id", name=op.f("pk_must_run_award")),
    )
    op.create_index(
        op.f("ix_must_run_award_generator_day"),
        "must_run_award",
        ["generator", "day"],
        unique=False,
    )
    op.create_table(
        "must_run_transfer",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("authorisation_id", sa.String(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("block", sa.String(), nullable=False),
        sa.Column("transferor", sa.String(), nullable=False),
        sa.Column("transferee", sa.String(), nullable=False),
        sa.Column("volume_mw", sa.BigInteger(), nullable=False),
        sa.Column("price", sa.BigInteger(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("proposed_at", sa.DateTime(), nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
        sa.Column("ended_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["authorisation_id"],
            ["must_run_authorisation.id"],
            name=op.f("fk_must_run_transfer_authorisation_id"),
        ),
        sa.ForeignKeyConstraint(
            ["transferee"], ["participant.code"], name=op.f("fk_must_run_transfer_transferee")
        ),
        sa.ForeignKeyConstraint(
            ["transferor"], ["participant.code"], name=op.f("fk_must_run_transfer_transferor")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_must_run_transfer")),
    )
    op.create_index(
        op.f("ix_must_run_transfer_authorisation_id"),
        "must_run_transfer",
        ["authorisation_id"],
        unique=False,
    )
    op.create_index(
        op.f("ix_must_run_transfer_status"), "must_run_transfer", ["status"], unique=False
    )
    op.create_index(
        op.f("ix_must_run_transfer_transferee"), "must_run_transfer", ["transferee"], unique=False
    )
    op.create_index(
        op.f("ix_must_run_transfer_transferor"), "must_run_transfer", ["transferor"], unique=False
    )
    op.create_table(
        "portfolio_content",
        sa.Column("portfolio_id", sa.String(), nullable=False),
        sa.Column("sales", sa.String(), nullable=True),
        sa.Column("tranches", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["portfolio_id"],
            ["portfolio.id"],
            name=op.f("fk_portfolio_content_portfolio_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("portfolio_id", name=op.f("pk_portfolio_content")),
    )
    op.create_table(
        "rentals_interval",
        sa.Column("hvdc", sa.BigInteger(), nullable=False),
        sa.Column("ac_line", sa.BigInteger(), nullable=False),
        sa.Column("branch_constraint", sa.BigInteger(), nullable=False),
        sa.Column("ac_loss", sa.BigInteger(), nullable=False),
        sa.Column(
            "result_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False
        ),
        sa.Column("start", sa.DateTime(), nullable=False),
        sa.Column("case_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("minutes", sa.Integer(), nullable=False),
        sa.Column("ac_surplus", sa.BigInteger(), nullable=False),
        sa.Column("warnings", sa.JSON(), nullable=False),
        sa.Column("lines", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["result_id"], ["rentals_case_result.id"], name=op.f("fk_rentals_interval_result_id")
        ),
        sa.PrimaryKeyConstraint("result_id", "start", name=op.f("pk_rentals_interval")),
    )
    op.create_table(
        "rentals_revision",
        sa.Column("hvdc", sa.BigInteger(), nullable=False),
        sa.Column("ac_line", sa.BigInteger(), nullable=False),
        sa.Column("branch_constraint", sa.BigInteger(), nullable=False),
        sa.Column("ac_loss", sa.BigInteger(), nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column(
            "pattern_set_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False
        ),
        sa.Column("result_ids", sa.JSON(), nullable=False),
        sa.Column("interval_count", sa.Integer(), nullable=False),
        sa.Column("element_cents", sa.JSON(), nullable=False),
        sa.Column("made_at", sa.DateTime(), nullable=False),
        sa.Column("due_at", sa.DateTime(), nullable=False),
        sa.Column("advised", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["pattern_set_id"],
            ["injection_pattern_set.id"],
            name=op.f("fk_rentals_revision_pattern_set_id"),
        ),
        sa.ForeignKeyConstraint(
            ["period"], ["rentals_period.period"], name=op.f("fk_rentals_revision_period")
        ),
        sa.PrimaryKeyConstraint("period", "number", name=op.f("pk_rentals_revision")),
    )
    op.create_table(
        "token",
        sa.Column("jti", sa.String(), nullable=False),
        sa.Column("account_id", sa.String(), nullable=False),
        sa.Column("client_id", sa.String(), nullable=False),
        sa.Column("family", sa.String(), nullable=False),
        sa.Column("scope", sa.String(), nullable=False),
        sa.Column("revoked", sa.Boolean(), nullable=False),
        sa.Column("refresh_hash", sa.String(), nullable=True),
        sa.Column("refresh_used", sa.Boolean(), nullable=False),
        sa.Column("refresh_until", sa.DateTime(), nullable=True),
        sa.Column("keep_until", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name=op.f("fk_token_account_id")),
        sa.PrimaryKeyConstraint("jti", name=op.f("pk_token")),
        sa.UniqueConstraint("refresh_hash", name=op.f("uq_token_refresh_hash")),
    )
    op.create_index(op.f("ix_token_account_id"), "token", ["account_id"], unique=False)
    op.create_index(op.f("ix_token_family"), "token", ["family"], unique=False)
    op.create_index(op.f("ix_token_keep_until"), "token", ["keep_until"], unique=False)
