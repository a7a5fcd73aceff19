"""Functional Specification RT-010: assignments of FTRs."""
