"""Which members of a case the rentals need, and the instant that each interval starts."""

import re
from collections.abc import Collection, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from pathlib import Path

from domain.periods import NZ
from domain.rentals.weights import period_start_at
from formats.cases.archive import Archive, Member
from formats.cases.case import DAILY, MARKET, MODEL, SOLVED, STATIC_NETWORK, interval_of
from formats.cases.stamps import is_second, stamp_text
from formats.rentals.columns import Source, invalid_case

SHARED = (STATIC_NETWORK, DAILY, MARKET, MODEL)
# Day, kind of case, year, month, hour and minute of the first interval, in UTC, then a serial.
_CASE_ID = re.compile(r"MSS_(\d{1,2})\d{3}(\d{4})(\d\d)(\d\d)(\d\d)\d{3}_", re.ASCII | re.I)


def case_paths(path: Path) -> Iterator[Path]:
    """The case at a path, or each one in a folder that holds cases as zips or folders."""
    inside = sorted(one for one in path.iterdir() if one.name[0] != ".") if path.is_dir() else []
    if any(one.name.upper().endswith((*SHARED, SOLVED)) for one in inside):
        inside = []
    cases = [one for one in inside if one.is_dir() or one.suffix.upper() == ".ZIP"]
    yield from cases or [path]


class Members:
    """Refuses a case that lacks a member, or has two for one purpose, before any is read."""

    def __init__(self, archive: Archive) -> None:
        self.name = archive.name
        self._found: dict[tuple[str, datetime | None], Member] = {}
        for ending in (*SHARED, SOLVED):
            for member in archive.ending(ending):
                stamp = interval_of(archive, member) if ending in (STATIC_NETWORK, SOLVED) else None
                if (other := self._found.setdefault((ending, stamp), member)) is not member:
                    raise invalid_case(
                        f"{self.name}: both {other.path} and {member.path} could be "
                        f"{_purpose(ending, stamp)}, and nothing tells them apart"
                    )
        self.stamps = sorted({stamp for _, stamp in self._found if stamp})
        # One solution may serve every interval.
        each = [STATIC_NETWORK] if (SOLVED, None) in self._found else [STATIC_NETWORK, SOLVED]
        needed: list[tuple[str, datetime | None]] = [(ending, None) for ending in SHARED]
        needed += [(ending, stamp) for stamp in self.stamps for ending in each]
        lacking = [_purpose(*key) for key in needed if key not in self._found]
        if not self.stamps:
            lacking.append("a .SPDSOLVED and a .MSSNET file for each interval")
        if lacking:
            more = f", and {len(lacking) - 6} more" if len(lacking) > 6 else ""
            raise invalid_case(f"{self.name} lacks {', '.join(lacking[:6])}{more}")
        self._unsolved = set(self.stamps)

    def source(self, ending: str, stamp: datetime | None = None) -> Source:
        member = self._found[ending, stamp]
        return Source(f"{self.name}: {member.name}", member.read())

    def solutions(
        self, periods: Collection[datetime] | None = None
    ) -> Iterator[tuple[datetime | None, Source]]:
        """Given the starts of some trading periods, files for other times are left unread."""
        for stamp in (None, *self.stamps):
            if (SOLVED, stamp) not in self._found:
                continue
            if stamp and periods is not None and not _may_lie_in(stamp, periods):
                self._unsolved.discard(stamp)
            else:
                yield stamp, self.source(SOLVED, stamp)

    def tick_off(self, stamp: datetime, named: datetime | None, source: Source) -> None:
        """Note that a file solves an interval. `named` is the interval in the file's name."""
        place = f"{source.name}: its interval, {stamp_text(stamp)},"
        if named not in (None, stamp):
            raise invalid_case(f"{place} is not the one in the file's name")
        if stamp not in self._unsolved:
            raise invalid_case(f"{place} was solved already, or has no .MSSNET file")
        self._unsolved.remove(stamp)

    def check_all_solved(self) -> None:
        if self._unsolved:
            first = stamp_text(min(self._unsolved))
            raise invalid_case(f"{self.name} lacks a solution for {first}")

    def start_of(self, stamp: datetime, minutes: int) -> datetime:
        """The instant that a local clock time means.

        When daylight saving ends, the clock shows an hour twice. The case must settle which is
        meant: by its semicolons, by intervals that run on without a gap, or else by the UTC time
        in its number.
        """
        early, late = _instant(stamp, 0), _instant(stamp, 1)
        if early == late:
            return early
        place = f"{self.name}: {stamp_text(stamp)}"
        if early > late:
            raise invalid_case(f"{place} is in the hour that daylight saving skips")
        if any(map(is_second, self.stamps)):
            return stamp.astimezone(UTC)
        runs = [
            dict(zip(self.stamps, starts, strict=True))
            for starts in ([_instant(one, fold) for one in self.stamps] for fold in (0, 1))
            if _unbroken(starts, timedelta(minutes=minutes))
        ]
        if len(runs) > 1:
            numbered = _numbered_start(self._found[MODEL, None].name)
            runs = [run for run in runs if run[self.stamps[0]] == numbered]
        if len(runs) != 1:
            raise invalid_case(
                f"{place} comes twice as daylight saving ends, and nothing tells which this is. "
                "Stamp the second with a semicolon, or split the case where the clocks go back"
            )
        return runs[0][stamp]


def _purpose(ending: str, stamp: datetime | None) -> str:
    if stamp:
        return f"the {ending} file for {stamp_text(stamp)}"
    return f"its {'static ' if ending == STATIC_NETWORK else ''}{ending} file"


def _instant(stamp: datetime, fold: int) -> datetime:
    return stamp.replace(tzinfo=NZ, fold=fold).astimezone(UTC)


def _may_lie_in(stamp: datetime, periods: Collection[datetime]) -> bool:
    return any(period_start_at(_instant(stamp, fold)) in periods for fold in (0, 1))


def _unbroken(starts: Sequence[datetime], length: timedelta) -> bool:
    return all(later - earlier == length for earlier, later in pairwise(starts))


def _numbered_start(member: str) -> datetime | None:
    if not (found := _CASE_ID.match(member)):
        return None
    day, year, month, hour, minute = map(int, found.groups())
    try:
        return datetime(year, month, day, hour, minute, tzinfo=UTC)
    except ValueError:
        return None
