"""At publication, a portfolio's use of the trading limit falls to that of its awards."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from functools import cache

from sqlalchemy import update

from domain.products import Product
from domain.prudential import award_liability
from services.market import Tx
from services.records.prudential import dsp_and_margin
from store.tables.clearing import AwardRow
from store.tables.portfolios import PortfolioRow


def charge_awards(tx: Tx, auction_name: str, awards: Iterable[AwardRow]) -> None:
    """Value the cleared tranches at the clearing prices, on the auction's frozen figures."""
    terms_of = cache(lambda period: (period.hours, dsp_and_margin(tx, period, auction_name)))
    totals: dict[str, Decimal] = defaultdict(Decimal)
    for row in awards:
        hours, figures = terms_of(row.period)
        dsp, margin = figures[Product(row.type, row.source, row.sink)]
        totals[row.portfolio_id] += award_liability(
            row.side, row.awarded_mw, row.clearing_price, hours, dsp, margin
        )
    if totals:
        rows = [{"id": key, "awarded_liability": total} for key, total in totals.items()]
        tx.session.exec(update(PortfolioRow), params=rows)
