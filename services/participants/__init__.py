"""Functional Specification AR-010: registration, and the register of participants."""
