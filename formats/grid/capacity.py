"""Oversold limits as records, for JSON and for tables."""

from domain.grid.capacity import OversoldLimit


def oversold_record(oversold: OversoldLimit) -> dict[str, object]:
    return {
        "limit": str(oversold.row),
        "limit_mw": oversold.limit_mw,
        "held_mw": oversold.held_mw,
        "excess_mw": oversold.excess_mw,
    }
