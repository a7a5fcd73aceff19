"""The FTR calendar (Allocation Plan 3.1 to 3.5): which periods are sold when."""
