"""The monthly report to the Authority."""

from collections.abc import Sequence
from dataclasses import fields
from datetime import date, datetime
from decimal import Decimal
from typing import Any, TypeVar

import strawberry

from api.schema.common import MutationInput, Payload
from api.schema.fields import PUBLIC, about, input_type, output
from api.schema.settlement import WashUp
from domain.auction.status import AuctionStatus
from domain.periods import Month
from domain.products import FtrType
from domain.reports import RECENT_MONTHS, AssignmentLine, Report
from services.reports.monthly import REPORT_READERS
from store.tables.reports import MonthlyReportRow

T = TypeVar("T")


@output(*REPORT_READERS)
class ReportAuction:
    """An auction that was due to open, or was published or suspended, in the month."""

    auction: str = about("Its name.")
    status: AuctionStatus = about(
        "Its stage when the report was made. If it had moved to a later month, the stage at which "
        "this month's window ended."
    )
    opened_at: datetime = about("When its window was due to open.")
    published_at: datetime | None = about("When it was published. Its awards count in that month.")
    periods_offered: int = about("How many FTR periods it offered.")
    bought_mw: Decimal = about("The volume awarded to buy bids.")
    sold_mw: Decimal = about("The volume sold back.")
    net_revenue: Decimal = about("Acquisition costs less sale proceeds, in dollars.")


@output(*REPORT_READERS)
class ReportSuspension:
    """The Authority suspended an auction in the month. It may have been rescheduled since."""

    auction: str = about("The auction's name.")
    suspended_at: datetime = about("When.")
    reason: str | None = about("The Authority's reason.")


@output(*REPORT_READERS)
class ReportOffer:
    """Functional Specification RP-010: the quantity that an auction offered on one path."""

    auction: str = about("The auction's name.")
    period: Month = about("The FTR period.")
    release_factor: Decimal = about("The share of free capacity that was on offer.")
    source: str = about("The source hub's code.")
    sink: str = about("The sink hub's code.")
    capacity_mw: Decimal | None = about(
        "The most that this path alone could have cleared. Null if nothing limited it."
    )


@output(*REPORT_READERS)
class ReportAward:
    """What one participant bought and sold of one period in one auction."""

    auction: str = about("The auction's name.")
    period: Month = about("The FTR period.")
    participant: str = about("The participant's code.")
    participant_name: str = about("Its name.")
    ftrs_awarded: int = about("How many FTRs it won.")
    bought_mw: Decimal = about("Their volume.")
    acquisition_cost: Decimal = about("Their cost, in dollars.")
    sold_mw: Decimal = about("The volume that it sold back.")
    sale_proceeds: Decimal = about("What that fetched, in dollars.")


@output(*REPORT_READERS)
class ReportOptionPrice:
    """One auction's prices for the options between Benmore and Otahuhu, in $/MW/h."""

    period: Month = about("The FTR period.")
    auction: str = about("The auction's name.")
    ben_ota: Decimal | None = about("From BEN to OTA.")
    ota_ben: Decimal | None = about("From OTA to BEN.")


@output(*REPORT_READERS)
class ReportAssignment:
    """An assignment that was registered in the month."""

    registered_on: date = about("The day.")
    ftr_id: strawberry.ID = about("The FTR that was assigned, in whole or in part.")
    period: Month = about("Its period.")
    type: FtrType = about("Option or obligation.")
    source: str = about("The source hub's code.")
    sink: str = about("The sink hub's code.")
    assignor: str = about("The assignor's code.")
    assignee: str = about("The assignee's code.")
    mw: Decimal = about("The volume assigned.")
    price: Decimal | None = about("The disclosed price in $/MW/h, if there was one.")
    difference: Decimal = about("The difference payment. Positive is paid to the assignor.")

    @staticmethod
    def of(line: AssignmentLine) -> "ReportAssignment":
        return _like(ReportAssignment, line, mw=line.volume_mw)


@output(*REPORT_READERS)
class ReportHolding:
    """One holder's unsettled FTRs of one period, at the end of the month."""

    period: Month = about("The FTR period.")
    participant: str = about("The holder's code.")
    participant_name: str = about("Its name.")
    ftr_count: int = about("How many FTRs, sold-out ones included.")
    option_mw: Decimal = about("The options' volume.")
    obligation_mw: Decimal = about("The obligations' volume.")
    acquisition_cost: Decimal = about("Their cost, in dollars.")


@output(*REPORT_READERS)
class ReportSettlement:
    """A settled period's account, in dollars."""

    period: Month = about("The FTR period.")
    rentals_amount: Decimal = about("The rentals that funded it.")
    account_amount: Decimal = about("The FTR Account Amount.")
    provisional_hedge_values: Decimal = about("The hedge values before scaling.")
    scaling_factor: Decimal = about("The scaling factor.")
    revenue_adequate: bool = about("Whether the account covered the hedge values in full.")
    revision: int = about("The latest revision when the report was made.", default=1)


@output(*REPORT_READERS)
class ReportContent:
    """What a monthly report says."""

    auctions: list[ReportAuction] = about("The month's auctions.")
    suspensions: Sequence[ReportSuspension] = about(
        "The month's suspensions of auctions.", default=()
    )
    offers: Sequence[ReportOffer] = about(
        "Quantities on offer, by auction, period and path.", default=()
    )
    awards: list[ReportAward] = about("Awards by auction, period and participant.")
    option_prices: list[ReportOptionPrice] = about(
        f"The BEN–OTA and OTA–BEN option prices published in the last {RECENT_MONTHS} months."
    )
    assignments: list[ReportAssignment] = about("The month's assignments.")
    register: list[ReportHolding] = about("The register at the month's end, by period and holder.")
    rentals_advised: Decimal | None = about("The month's rentals, if they had been advised.")
    settlements: list[ReportSettlement] = about("This month and the twelve before, where settled.")
    wash_ups: Sequence[WashUp] = about("The wash-ups billed in the month.", default=())

    @staticmethod
    def of(report: Report) -> "ReportContent":
        def named(kind: type[T], line: Any) -> T:
            return _like(kind, line, participant_name=report.participant_names[line.participant])

        return ReportContent(
            auctions=[_like(ReportAuction, line) for line in report.auctions],
            suspensions=[_like(ReportSuspension, line) for line in report.suspensions],
            offers=[_like(ReportOffer, line) for line in report.offers],
            awards=[named(ReportAward, line) for line in report.awards],
            option_prices=[_like(ReportOptionPrice, line) for line in report.option_prices],
            assignments=[ReportAssignment.of(line) for line in report.assignments],
            register=[named(ReportHolding, line) for line in report.register],
            rentals_advised=report.rentals_advised,
            settlements=[_like(ReportSettlement, line) for line in report.settlements],
            wash_ups=[WashUp.of(line) for line in report.wash_ups],
        )


def _like(kind: type[T], line: object, **others: object) -> T:
    """An output whose fields have the same names as a report line's, apart from `others`."""
    declared: Any = kind
    names = {field.name for field in fields(declared)} - others.keys()
    return kind(**{name: getattr(line, name) for name in names}, **others)


@output(*REPORT_READERS)
class MonthlyReport:
    """Allocation Plan 5.4: a month's market activity, as it was reported. It never changes."""

    month: Month = about("The month that it covers.")
    revision: int = about("1, and one more each time that the operator makes it again.")
    made_at: datetime = about("When it was made.")
    due_at: datetime = about("The end of the tenth business day after the month.")
    download_url: str = about("The report as an xlsx workbook.")
    sha256: strawberry.Private[str]

    @staticmethod
    def of(row: MonthlyReportRow) -> "MonthlyReport":
        return MonthlyReport(
            month=row.month,
            revision=row.revision,
            made_at=row.made_at,
            due_at=row.due_at,
            download_url=f"/downloads/reports/{row.month}.xlsx?revision={row.revision}",
            sha256=row.sha256,
        )


@input_type
class MakeMonthlyReportInput(MutationInput):
    """The month to report on."""

    month: Month = about("A month that has ended.")


@output(PUBLIC)
class MonthlyReportPayload(Payload):
    """A report that has just been made."""

    report: MonthlyReport | None = about("The report.", default=None)


@output(*REPORT_READERS)
class MonthlyReportEvent:
    """A report was made."""

    cursor: str = about("Give this as `after` to resume from here.")
    report: MonthlyReport = about("The report.")
