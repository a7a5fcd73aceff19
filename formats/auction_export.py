"""An auction's whole input and its result, as a zip from which anyone can replay it.

auction.json           the name, and each period's rules, release factor, value, prices and limits
2027-04.grid.zip       the plain grid, with its policy
2027-04.bids.csv       every tranche, and in `cleared_mw` its award
2027-04.held.csv       the FTRs already held
"""

import io
import json
import zipfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain
from typing import Annotated, Literal

from pydantic import BaseModel, Field, ValidationError, field_validator

from domain.auction.bids import Bid, Holding
from domain.auction.edition import CURRENT_EDITION, Edition
from domain.auction.portfolios import MAX_AUCTION_TRANCHES
from domain.auction.replay import Claim
from domain.auction.validation import bid_faults
from domain.error_codes import ErrorCode
from domain.errors import Fault, Refusal, refusal
from domain.periods import Month
from domain.products import FtrType, Product
from formats.bids import (
    BID_HEADINGS,
    HOLDING_HEADINGS,
    bid_columns,
    holding_row,
    read_holdings,
    scan_bids,
)
from formats.cases.archive import Archive
from formats.tables import Column, Extras, cells, read_table, write_csv, write_csv_columns

MANIFEST = "auction.json"
MAX_PERIODS = 120

_Money = Annotated[Decimal, Field(gt=-(10**18), lt=10**18)]
# Names are printed to a terminal, which would obey control characters.
_Name = Annotated[str, Field(max_length=2000, pattern=r"^[^\x00-\x1f\x7f-\x9f]+$")]


@dataclass(frozen=True, slots=True)
class ExportedPeriod:
    period: Month
    release_factor: Decimal
    grid_zip: bytes
    bids_csv: bytes
    held_csv: bytes
    claim: Claim | None
    """None where the auction has no result."""
    edition: Edition = CURRENT_EDITION
    """The edition of the rules that cleared it."""


class _Price(BaseModel):
    type: FtrType
    source: _Name
    sink: _Name
    price: _Money


class _Binding(BaseModel):
    row: _Name
    shadow_price: float = Field(allow_inf_nan=False)


class _Result(BaseModel):
    value_per_hour: _Money
    prices: list[_Price]
    binding: list[_Binding]


class _Period(BaseModel):
    period: str
    release_factor: Decimal = Field(ge=0, le=1)
    # The first edition's exports do not name it, and still give the same bytes.
    rules_edition: int = Field(default=Edition.FIRST, strict=True)
    result: _Result | None

    @field_validator("rules_edition")
    @classmethod
    def _is_known(cls, edition: int) -> int:
        if edition not in list(Edition):
            raise ValueError(f"this release knows only editions 1 to {CURRENT_EDITION}")
        return edition


class _Manifest(BaseModel):
    format: Literal[1]
    auction: _Name
    periods: list[_Period] = Field(min_length=1, max_length=MAX_PERIODS)


def holdings_csv(holdings: Iterable[Holding]) -> bytes:
    return write_csv(HOLDING_HEADINGS, map(holding_row, holdings))


def bids_csv(bids: Sequence[Bid], awarded_mw: Sequence[Decimal] | None) -> bytes:
    awards = [None] * len(bids) if awarded_mw is None else awarded_mw
    return write_csv_columns((*BID_HEADINGS, "cleared_mw"), chain(bid_columns(bids), [awards]))


def write_export(auction: str, periods: Iterable[ExportedPeriod]) -> bytes:
    """The same auction always gives the same bytes."""
    output, entries = io.BytesIO(), []
    with zipfile.ZipFile(output, "w") as zipped:

        def add(name: str, content: bytes) -> None:
            zipped.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)

        for each in periods:
            add(f"{each.period}.grid.zip", each.grid_zip)
            add(f"{each.period}.bids.csv", each.bids_csv)
            add(f"{each.period}.held.csv", each.held_csv)
            result = None if each.claim is None else _result_of(each.claim)
            entries.append(
                _Period(
                    period=str(each.period),
                    release_factor=each.release_factor,
                    rules_edition=int(each.edition),
                    result=result,
                )
            )
        manifest = _Manifest(format=1, auction=auction, periods=entries)
        add(MANIFEST, manifest.model_dump_json(indent=1, exclude_defaults=True).encode())
    return output.getvalue()


def read_export(archive: Archive) -> tuple[str, Iterator[ExportedPeriod]]:
    """The auction's name, and its periods one at a time."""
    manifest = _manifest(_member(archive, MANIFEST))
    try:
        months = [Month.parse(entry.period) for entry in manifest.periods]
    except ValueError as error:
        raise refusal(ErrorCode.INVALID_EXPORT, f"{MANIFEST}: {error}.") from None
    # A period that is left out of the list must not pass as checked.
    named = sorted(member.name.removesuffix(".bids.csv") for member in archive.ending(".bids.csv"))
    if named != sorted(map(str, months)):
        message = f"{archive.name} does not have one file of bids for each period in {MANIFEST}."
        raise refusal(ErrorCode.INVALID_EXPORT, message)

    def periods() -> Iterator[ExportedPeriod]:
        for month, entry in zip(months, manifest.periods, strict=True):
            grid, bids, held = (
                _member(archive, f"{month}.{part}") for part in ("grid.zip", "bids.csv", "held.csv")
            )
            claim = None if entry.result is None else _claim_of(entry.result, bids, month)
            edition = Edition(entry.rules_edition)
            yield ExportedPeriod(month, entry.release_factor, grid, bids, held, claim, edition)

    return manifest.auction, periods()


def read_book(exported: ExportedPeriod, hubs: Collection[str]) -> tuple[list[Bid], list[Holding]]:
    """A period's bids and holdings, held to the auction's rules."""
    period = exported.period
    listed = read_holdings(exported.held_csv, f"{period}.held.csv", hubs)
    holdings = [holding for holding in listed if holding.period == period]
    # A period that nobody bid for has only headings, which is a fault in any other file of bids.
    if len(exported.bids_csv.strip().splitlines()) == 1:
        return [], holdings
    name = f"{period}.bids.csv"
    found = scan_bids(exported.bids_csv, name, hubs, period=period, max_bids=MAX_AUCTION_TRANCHES)
    found.report(bid_faults(found.items, hubs, holdings))
    found.check()
    return found.items, holdings


def _member(archive: Archive, name: str) -> bytes:
    found = [member for member in archive.members if member.name == name]
    if len(found) != 1:
        has = "more than one" if found else "no"
        message = f"{archive.name} is not an auction's export: it has {has} {name}."
        raise refusal(ErrorCode.INVALID_EXPORT, message)
    return found[0].read()


def _manifest(content: bytes) -> _Manifest:
    try:
        return _Manifest.model_validate(json.loads(content))
    except ValidationError as error:
        faults = (
            Fault(
                ErrorCode.INVALID_EXPORT,
                f"{MANIFEST}: /{'/'.join(map(str, e['loc']))}: {e['msg']}.",
            )
            for e in error.errors()[:20]
        )
        raise Refusal(*faults) from None
    except (ValueError, RecursionError) as error:
        raise refusal(ErrorCode.INVALID_EXPORT, f"{MANIFEST} is not JSON: {error}.") from None


def _result_of(claim: Claim) -> _Result:
    return _Result(
        value_per_hour=claim.value_per_hour,
        prices=[
            _Price(type=product.type, source=product.source, sink=product.sink, price=price)
            for product, price in claim.prices.items()
        ],
        binding=[_Binding(row=row, shadow_price=price) for row, price in claim.binding.items()],
    )


def _claim_of(result: _Result, bids: bytes, month: Month) -> Claim:
    column = Column("cleared_mw", cells.mw_or_zero)
    name = f"{month}.bids.csv"
    extras = Extras(own=BID_HEADINGS)  # `read_book` reads these.
    table = read_table(
        bids, name, [column], max_rows=MAX_AUCTION_TRANCHES, empty_ok=True, extras=extras
    )
    prices = {Product(p.type, p.source, p.sink): p.price for p in result.prices}
    if len(prices) < len(result.prices):
        raise refusal(ErrorCode.INVALID_EXPORT, f"{MANIFEST} prices a product twice for {month}.")
    return Claim(
        awarded_mw=[row["cleared_mw"] for row in table],
        prices=prices,
        binding={row.row: row.shadow_price for row in result.binding},
        value_per_hour=result.value_per_hour,
    )
