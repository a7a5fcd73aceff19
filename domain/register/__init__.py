"""The FTR register: what awards, sales and assignments do to it."""
