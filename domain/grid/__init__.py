"""The FTR grid and its feasibility test."""
