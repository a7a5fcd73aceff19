"""An older import path of `services.records.participants`."""

from services.records.participants import (
    REGISTRARS,
    add_clearing_manager,
    add_participant,
    all_participants,
    get_participant,
    identity_faults,
    list_participants,
    participants_by_code,
    require_active,
    require_trader,
    role_faults,
    taken_names,
)

__all__ = [
    "REGISTRARS",
    "add_clearing_manager",
    "add_participant",
    "all_participants",
    "get_participant",
    "identity_faults",
    "list_participants",
    "participants_by_code",
    "require_active",
    "require_trader",
    "role_faults",
    "taken_names",
]
