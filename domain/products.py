"""Hubs, and the products between them."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from itertools import permutations


class FtrType(StrEnum):
    """Allocation Plan 2.3. The values are the spellings in files."""

    OPTION = "OPT"
    OBLIGATION = "OBL"


class Side(StrEnum):
    BUY = "BUY"
    SELL = "SELL"


class Island(StrEnum):
    NORTH = "NI"
    SOUTH = "SI"


@dataclass(frozen=True, slots=True)
class Hub:
    """Allocation Plan 2.2. A hub's weighted auction nodes belong to a grid."""

    code: str
    name: str
    island: Island
    settlement_node: str


DEFAULT_HUBS = tuple(
    Hub(code, name, island, f"{code}2201")
    for code, name, island in [
        ("OTA", "Otahuhu", Island.NORTH),
        ("WKM", "Whakamaru", Island.NORTH),
        ("RDF", "Redclyffe", Island.NORTH),
        ("HAY", "Haywards", Island.NORTH),
        ("KIK", "Kikiwa", Island.SOUTH),
        ("ISL", "Islington", Island.SOUTH),
        ("BEN", "Benmore", Island.SOUTH),
        ("INV", "Invercargill", Island.SOUTH),
    ]
)


@dataclass(frozen=True, order=True, slots=True)
class Product:
    """Allocation Plan 2.3: a type, a source hub and a different sink hub."""

    type: FtrType
    source: str
    sink: str

    def __str__(self) -> str:
        return f"{self.type.name.lower()} {self.source} → {self.sink}"


def products_between(hubs: Iterable[str]) -> list[Product]:
    return [
        Product(ftr_type, source, sink)
        for source, sink in permutations(hubs, 2)
        for ftr_type in FtrType
    ]
