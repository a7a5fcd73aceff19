"""Writes a plain grid, with its policy. Read back, it gives the same rows."""

import io
import zipfile
from collections.abc import Sequence
from pathlib import Path

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.grid.checks import MAX_LIMIT_MW
from domain.grid.model import Branch, ContingencyRule, Grid
from formats.grid.plain import TABLES
from formats.tables import write_csv, write_workbook

_Tables = dict[str, tuple[Sequence[str], Sequence[Sequence[object]]]]


def write_grid(grid: Grid, path: Path, *, overwrite: bool = False) -> None:
    """To a .zip, an .xlsx workbook, or else a folder of CSV files."""
    packed = {".zip": grid_zip, ".xlsx": grid_workbook}.get(path.suffix.lower())
    if packed:
        files = {path: packed(grid)}
    else:
        files = {path / name: data for name, data in _csv_files(grid).items()}
        # One that an earlier grid left in the folder would be read as part of this grid.
        if (left := path / "unmonitored.csv").exists():
            files.setdefault(left, write_csv(["branch"], []))
    if not overwrite and (taken := [file for file in files if file.exists()]):
        raise refusal(
            ErrorCode.FILE_EXISTS, f"{taken[0]} already exists. Give --force to replace it."
        )
    next(iter(files)).parent.mkdir(parents=True, exist_ok=True)
    for file, data in files.items():
        partial = file.with_name(f".{file.name}.partial")
        try:
            partial.write_bytes(data)
            partial.replace(file)
        finally:
            partial.unlink(missing_ok=True)


def grid_zip(grid: Grid) -> bytes:
    """The same grid always gives the same bytes: the members carry no date."""
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as zipped:
        for name, data in _csv_files(grid).items():
            zipped.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return output.getvalue()


def grid_workbook(grid: Grid) -> bytes:
    return write_workbook(_tables(grid))


def _csv_files(grid: Grid) -> dict[str, bytes]:
    return {f"{name}.csv": write_csv(*table) for name, table in _tables(grid).items()}


def _tables(grid: Grid) -> _Tables:
    policy, link = grid.policy, grid.link
    circuits = policy.contingencies == ContingencyRule.CIRCUITS
    rows: dict[str, Sequence[Sequence[object]]] = {
        "branches": [_branch(branch) for branch in grid.branches],
        "hubs": [
            (hub.code, hub.settlement_node, *node)
            for hub in grid.hubs
            for node in hub.auction_nodes.items()
        ],
        "nodes": [(node, *bus) for node, buses in grid.nodes.items() for bus in buses.items()],
        "groups": [
            (group.name, group.limit_mw, *term)
            for group in grid.groups
            for term in group.terms.items()
        ],
        "contingencies": [
            (lost.name, branch)
            for lost in grid.contingencies_under(policy)
            for branch in lost.branches
        ],
        "hvdc": [(link.south_node, link.north_node, link.north_mw, link.south_mw)] if link else [],
        "policy": [
            (
                policy.scaling,
                policy.hvdc_scaling,
                policy.hvdc_north_mw,
                policy.hvdc_south_mw,
                # A spreadsheet would take 1/12 for a date.
                float(policy.release),
                *([policy.contingencies.value] if circuits else []),
            )
        ],
        "outages": [(branch,) for branch in policy.outages],
    }
    # A grid that uses neither of these settings keeps the bytes by which its auction is known.
    if policy.unmonitored:
        rows["unmonitored"] = [(branch,) for branch in policy.unmonitored]
    unwritten = {"reactance", "x", *([] if circuits else ["contingencies"])}
    return {
        name: ([column.name for column in columns if column.name not in unwritten], rows[name])
        for name, columns in TABLES.items()
        if name in rows
    }


def _branch(branch: Branch) -> Sequence[object]:
    # A blank reverse rating is read as the forward one, so one that differs is spelt out.
    reverse, post_reverse = branch.reverse_mw, branch.post_reverse_mw
    if reverse is None and branch.forward_mw is not None:
        reverse = MAX_LIMIT_MW
    if post_reverse is None and branch.post_forward_mw is not None:
        post_reverse = MAX_LIMIT_MW if reverse is None else reverse
    ends = branch.name, branch.from_bus, branch.to_bus, branch.susceptance
    return *ends, branch.forward_mw, reverse, branch.post_forward_mw, post_reverse
