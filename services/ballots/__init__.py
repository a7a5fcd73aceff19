"""Allocation Plan 4.10: the process that adds hubs."""
