"""At publication, a portfolio's use of the trading limit falls to that of its awards."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from functools import cache
from typing import Any

from domain.periods import Month
from domain.products import Product
from domain.prudential import award_liability
from services.market import Tx
from services.records.prudential import dsp_and_margin
from store.bulk import Batch
from store.tables.clearing import AwardRow
from store.tables.portfolios import PortfolioRow


def charge_awards(tx: Tx, auction_name: str, awards: Iterable[AwardRow]) -> None:
    """Value the cleared tranches at the clearing prices, on the auction's frozen figures."""
    prepare_charges(tx, auction_name, awards).update(tx.session)


def prepare_charges(tx: Tx, auction_name: str, awards: Iterable[AwardRow]) -> Batch:
    """The update that `charge_awards` makes. Making it needs no write lock."""
    figures_of = cache(lambda period: dsp_and_margin(tx, period, auction_name))

    @cache
    def terms_of(period: Month, *product: Any) -> tuple[int, Decimal, Decimal]:
        return period.hours, *figures_of(period)[Product(*product)]

    totals: dict[str, Decimal] = defaultdict(Decimal)
    for row in awards:
        terms = terms_of(row.period, row.type, row.source, row.sink)
        totals[row.portfolio_id] += award_liability(
            row.side, row.awarded_mw, row.clearing_price, *terms
        )
    columns: dict[str, Iterable[Any]] = {"id": totals, "awarded_liability": totals.values()}
    return Batch(tx.session, PortfolioRow.metadata.tables["portfolio"], columns)
