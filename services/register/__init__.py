"""The FTR register. What other topics need of it is here."""

from services.records.assignments import difference_payments
from services.register.ledger import ftrs_of_period, held_hubs, holdings, mark_settled, post_awards

__all__ = [
    "difference_payments",
    "ftrs_of_period",
    "held_hubs",
    "holdings",
    "mark_settled",
    "post_awards",
]
