"""The must-run auction's files: bids, load, purchases and sales."""
