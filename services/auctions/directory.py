"""An older import path of `services.records.auctions`."""

from services.records.auctions import (
    STATUS_EVENT,
    auctions_by_name,
    auctions_in_progress,
    get_auction,
    list_auctions,
    periods_by_auction,
    periods_of,
    set_status,
)

__all__ = [
    "STATUS_EVENT",
    "auctions_by_name",
    "auctions_in_progress",
    "get_auction",
    "list_auctions",
    "periods_by_auction",
    "periods_of",
    "set_status",
]
