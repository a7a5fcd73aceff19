"""The zip of XML files that an xlsx or ods workbook is."""

import io
from collections.abc import Callable
from xml.parsers import expat
from zipfile import ZipFile

from formats.tables.layout import too_large

Attributes = dict[str, str]

# Markup with no values in it packs a thousand to one, and real tables some twenty to one.
_FREE_TAGS = 200_000
_TAGS_A_BYTE = 4
_MOST_TAGS = 16_000_000
_FREE_BYTES = 16 * 2**20
_BYTES_A_BYTE = 250
_ATTRIBUTES_A_TAG = 4
_CHUNK = 2**20


class Package:
    def __init__(self, data: bytes, name: str, most_parts: int, most_bytes: int) -> None:
        self.archive = ZipFile(io.BytesIO(data))
        listed = self.archive.infolist()
        if len(listed) > most_parts or sum(part.file_size for part in listed) > most_bytes:
            raise too_large(name, f"The workbook expands to over {most_bytes >> 20} MB.")
        self.parts = {part.filename.replace("\\", "/").lower(): part for part in listed}
        if len(self.parts) < len(listed):
            raise ValueError("the archive's directory does not describe its contents")
        if not self._is_in_proportion(len(data)):
            raise too_large(
                name,
                "The workbook holds far more markup than data, such as a mass of empty rows. "
                "Copy the table to a new workbook, or save it as CSV.",
            )

    def _is_in_proportion(self, size: int) -> bool:
        """Counting tags is a hundred times quicker than parsing them. It also checks each CRC."""
        tags = min(_MOST_TAGS, _FREE_TAGS + _TAGS_A_BYTE * size)
        room = _FREE_BYTES + _BYTES_A_BYTE * size
        for part in self.parts.values():
            with self.archive.open(part) as file:
                while chunk := file.read(_CHUNK):
                    room -= len(chunk)
                    tags -= chunk.count(b"<") - chunk.count(b"</")
                    tags -= chunk.count(b"=") // _ATTRIBUTES_A_TAG
                    if tags < 0 or room < 0:
                        return False
        return True

    def walk(
        self,
        part: str,
        start: Callable[[str, Attributes], None],
        text: Callable[[str], None] | None = None,
        end: Callable[[str], None] | None = None,
    ) -> None:
        """Tags come without their prefixes, and attributes with them."""

        def no_entities(*_: object) -> None:
            raise ValueError("a workbook has no document type")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = no_entities
        parser.StartElementHandler = lambda tag, found: start(tag.rpartition(":")[2], found)
        parser.CharacterDataHandler = text
        if end:
            parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
        with self.archive.open(self.parts[part]) as file:
            # Small pieces make some versions of expat scan a long tag again for each one.
            while chunk := file.read(8 * _CHUNK):
                parser.Parse(chunk)
        parser.Parse(b"", True)
