"""Verified entries of the log, and the tables that they name."""

import csv
import hashlib
import io
import json
import re
import zipfile
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ftr_client.errors import BadInput, Disproved
from ftr_client.notes import Checkpoint, VerifierKey, tree_root

MAX_UNPACKED_BYTES = 1_000_000_000

Row = dict[str, str]
Product = tuple[str, str, str]
"""OPT or OBL, the source and the sink."""

_GUARDED = re.compile(r"'['\s]*[-=+@]")


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    index: int
    content: bytes
    facts: dict[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.facts[name]


class Log:
    """A run of entries that ends at a signed checkpoint."""

    def __init__(
        self,
        contents: Sequence[bytes],
        checkpoint: Checkpoint,
        keys: Sequence[VerifierKey],
        fetch: Callable[[Entry, str], bytes],
        first: int = 0,
        frontier: Sequence[bytes] = (),
    ) -> None:
        root = tree_root(contents, first, frontier)
        if (first + len(contents), root) != (checkpoint.size, checkpoint.root):
            raise Disproved("The log's entries are not the ones that its checkpoint signs.")
        self.checkpoint, self.keys, self.first, self._fetch = checkpoint, keys, first, fetch
        self.entries = [
            Entry(index=index, content=content, facts=dict(json.loads(content)))
            for index, content in enumerate(contents, first)
        ]

    @property
    def size(self) -> int:
        return self.checkpoint.size

    def of_kind(self, kind: str, subject: str | None = None) -> list[Entry]:
        wanted = (each for each in self.entries if each["kind"] == kind)
        return [each for each in wanted if subject in (None, each["subject"])]

    def starts_with(self, earlier: Checkpoint) -> bool:
        """For a whole log: whether it only added to the one that `earlier` signs."""
        contents = [each.content for each in self.entries[: earlier.size]]
        return len(contents) == earlier.size and tree_root(contents) == earlier.root

    def file(self, entry: Entry, name: str) -> bytes:
        if name not in entry.facts.get("files", {}):
            raise Disproved(f"Log entry {entry.index} lacks its {name}.")
        content = self._fetch(entry, name)
        if hashlib.sha256(content).hexdigest() != entry["files"][name]:
            raise Disproved(f"{name} is not the file that log entry {entry.index} signs.")
        return content

    def table(self, entry: Entry, name: str) -> list[Row]:
        return read_table(self.file(entry, name))


def read_table(content: bytes) -> list[Row]:
    """The market puts an apostrophe before text that a spreadsheet would run. It is taken off."""
    headings, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
    plain = ([cell[1:] if _GUARDED.match(cell) else cell for cell in row] for row in rows)
    return [dict(zip(headings, row, strict=True)) for row in plain]


def unzipped(content: bytes, name: str) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [each for each in archive.infolist() if not each.is_dir()]
            if sum(each.file_size for each in members) > MAX_UNPACKED_BYTES:
                raise BadInput(f"{name} unpacks to more than {MAX_UNPACKED_BYTES:,} bytes.")
            found = {each.filename: archive.read(each) for each in members}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise BadInput(f"{name} cannot be read as a zip: {error}.") from None
    if len(found) < len(members):
        raise Disproved(f"{name} holds two files of one name, so readers could see either.")
    return found


def product_of(row: Row) -> Product:
    return row["type"], row["source"], row["sink"]


def named(product: Product) -> str:
    return f"{product[0]} {product[1]} → {product[2]}"


@dataclass(slots=True)
class Report:
    """What an audit found. It is a proof only if `faults` is empty."""

    proved: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def check(self, claim: str, faults: Sequence[str]) -> None:
        """Record a claim as proved, or else the first few faults that stand against it."""
        self.faults += faults[:10]
        if len(faults) > 10:
            self.faults.append(f"There are {len(faults) - 10:,} more faults of that kind.")
        if not faults:
            self.proved.append(claim)
