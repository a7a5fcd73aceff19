"""SQLModel tables, one module a topic. Table models skip validation: services validate first."""

from sqlalchemy import MetaData
from sqlmodel import SQLModel

# Alembic can alter only the constraints that have names.
SQLModel.metadata.naming_convention = {
    "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    "uq": "uq_%(table_name)s_%(column_0_N_name)s",
    "ck": "ck_%(table_name)s_%(constraint_name)s",
    "fk": "fk_%(table_name)s_%(column_0_N_name)s",
    "pk": "pk_%(table_name)s",
}


def all_tables() -> MetaData:
    # Importing a module defines its tables, which must follow the naming convention above.
    from store.tables import (  # noqa: F401
        access,
        approvals,
        assignments,
        auctions,
        ballots,
        clearing,
        documents,
        grid,
        hubs,
        log,
        must_run,
        notices,
        participants,
        platform,
        portfolios,
        prices,
        prudential,
        register,
        rentals,
        reports,
        settlement,
    )

    return SQLModel.metadata
