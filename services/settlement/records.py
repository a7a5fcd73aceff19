"""An older import path of `services.records.settlements`."""

from services.records.settlements import (
    SETTLEMENT_READERS,
    all_settlements,
    find_settlement,
    get_settlement,
    is_settled,
    list_payments,
    list_settlements,
    readable_participant,
    serial_in,
    settlements_by_period,
)

__all__ = [
    "SETTLEMENT_READERS",
    "all_settlements",
    "find_settlement",
    "get_settlement",
    "is_settled",
    "list_payments",
    "list_settlements",
    "readable_participant",
    "serial_in",
    "settlements_by_period",
]
