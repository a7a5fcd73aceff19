"""An older import path of `services.records.prudential`."""

from services.records.prudential import (
    PRICES,
    SEES_ALL_FIGURES,
    STANDINGS,
    dsp_and_margin,
    figures_for,
    freeze,
    list_daily_prices,
    list_standings,
    standing,
    thaw,
)

__all__ = [
    "PRICES",
    "SEES_ALL_FIGURES",
    "STANDINGS",
    "dsp_and_margin",
    "figures_for",
    "freeze",
    "list_daily_prices",
    "list_standings",
    "standing",
    "thaw",
]
