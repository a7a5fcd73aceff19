"""Bid portfolios (Allocation Plan 3.9 and 3.10, Functional Specification PA-030)."""

from services.portfolios.changes import reset_auction, withdraw_participant
from services.portfolios.content import SubmittedBid, submitted_bids

__all__ = ["SubmittedBid", "reset_auction", "submitted_bids", "withdraw_participant"]
