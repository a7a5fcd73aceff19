"""Auctions and their stages."""
