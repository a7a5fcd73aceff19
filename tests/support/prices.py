"""Made-up price files."""

from domain.settlement.prices import slots_of

OLD = "Trading_date,Trading_period,Node,Price"
NEW = "TradingDate,TradingPeriod,PointOfConnection,DollarsPerMegawattHour"
REPORT = "Point of connection,Trading date,Trading period,$/MWh,Price status"


def price_file(period, dollars, header=NEW, days=None, status="Final"):
    """A file in which each node of `dollars` has one price throughout."""
    lines = [
        f"{node},{day:%d/%m/%Y},{number},{price},{status}"
        if header == REPORT
        else f"{day},{number},{node},{price}"
        for day, number in slots_of(period)
        if days is None or day.day in days
        for node, price in dollars.items()
    ]
    return "\n".join([header, *lines, ""])
