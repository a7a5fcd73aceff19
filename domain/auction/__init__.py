"""Bids, and the clearing of an auction."""
