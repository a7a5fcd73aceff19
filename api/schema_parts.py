"""Every module of resolvers. Their fields, and the types that those reach, are the schema."""

from api.resolvers import (
    access,
    adequacy,
    applications,
    assignments,
    auctions,
    calendar,
    certificates,
    clearing,
    grid,
    hubs,
    market,
    notices,
    oversight,
    participants,
    portfolios,
    prices,
    prudential,
    readiness,
    register,
    rentals,
    rentals_inputs,
    reports,
    settlement,
    statements,
    transition,
)
from api.resolvers.ballots import ballots
from api.resolvers.ballots import submissions as ballot_submissions
from api.resolvers.must_run import auctions as must_run_auctions
from api.resolvers.must_run import bids as must_run_bids
from api.resolvers.must_run import billing as must_run_billing
from api.resolvers.must_run import rights as must_run_rights

SCHEMA_PARTS = (
    access,
    adequacy,
    applications,
    assignments,
    auctions,
    ballot_submissions,
    ballots,
    calendar,
    certificates,
    clearing,
    grid,
    hubs,
    market,
    must_run_auctions,
    must_run_bids,
    must_run_billing,
    must_run_rights,
    notices,
    oversight,
    participants,
    portfolios,
    prices,
    prudential,
    readiness,
    register,
    rentals,
    rentals_inputs,
    reports,
    settlement,
    statements,
    transition,
)
