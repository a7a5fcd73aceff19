"""Grids in and out: real market cases, and plain grids of tables."""

from formats.grid.reader import grid_from_bytes, read_grid, sample_grid
from formats.grid.writer import grid_workbook, grid_zip, write_grid

__all__ = ["grid_from_bytes", "grid_workbook", "grid_zip", "read_grid", "sample_grid", "write_grid"]
