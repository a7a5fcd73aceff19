"""Made-up rows and books of bids, for tests of clearing."""

import random
from decimal import Decimal
from pathlib import Path

import numpy as np

from domain.auction.bids import Bid, Holding
from domain.grid.rows import RowKind, RowLabel, Rows
from domain.periods import Month
from domain.products import FtrType, Product, Side, products_between

BOOKS = Path(__file__).parents[1] / "books"
PERIOD = Month(2027, 4)


def product(text):
    """From "OPT A B"."""
    kind, source, sink = text.split()
    return Product(FtrType(kind), source, sink)


def buy(mw, price, what="OPT A B", who="buyer"):
    return Bid(who, PERIOD, Side.BUY, product(what), Decimal(str(mw)), Decimal(str(price)))


def sell(mw, minimum, what="OPT A B", who="holder"):
    return Bid(who, PERIOD, Side.SELL, product(what), Decimal(str(mw)), -Decimal(str(minimum)))


def held(mw, what="OPT A B", who="holder"):
    return Holding(who, PERIOD, product(what), Decimal(str(mw)))


def rows_of(*rows):
    """Each row is its limit, then the shift factors of hubs A, B, C and so on."""
    table = np.array(rows, float)
    return Rows(
        tuple("ABCDEFGH"[: table.shape[1] - 1]),
        table[:, 1:],
        table[:, 0],
        lambda row: RowLabel(RowKind.BRANCH, f"L{row}", "forward"),
    )


def one_line(limit_mw=100):
    return rows_of((limit_mw, 1, 0), (limit_mw, -1, 0))


def random_rows(rng):
    """A meshed network with its contingencies. Round reactances make it highly degenerate."""
    buses = rng.randint(2, 7)
    lines = [(bus, rng.randrange(bus)) for bus in range(1, buses)]
    lines += [rng.sample(range(buses), 2) for _ in range(rng.randint(0, 5))]
    is_round = rng.random() < 0.6
    admittance = np.array([rng.choice([1, 2]) if is_round else rng.uniform(0.1, 9) for _ in lines])
    limits = [rng.choice([0] + [10, 20, 50, 100] * 6) for _ in lines]
    incidence = np.array([np.eye(buses)[a] - np.eye(buses)[b] for a, b in lines])
    hubs = rng.sample(range(buses), rng.randint(2, min(buses, 5)))
    rows = []
    for lost in [None, *range(len(lines))]:
        weighted = incidence * (admittance * (np.arange(len(lines)) != lost))[:, None]
        if np.linalg.matrix_rank(weighted) == buses - 1:
            shift = (weighted @ np.linalg.pinv(incidence.T @ weighted))[:, hubs]
            rows += [(limits[n], *way * shift[n]) for n in range(len(lines)) for way in (1, -1)]
    return rows_of(*rows)


def random_book(rng, hubs, count, cents=None):
    """Bids with many ties, and holdings that some of them sell and that may oversell the grid."""
    cents = cents or rng.choice([500, 100, 1])
    products = products_between(hubs)
    products = rng.sample(products, rng.randint(1, len(products)))

    def volume():
        return Decimal(rng.choice([100, 200, 500, rng.randint(1, 600)])) / 10

    def worth(of):
        least = 0 if of.type is FtrType.OPTION else -1500 // cents
        return Decimal(rng.randint(least, 2000 // cents) * cents) / 100

    holdings = [
        Holding(f"H{n}", PERIOD, rng.choice(products), volume())
        for n in range(rng.choice([0, 0, 2, 6, count // 20]))
    ]
    bids = [
        Bid(f"P{n % 9}", PERIOD, Side.BUY, of, volume(), worth(of))
        for n, of in enumerate(rng.choices(products, k=count))
    ]
    bids += [
        Bid(each.participant, PERIOD, Side.SELL, each.product, each.volume_mw, -worth(each.product))
        for each in holdings
        if rng.random() < 0.7
    ]
    return bids, holdings


def random_auction(seed):
    rng = random.Random(seed)
    rows = random_rows(rng)
    bids, holdings = random_book(rng, rows.hubs, rng.choice([1, 4, 12, 40, 300]))
    return rows, bids, holdings, rng.choice([1, 1, 0.5, 1 / 3, 1 / 12])
