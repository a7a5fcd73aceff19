"""A bid portfolio's stages and limits."""

from enum import StrEnum

MAX_PORTFOLIO_TRANCHES = 300_000
# A participant's own limit is well below the auction's, so that none can crowd out the rest.
MAX_PARTICIPANT_TRANCHES = 300_000
MAX_AUCTION_TRANCHES = 1_000_000
MAX_PARTICIPANT_PORTFOLIOS = 2_000


class PortfolioStatus(StrEnum):
    """Functional Specification PA-030. Only a submitted portfolio takes part in the auction."""

    UPLOADED = "UPLOADED"
    SUBMITTED = "SUBMITTED"
    RETRACTED = "RETRACTED"
    DELETED = "DELETED"
