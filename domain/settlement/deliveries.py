"""What a newly delivered price file changes in the prices on record."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date

from domain.settlement.prices import HubPrice


@dataclass(frozen=True, slots=True)
class Changes:
    added: list[HubPrice] = field(default_factory=list)
    replaced: list[int] = field(default_factory=list)
    """The keys of the prices on record that no longer count."""
    contradictions: list[HubPrice] = field(default_factory=list)
    """The delivered prices that dispute or withdraw a final price on record."""


def changes_from(
    on_record: Mapping[int, HubPrice], delivered: Iterable[HubPrice], *, correction: bool
) -> Changes:
    """Any later price replaces an interim one, but only a correction replaces a final one.

    Without a correction, two final prices that differ both stay on record, where they stop
    settlement: nobody can tell from the files which is right.
    """
    old: dict[tuple[date, int, str], dict[int, HubPrice]] = defaultdict(dict)
    new: dict[tuple[date, int, str], dict[tuple[int, bool], HubPrice]] = defaultdict(dict)
    for key, price in on_record.items():
        old[price.day, price.trading_period, price.hub][key] = price
    for price in delivered:
        new[price.day, price.trading_period, price.hub][price.price_cents, price.final] = price

    changes = Changes()
    for place, prices in new.items():
        earlier = old.get(place)
        if not earlier:
            changes.added.extend(prices.values())
            continue
        known = {(price.price_cents, price.final) for price in earlier.values()}
        was_final = any(price.final for price in earlier.values())
        fresh = [
            price
            for figure, price in prices.items()
            if figure not in known and (price.final or correction or not was_final)
        ]
        changes.added.extend(fresh)
        if was_final:
            changes.contradictions.extend(fresh)
        changes.replaced.extend(
            key
            for key, price in earlier.items()
            if (price.price_cents, price.final) not in prices and (correction or not was_final)
        )
    return changes
