"""Solved market cases and injection patterns, for the rentals."""
