"""Functional Specification AF-010: from market cases to the amount that is advised."""
