"""Settling periods: the inputs, the act itself, statements and revenue adequacy."""
