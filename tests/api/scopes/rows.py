"""The callers, and the form of a row in the tables of who may do what."""

from dataclasses import dataclass

# Allocation Plan 5.3. The bidder and the non-bidder work for HYDRO, and the rival bids for WIND.
NO_TOKEN = frozenset({"no token"})
PUBLIC = frozenset({"public"})
BIDDER = frozenset({"bidder"})
NON_BIDDER = frozenset({"non-bidder"})
RIVAL = frozenset({"rival"})
OPERATOR = frozenset({"operator"})
ADMIN = frozenset({"admin"})
AUTHORITY = frozenset({"authority"})
CLEARING_MANAGER = frozenset({"clearing-manager"})
GRID_OWNER = frozenset({"grid-owner"})
PRICING_MANAGER = frozenset({"pricing-manager"})

NOBODY = frozenset()
OWNER = BIDDER | NON_BIDDER
BIDDERS = BIDDER | RIVAL
PARTICIPANTS = OWNER | RIVAL
OVERSEERS = OPERATOR | AUTHORITY
OFFICIALS = OVERSEERS | CLEARING_MANAGER
REGISTRARS = OPERATOR | ADMIN
SEND_CASES = OPERATOR | CLEARING_MANAGER | PRICING_MANAGER
USERS = PARTICIPANTS | OFFICIALS | ADMIN | GRID_OWNER | PRICING_MANAGER
EVERYONE = USERS | PUBLIC | NO_TOKEN


@dataclass(frozen=True)
class Row:
    """One request, and what each caller must get. Whoever it does not name is refused outright."""

    name: str
    served: frozenset
    """They get a real answer, or make the change."""
    request: str = ""
    """The arguments, or a route's address. Each `$name` is one of the market's `things`."""
    unserved: frozenset = NOBODY
    """Their scope lets them ask, but they get nothing and change nothing."""
    mark: str | None = None
    """A pattern that the served find in their answer. The unserved may get anything else."""
    stage: str = "open"

    def __post_init__(self):
        assert not self.served & self.unserved

    def __str__(self):
        return self.name if self.stage == "open" else f"{self.name} when {self.stage}"


def hydros(name, served, request="", **more):
    """A request for something of HYDRO's, which the rival must not reach."""
    return Row(name, served, request, RIVAL | more.pop("unserved", NOBODY), **more)
