"""A market case's members, found by their endings and by the interval in their names."""

from collections.abc import Sequence
from datetime import datetime
from functools import cached_property

from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal
from formats.cases.archive import Archive, Member
from formats.cases.records import Records, Table
from formats.cases.stamps import comes_twice, find_stamp, stamp_text

STATIC_NETWORK, DAILY, MARKET, MODEL = ".MSSNET", ".DAILY", ".MSSMKT", ".MSSMOD"
SOLVED = ".SPDSOLVED"


def is_case(archive: Archive) -> bool:
    return bool(archive.ending(STATIC_NETWORK, DAILY, MARKET, MODEL, SOLVED))


def interval_of(archive: Archive, member: Member) -> datetime | None:
    """The stamp in its name. In the hour that comes twice, what the case says of it wins."""
    named = find_stamp(member.name)
    if named is None or not comes_twice(named):
        return named
    stated: list[datetime] = []
    if member.name.upper().endswith(SOLVED):
        stated += _read(archive, member).table("CASE").by_interval()
    else:
        for control in (_read(archive, one) for one in archive.ending(".MDBCTRL")):
            listed = control.table("TOPFILE").by_interval() if control.has("TOPFILE") else {}
            for stamp, rows in listed.items():
                if member.name.upper() in map(str.upper, rows.text("TOPFILENAME")):
                    stated.append(stamp)
    same_clock = [one for one in stated if one.replace(tzinfo=None) == named.replace(tzinfo=None)]
    return same_clock[0] if len(same_clock) == 1 else named


def _read(archive: Archive, member: Member) -> Records:
    return Records(f"{archive.name}: {member.name}", member.read())


class Case:
    """Intervals are local clock times, as the files give them. Shared members are parsed once."""

    def __init__(self, archive: Archive) -> None:
        self.name = archive.name
        self.archive = archive
        self._records: dict[str, Records] = {}
        self._tables: dict[str, Table] = {}
        self._by_interval: dict[str, dict[datetime, Table]] = {}

    @cached_property
    def intervals(self) -> list[datetime]:
        """In time order. Each has a network of its own."""
        stamps = {interval_of(self.archive, one) for one in self.archive.ending(".MSSNET")}
        if found := sorted(stamp for stamp in stamps if stamp):
            return found
        raise self._missing("an interval's network, such as …_26-FEB-2025_11_30_0.MSSNET")

    def records(self, ending: str) -> Records:
        """A member that serves every interval."""
        if ending not in self._records:
            members = [one for one in self.archive.ending(ending) if not find_stamp(one.name)]
            self._records[ending] = self._only(members, f"its {ending} file")
        return self._records[ending]

    def table(self, ending: str, name: str, interval: datetime | None = None) -> Table:
        """A table of such a member; only the interval's rows, if it has an INTERVAL column."""
        key = ending + name
        if key not in self._tables:
            self._tables[key] = self.records(ending).table(name)
        table = self._tables[key]
        if interval is None or not table.has("INTERVAL"):
            return table
        if key not in self._by_interval:
            self._by_interval[key] = table.by_interval()
        return self._by_interval[key].get(interval, Table(table.member, name, table.columns, ()))

    def interval_records(self, ending: str, interval: datetime) -> Records:
        """An interval's own .MSSNET or .SPDSOLVED member. Not kept: a case can have hundreds."""
        archive = self.archive
        members = [one for one in archive.ending(ending) if interval_of(archive, one) == interval]
        return self._only(members, f"the {ending} file for {stamp_text(interval)}")

    def _only(self, members: Sequence[Member], what: str) -> Records:
        if not members:
            raise self._missing(what)
        if len(members) > 1:
            raise refusal(
                ErrorCode.INVALID_CASE,
                f"{self.name}: both {members[0].path} and {members[1].path} could be {what}, "
                "and nothing tells them apart.",
            )
        return _read(self.archive, members[0])

    def _missing(self, what: str) -> Refusal:
        return refusal(ErrorCode.INVALID_CASE, f"{self.name} lacks {what}.")
