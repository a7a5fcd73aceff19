"""Tells a market case from a plain grid, and reads either."""

from dataclasses import replace
from datetime import datetime
from functools import cache
from pathlib import Path, PurePosixPath

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.grid.checks import check_grid
from domain.grid.model import Grid
from formats.cases.archive import (
    MAX_ZIP_BYTES,
    Archive,
    archive_from_bytes,
    open_archive,
    read_limited,
)
from formats.cases.case import Case, is_case
from formats.cases.grid import grid_of_case
from formats.grid.plain import TABLES, Source, plain_grid
from formats.tables import is_workbook
from formats.tables.sheets import sheets_of
from formats.tables.table import printable, squeezed

SAMPLE = "sample"


def read_grid(path: Path | str, interval: datetime | None = None) -> Grid:
    """A case (zip or folder), a plain grid (folder, zip or workbook), or the word `sample`."""
    path = Path(path)
    if str(path) == SAMPLE and not path.exists():
        path = Path(__file__).with_name(SAMPLE)
    if path.is_dir():
        return _from_archive(open_archive(path), b"", interval)
    return grid_from_bytes(read_limited(path, MAX_ZIP_BYTES), path.name, interval)


def grid_from_bytes(data: bytes, file_name: str, interval: datetime | None = None) -> Grid:
    name = printable(file_name, 200)
    if is_workbook(data) and not data.startswith(b"PK"):
        return _from_archive(Archive(name, ()), data, interval)
    if not data.startswith(b"PK"):
        raise refusal(
            ErrorCode.INVALID_GRID,
            f"{name} is not a grid. Give a market case (a zip or a folder), or a plain grid's "
            "tables (a folder, a zip or a workbook).",
        )
    return _from_archive(archive_from_bytes(data, name), data, interval)


@cache
def sample_grid() -> Grid:
    """A made-up, meshed grid of two islands, with the eight real hubs."""
    return read_grid(Path(__file__).with_name(SAMPLE))


def _from_archive(archive: Archive, data: bytes, interval: datetime | None) -> Grid:
    if is_case(archive):
        grid = grid_of_case(Case(archive), interval)
    elif interval is not None:
        message = f"{archive.name} is not a market case, so it has no intervals to choose from."
        raise refusal(ErrorCode.UNKNOWN_INTERVAL, message, "interval")
    else:
        grid = _plain(archive, data)
    check_grid(grid, grid.policy)
    return grid


def _plain(archive: Archive, data: bytes) -> Grid:
    ignored: list[str] = []
    paths = {member.path for member in archive.members}
    if paths & {"xl/workbook.xml", "content.xml"} or (data and not data.startswith(b"PK")):
        sheets = sheets_of(data, archive.name, hidden_too=True)
        found = [
            (s.name, Source(archive.name, lambda: data, s.name)) for s in sheets if not s.hidden
        ]
        ignored += (
            f"Sheet {printable(s.name)} is hidden, and is ignored." for s in sheets if s.hidden
        )
    else:
        found = [
            (PurePosixPath(member.name).stem, Source(member.path, member.read))
            for member in archive.ending(".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
        ]
    sources: dict[str, Source] = {}
    for stem, source in found:
        table = squeezed(stem)
        if table in sources:
            message = f"{archive.name} has two {table} tables: {sources[table]} and {source}."
            raise refusal(ErrorCode.INVALID_GRID, message)
        if table in TABLES:
            sources[table] = source
        elif table != "readme":
            ignored.append(f"{source} is ignored. A grid's tables are {', '.join(TABLES)}.")
    if missing := [table for table in ("branches", "hubs") if table not in sources]:
        raise refusal(
            ErrorCode.INVALID_GRID,
            f"{archive.name} is neither a market case nor a plain grid: it has no .MSSNET file, "
            f"and no {' or '.join(missing)} table.",
        )
    grid = plain_grid(sources)
    return replace(grid, warnings=(*ignored, *grid.warnings))
