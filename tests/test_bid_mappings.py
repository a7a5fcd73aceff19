"""Every field of a bid crosses every boundary.

A new field of `Bid` or `Product` fails here until SALE gives it a value, and then fails at each
boundary that does not map it.
"""

import json
import random
from dataclasses import MISSING, fields, is_dataclass, replace
from decimal import Decimal

import pytest

import ftr_market
from api.resolvers.portfolios import _tranche
from api.schema import portfolios as schema
from api.schema.clearing import Award
from domain.auction.bids import Bid, Holding
from domain.periods import Month
from domain.products import FtrType, Product, Side, products_between
from formats.auction_export import bids_csv
from formats.bids import read_bids, write_bids
from services.clearing.results import bid_columns, trade_of
from services.portfolios import content, drafts
from store.tables.clearing import AwardRow
from store.tranches import VERSION, StoredTranches, tranches_text

PRODUCT = Product(FtrType.OBLIGATION, "BEN", "OTA")
SALE = Bid("TUI", Month(2027, 4), Side.SELL, PRODUCT, Decimal("12.3"), Decimal("-4.56"), "1007")
OWNER = SALE.participant, SALE.period


def award_row(bid):
    columns = bid_columns(bid)
    assert columns.keys() <= set(AwardRow.metadata.tables["award"].columns.keys())
    place = {"auction": "A", "portfolio_id": "p", "position": 0, "number": 1}
    return AwardRow(**columns, **place, awarded_mw=Decimal(0), clearing_price=Decimal(0))


def typed_again(shown):
    """What the API shows, sent back to it. An input that is not shown raises."""
    names = (field.name for field in fields(schema.BidInput) if field.name != "minimum_price")
    return _tranche(schema.BidInput(**{name: getattr(shown, name) for name in names})).as_bid(
        *OWNER
    )


def through_the_library(bid):
    held = [Holding(*OWNER, bid.product, bid.volume_mw, bid.ftr_id)]
    awards = ftr_market.clear("sample", [bid], held=held).to_pandas()
    return ftr_market.clear("sample", awards, held=held).periods[bid.period].bids[0]


BOUNDARIES = {
    "a typed tranche": lambda bid: drafts.Tranche.of(bid).as_bid(*OWNER),
    "the API's tranche": lambda bid: typed_again(schema.Tranche.of(0, bid)),
    "the API's award": lambda bid: typed_again(Award.of(award_row(bid))),
    "a stored portfolio": lambda bid: StoredTranches.parse(tranches_text([bid])).bids(*OWNER)[0],
    "a stored award": lambda bid: trade_of(award_row(bid)).bid,
    "CSV": lambda bid: read_bids(write_bids([bid]), "bids.csv")[0],
    "a workbook": lambda bid: read_bids(write_bids([bid], xlsx=True), "bids.xlsx")[0],
    "an export": lambda bid: read_bids(bids_csv([bid], [Decimal(0)]), "bids.csv")[0],
    "the library": through_the_library,
}


def left_at_default(record):
    for field in fields(record):
        value = getattr(record, field.name)
        default = field.default if field.default_factory is MISSING else field.default_factory()
        if value == default:
            yield field.name
        elif is_dataclass(value):
            yield from left_at_default(value)


def test_the_sample_sets_every_field():
    assert list(left_at_default(SALE)) == [], "Give SALE a value that is not the default."
    assert list(left_at_default(replace(SALE, ftr_id=None))) == ["ftr_id"]


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_a_bid_comes_back_whole(boundary):
    assert repr(BOUNDARIES[boundary](SALE)) == repr(SALE)


def test_a_stored_book_comes_back_whole_or_a_page_at_a_time():
    chance, products = random.Random(1), products_between(["BEN", "OTA", "HAY"])
    book = [
        replace(
            SALE,
            side=chance.choice(list(Side)),
            product=chance.choice(products),
            volume_mw=Decimal(chance.randrange(1, 10**6)) / 10,
            price=Decimal(chance.randrange(-99, 99)) / 100,
            ftr_id=chance.choice([None, "7", 'a "b"']),
        )
        for _ in range(500)
    ]
    for bids in (book, book[:1], [SALE] * 3, []):
        stored = StoredTranches.parse(tranches_text(bids))
        assert (len(stored), stored.bids(*OWNER)) == (len(bids), bids)
        assert stored.bids(*OWNER, range(len(bids))[1:40]) == bids[1:40]
        assert list(content.as_bids(json.loads(content.encode(bids)), *OWNER)) == bids


@pytest.mark.parametrize(
    "text",
    [
        '[["SELL","OBL","BEN","OTA",123,-456,"1007"],["BUY","OBL","BEN","OTA",123,500,null]]',
        '{"version":2,"count":2,"columns":{"side":{"values":["SELL","BUY"],"places":[0,1]},'
        '"product":{"values":[["OBL","BEN","OTA"]]},"volume_mw":{"values":[123]},'
        '"price":{"values":[-456,500],"places":[0,1]},'
        '"ftr_id":{"values":["1007",null],"places":[0,1]}}}',
    ],
    ids=["version 1", "version 2"],
)
def test_every_stored_version_is_still_read(text):
    assert StoredTranches.parse(text).bids(*OWNER) == [
        Bid(*OWNER, Side.SELL, PRODUCT, Decimal("12.3"), Decimal("-4.56"), "1007"),
        Bid(*OWNER, Side.BUY, PRODUCT, Decimal("12.3"), Decimal("5.00")),
    ]


def test_a_later_version_is_never_read_in_part():
    later = json.loads(tranches_text([SALE])) | {"version": VERSION + 1}
    with pytest.raises(ValueError, match="A later release stored"):
        StoredTranches(later)
