"""A zip or a folder of files, read with limits. Nothing is ever unpacked to disk."""

import io
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

from isal import igzip_lib, isal_zlib

from domain.error_codes import ErrorCode
from domain.errors import Refusal, refusal

MAX_ZIP_BYTES = 200_000_000
MAX_MEMBER_BYTES = 100_000_000
MAX_EXPANDED_BYTES = 2_000_000_000
MAX_MEMBERS = 5_000

_LOCAL_HEADER = struct.Struct("<4s22xHH")
# All that zipfile lets through from damaged bytes.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)


@dataclass(frozen=True, slots=True)
class Member:
    """A file in an archive. `name` is its last part, whatever folders hold it."""

    name: str
    path: str
    read: Callable[[], bytes]


@dataclass(frozen=True, slots=True)
class Archive:
    name: str
    members: tuple[Member, ...]

    def ending(self, *suffixes: str) -> list[Member]:
        """The members whose names end so, in any letter case."""
        wanted = tuple(suffix.upper() for suffix in suffixes)
        return [member for member in self.members if member.name.upper().endswith(wanted)]


def open_archive(path: Path) -> Archive:
    if path.is_dir():
        return _folder(path)
    return archive_from_bytes(read_limited(path, MAX_ZIP_BYTES), path.name)


def archive_from_bytes(data: bytes, name: str) -> Archive:
    if len(data) > MAX_ZIP_BYTES:
        raise _too_large(name, f"is larger than {MAX_ZIP_BYTES // 10**6} MB")
    try:
        zipped = zipfile.ZipFile(io.BytesIO(data))
    except _DAMAGE as error:
        cause = "is a zip that is damaged or cut short" if data[:2] == b"PK" else "is not a zip"
        raise refusal(ErrorCode.INVALID_ARCHIVE, f"{name} {cause}.") from error
    entries = zipped.infolist()
    if len(entries) > MAX_MEMBERS:
        raise _too_large(name, f"holds more than {MAX_MEMBERS:,} files")
    if sum(entry.file_size for entry in entries) > MAX_EXPANDED_BYTES:
        raise _too_large(name, f"expands to more than {MAX_EXPANDED_BYTES // 10**6:,} MB")
    return _archive(
        name,
        (
            (entry.filename.replace("\\", "/"), partial(_unzip, data, zipped, entry, name))
            for entry in entries
            if not entry.filename.endswith(("/", "\\"))
        ),
    )


def read_limited(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            # Asking for the whole limit at once would reserve that much memory.
            data = bytearray()
            while len(data) <= most_bytes and (chunk := file.read(1 << 20)):
                data += chunk
    except OSError as error:
        raise refusal(ErrorCode.UNREADABLE_FILE, f"{path}: {error.strerror or error}.") from error
    if len(data) > most_bytes:
        raise _too_large(path.name, f"is larger than {most_bytes // 10**6} MB")
    return bytes(data)


def _folder(folder: Path) -> Archive:
    paths = list(islice(folder.rglob("*"), MAX_MEMBERS + 1))
    name = folder.resolve().name
    if len(paths) > MAX_MEMBERS:
        raise _too_large(name, f"holds more than {MAX_MEMBERS:,} files")
    return _archive(
        name,
        (
            (path.relative_to(folder).as_posix(), partial(read_limited, path, MAX_MEMBER_BYTES))
            for path in paths
            if path.is_file()
        ),
    )


def _archive(name: str, files: Iterable[tuple[str, Callable[[], bytes]]]) -> Archive:
    members = (Member(path.rpartition("/")[2], path, read) for path, read in files)
    # macOS and Excel leave companions that carry a real file's name.
    real = (member for member in members if not member.name.startswith((".", "~$")))
    return Archive(name, tuple(sorted(real, key=lambda member: member.path)))


def _unzip(data: bytes, zipped: zipfile.ZipFile, entry: zipfile.ZipInfo, archive: str) -> bytes:
    place = f"{archive}: {entry.filename}"
    if entry.file_size > MAX_MEMBER_BYTES:
        raise _too_large(place, f"expands to more than {MAX_MEMBER_BYTES // 10**6} MB")
    if entry.flag_bits & 1:
        raise refusal(ErrorCode.INVALID_ARCHIVE, f"{place} is protected by a password.")
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile bounds the output of these two alone.
        raise refusal(
            ErrorCode.INVALID_ARCHIVE, f"{place} is not compressed with Deflate. Zip it again."
        )
    if (content := _inflated(data, entry)) is not None:
        return content
    try:
        with zipped.open(entry) as file:
            return file.read(entry.file_size + 1)
    except _DAMAGE as error:
        raise refusal(ErrorCode.INVALID_ARCHIVE, f"{place} is damaged: {error}.") from error


def _inflated(data: bytes, entry: zipfile.ZipInfo) -> bytes | None:
    """A sound member, by ISA-L, which is faster than zlib. None leaves the rest to zipfile."""
    try:
        mark, name_size, extra_size = _LOCAL_HEADER.unpack_from(data, max(0, entry.header_offset))
        start = entry.header_offset + _LOCAL_HEADER.size
        if mark != b"PK\3\4" or data[start : start + name_size] != entry.orig_filename.encode():
            return None
        start += name_size + extra_size
        content = data[start : start + entry.compress_size]
        if entry.compress_type == zipfile.ZIP_DEFLATED:
            content = igzip_lib.IgzipDecompressor().decompress(content, entry.file_size + 1)
    except (isal_zlib.error, struct.error, OverflowError, ValueError):  # type: ignore[misc]
        return None
    sound = len(content) == entry.file_size and isal_zlib.crc32(content) == entry.CRC
    return content if sound else None


def _too_large(name: str, cause: str) -> Refusal:
    return refusal(ErrorCode.FILE_TOO_LARGE, f"{name} {cause}.")
