"""The bids as a demand curve for each product."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from domain.auction.bids import Bid
from domain.products import Product, Side

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


class Book:
    """Equal tranches merged into steps, sorted by product and then by falling worth.

    Merging is done in whole tenths of a MW, so the steps are the same to the last bit whatever
    the order of the bids. A step's `worth` is what its bidders think 1 MW of the product is
    worth: a buyer's price, or a seller's minimum.
    """

    def __init__(self, bids: Sequence[Bid], products: Sequence[Product]) -> None:
        place = {product: index for index, product in enumerate(products)}
        count = len(bids)
        product = np.fromiter((place[bid.product] for bid in bids), np.intp, count)
        sign = np.fromiter((-1 if bid.side is Side.SELL else 1 for bid in bids), np.intp, count)
        cents = sign * np.fromiter((int(bid.price * 100) for bid in bids), np.int64, count)
        self.tranche_tenths = np.fromiter((int(bid.volume_mw * 10) for bid in bids), float, count)

        top = int(np.abs(cents).max(initial=0))
        order = (product * (2 * top + 1) + top - cents) * 2 + (sign > 0)
        _, first, self.tranche_step = np.unique(order, return_index=True, return_inverse=True)

        self.product_count = len(products)
        self.product: Indices = product[first]
        self.sign: Indices = sign[first]
        self.worth: Floats = cents[first] / 100
        self.volume_mw: Floats = np.bincount(self.tranche_step, self.tranche_tenths) / 10

    def net_mw(self, cleared_mw: Floats) -> Floats:
        """MW bought less MW sold, by product."""
        return np.bincount(self.product, self.sign * cleared_mw, self.product_count).astype(float)

    def tranche_mw(self, cleared_mw: Floats) -> Floats:
        """Each tranche's pro rata share of what its step cleared."""
        share = (cleared_mw / self.volume_mw)[self.tranche_step]
        return np.asarray(self.tranche_tenths / 10 * share, float)

    def taken_mw(self, cleared_mw: Floats) -> Floats:
        """The MW of each step that end in its bidders' hands: bought, or left unsold.

        Seen so, a seller is one more buyer. The function is its own inverse.
        """
        return np.where(self.sign > 0, cleared_mw, self.volume_mw - cleared_mw)
