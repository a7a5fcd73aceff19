"""The editions of the clearing rules. A result is replayed under the edition that cleared it."""

from enum import IntEnum


class Edition(IntEnum):
    FIRST = 1
    """Each tranche is truncated alone, whatever that does to the grid, and a contingency that
    strands a bus is skipped. It is kept only to replay the results that it gave."""
    SECOND = 2
    """Rounded awards fit the grid, and a contingency that strands a bus counts."""


CURRENT_EDITION = Edition.SECOND
