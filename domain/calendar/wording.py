"""An auction in words, for notices and calendar entries."""

from domain.calendar.schedule import PlannedAuction
from domain.periods import nz_text


def describe(auction: PlannedAuction) -> str:
    periods = (
        f"{period} (capacity release factor {float(release):.6g})"
        for period, release in sorted(auction.releases.items())
    )
    return (
        f"{auction.name} is a {auction.kind.lower()} auction. Its bid window opens at "
        f"{nz_text(auction.opens_at)} and closes at {nz_text(auction.closes_at)}. "
        f"Results are due by {nz_text(auction.results_at)}.\n\n"
        f"FTR periods: {', '.join(periods)}."
    )
