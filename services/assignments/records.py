"""An older import path of `services.records.assignments`."""

from services.records.assignments import (
    EVENTS,
    PROPOSED,
    assignments_by_id,
    difference_payments,
    get_assignment,
    get_proposal,
    is_told,
    lapse_proposals,
    liability_taken_on,
    list_assignments,
    own_party,
    party_of,
    registered_in,
    set_status,
)

__all__ = [
    "EVENTS",
    "PROPOSED",
    "assignments_by_id",
    "difference_payments",
    "get_assignment",
    "get_proposal",
    "is_told",
    "lapse_proposals",
    "liability_taken_on",
    "list_assignments",
    "own_party",
    "party_of",
    "registered_in",
    "set_status",
]
