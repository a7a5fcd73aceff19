"""Every route beside GraphQL. The first route that matches an address answers it."""

from api.declarations import declared_in, is_built_in
from api.http import ROUTES, ScopedRoute
from api.routes import (
    applications,
    approvals,
    calendar,
    clearing,
    console,
    grid,
    health,
    must_run,
    oauth,
    portfolios,
    public_log,
    register,
    rentals,
    reports,
    settlement,
)

ROUTE_MODULES = (
    applications,
    approvals,
    calendar,
    clearing,
    console,
    grid,
    health,
    must_run,
    oauth,
    portfolios,
    public_log,
    register,
    rentals,
    reports,
    settlement,
)


def all_routes() -> list[ScopedRoute]:
    added = [declared for declared in ROUTES if not is_built_in(declared.handler)]
    return declared_in(ROUTE_MODULES, ScopedRoute) + added
