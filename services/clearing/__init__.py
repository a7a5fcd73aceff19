"""Clearing an auction on a worker, and publishing, suspending or exporting it."""

from services.clearing.results import discard_result

__all__ = ["discard_result"]
