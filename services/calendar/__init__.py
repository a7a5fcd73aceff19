"""Functional Specification PA-020: the FTR calendar, and the notices that follow from it."""
