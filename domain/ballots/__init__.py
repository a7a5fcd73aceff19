"""Allocation Plan 4.10: participants nominate new hubs, and vote on them."""
