"""Whether intervals cover a month exactly once, and when its rentals are due."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

from domain.periods import BusinessDays, Month, nz_text, nz_time


@dataclass(frozen=True, order=True, slots=True)
class Span:
    start: datetime
    end: datetime

    @property
    def minutes(self) -> int:
        return (self.end - self.start) // timedelta(minutes=1)

    def __str__(self) -> str:
        return f"{nz_text(self.start)} to {nz_text(self.end)}"


@dataclass(frozen=True, slots=True)
class Coverage:
    period: Month
    missing: tuple[Span, ...]
    doubled: tuple[Span, ...]
    weighted: bool = False
    """Whether its cases count by their seconds. The stretches are then whole trading periods."""
    short_of_seconds: tuple[Span, ...] = ()
    """The trading periods whose weights add up to less than 1,800 seconds."""
    missing_cases: tuple[str, ...] = ()
    """The numbers of the cases that have a weight, and have not been calculated."""
    awaited_amounts: tuple[str, ...] = ()
    """The mixed constraints that bind, and have no amount entered."""

    @property
    def complete(self) -> bool:
        return not (self.missing or self.doubled or self.awaited_amounts)

    def __str__(self) -> str:
        if self.complete:
            return f"{self.period} is covered exactly once."
        gaps = (
            ("Missing", () if self.weighted else self.missing),
            ("Short of 1,800 seconds a trading period", self.short_of_seconds),
            ("Missing cases", self.missing_cases),
            ("Doubled", self.doubled),
            ("Mixed constraints that bind and need an amount", self.awaited_amounts),
        )
        said = " ".join(f"{word}: {list_spans(spans)}." for word, spans in gaps if spans)
        return f"{self.period} is not final. {said}"


def list_spans(spans: Sequence[Span | str], most: int = 5) -> str:
    more = f"; and {len(spans) - most:,} more" if len(spans) > most else ""
    return "; ".join(map(str, spans[:most])) + more


def joined(spans: Iterable[Span]) -> list[Span]:
    """In time order, with each that starts where the last ends made one with it."""
    runs: list[Span] = []
    for span in sorted(spans):
        joins = bool(runs) and runs[-1].end == span.start
        runs.append(Span(runs.pop().start, span.end) if joins else span)
    return runs


def coverage_of(period: Month, intervals: Iterable[Span]) -> Coverage:
    """The stretches of a month that no interval covers, and those that several do."""
    first, last = period.start, period.end
    changes = Counter({first: 0, last: 0})
    for span in intervals:
        if span.start < last and span.end > first:
            changes[max(span.start, first)] += 1
            changes[min(span.end, last)] -= 1
    missing: list[Span] = []
    doubled: list[Span] = []
    depth = 0
    for start, end in pairwise(sorted(changes)):
        depth += changes[start]
        if depth != 1:
            (doubled if depth else missing).append(Span(start, end))
    return Coverage(period, tuple(joined(missing)), tuple(joined(doubled)))


def advice_due(period: Month, business_days: BusinessDays) -> datetime:
    """Functional Specification AF-010: 16:00 on the next month's seventh business day."""
    return nz_time(business_days.after(period.last_day, 7), 16)
