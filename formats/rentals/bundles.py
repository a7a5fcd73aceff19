"""Several cases in one zip or folder, such as a day's."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from formats.cases.archive import Archive, Member, archive_from_bytes
from formats.cases.case import MODEL, is_case

_NUMBERED = re.compile(r"MSS_0*(\d{1,30})(?:[_.]|$)", re.ASCII | re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class BundledCase:
    """One case of a bundle: a zip of its own, or else loose members. Nothing is read yet."""

    name: str
    zipped: Member | None = None
    members: tuple[Member, ...] = ()

    def open(self) -> Archive:
        if self.zipped:
            return archive_from_bytes(self.zipped.read(), self.name)
        return Archive(self.name, self.members)

    def content(self) -> bytes:
        """As a zip. The same members always give the same bytes."""
        if self.zipped:
            return self.zipped.read()
        return zip_of(((each.path, each.read()) for each in self.members), zipfile.ZIP_DEFLATED)


@dataclass(frozen=True, slots=True)
class Bundle:
    cases: Sequence[BundledCase]
    ignored: Sequence[str]
    """The files that belong to no case."""


def bundle_in(archive: Archive) -> Bundle | None:
    """None if the archive is one case. Loose members are told apart by number, or by folder."""
    zips = archive.ending(".ZIP")
    keys = {_case_key(member) for member in archive.ending(MODEL)}
    if len(keys) < 2 and (not zips or is_case(archive)):
        return None
    cases = [BundledCase(member.name, member) for member in zips]
    loose, ignored = defaultdict(list), []
    for member in archive.members:
        if member.name.upper().endswith(".ZIP"):
            continue
        if (key := _case_key(member)) in keys:
            loose[key].append(member)
        else:
            ignored.append(member.path)
    for (folder, number), members in loose.items():
        name = f"MSS_{number}_0X.ZIP" if number else f"{PurePosixPath(folder).name}.zip"
        cases.append(BundledCase(name, None, tuple(members)))
    return Bundle(cases, ignored)


def case_number(archive: Archive) -> str:
    """As its members' names give it, or else its own name. Blank if neither does."""
    names = [*(member.name for member in archive.ending(MODEL)), archive.name]
    return next(filter(None, map(_number_in, names)), "")


def zip_of(files: Iterable[tuple[str, bytes]], compression: int = zipfile.ZIP_STORED) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files:
            archive.writestr(zipfile.ZipInfo(name), data, compression)
    return content.getvalue()


def _number_in(name: str) -> str:
    found = _NUMBERED.match(name)
    return found[1] if found else ""


def _case_key(member: Member) -> tuple[str, str]:
    return member.path.rpartition("/")[0], _number_in(member.name)
