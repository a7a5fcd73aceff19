"""Final prices, and the hedge values that follow from them."""

from datetime import date, datetime
from decimal import Decimal

import strawberry

from api.schema.common import FileInput, MutationInput, Payload
from api.schema.fields import PUBLIC, about, enum_type, input_type, output
from domain.periods import Month
from domain.products import FtrType
from domain.settlement import prices
from domain.settlement.prices import MAX_NAMED, MonthPrices, PriceProblem
from services.records.settlements import SETTLEMENT_READERS
from services.settlement.prices import PRICE_SENDERS
from store.tables.prices import PriceFileRow

enum_type(
    PriceProblem,
    "Why a price cannot be settled on.",
    MISSING="No file has it.",
    CONFLICTING="Two final prices differ, and no correction has said which is right.",
    INTERIM="It is not final yet.",
)


@output(PUBLIC)
class PriceGap:
    """A run of trading periods in which one hub has no price fit to settle on."""

    problem: PriceProblem = about("What is wrong.")
    hub: str = about("The hub's code.")
    first_date: date = about("The trading date on which the run starts.")
    first_trading_period: int = about("The trading period in which it starts.")
    last_date: date = about("The trading date on which it ends.")
    last_trading_period: int = about("The trading period in which it ends.")
    message: str = about("The same in words, with the rival prices of a conflict.")

    @staticmethod
    def of(gap: prices.PriceGap) -> "PriceGap":
        return PriceGap(
            problem=gap.problem,
            hub=gap.hub,
            first_date=gap.first[0],
            first_trading_period=gap.first[1],
            last_date=gap.last[0],
            last_trading_period=gap.last[1],
            message=gap.message,
        )


@output(PUBLIC)
class FinalPrices:
    """How far a month's prices at the hubs have come."""

    period: Month = about("The month.")
    complete: bool = about("Whether every hub has one final price for every trading period.")
    prices_needed: int = about("The month's trading periods times the hubs.")
    prices_final: int = about("How many of those are final and undisputed.")
    gap_count: int = about("How many gaps there are in all.")
    gaps: list[PriceGap] = about(f"The first {MAX_NAMED} gaps, earliest first.")
    download_url: str = about("The hub prices on record, as CSV that `ftr hedge-values` reads.")

    @staticmethod
    def of(month: MonthPrices, hubs: list[str]) -> "FinalPrices":
        gaps, needed = month.gaps(hubs), len(month.slots) * len(hubs)
        return FinalPrices(
            period=month.period,
            complete=not gaps,
            prices_needed=needed,
            prices_final=needed - sum(gap.trading_periods for gap in gaps),
            gap_count=len(gaps),
            gaps=[PriceGap.of(gap) for gap in gaps[:MAX_NAMED]],
            download_url=f"/downloads/final-prices/{month.period}.csv",
        )


@output(*PRICE_SENDERS, *SETTLEMENT_READERS)
class PriceFile:
    """One upload of prices."""

    id: strawberry.ID = about("Its number.")
    name: str = about("The file's name.")
    sha256: str = about("The hash of its content.")
    uploaded_at: datetime = about("When it came.")
    correction_reason: str | None = about("Why it replaced final prices, if it was a correction.")
    first_date: date = about("The first trading date that it prices.")
    last_date: date = about("The last trading date that it prices.")
    prices_read: int = about("How many prices it has at the hubs' settlement nodes.")
    prices_added: int = about("How many of those were new.")
    prices_replaced: int = about("How many earlier prices it displaced.")
    download_url: str | None = about("The file as it came.", *SETTLEMENT_READERS)

    @staticmethod
    def of(row: PriceFileRow) -> "PriceFile":
        return PriceFile(
            id=strawberry.ID(str(row.id)),
            name=row.name,
            sha256=row.sha256,
            uploaded_at=row.uploaded_at,
            correction_reason=row.correction_reason,
            first_date=row.first_day,
            last_date=row.last_day,
            prices_read=row.prices_read,
            prices_added=row.prices_added,
            prices_replaced=row.prices_replaced,
            download_url=f"/downloads/price-files/{row.id}",
        )


@input_type
class UploadFinalPricesInput(MutationInput):
    """A price file from EMI: monthly or daily, with all nodes or a few."""

    file: FileInput = about("Keep its name: EMI marks an interim file only with `_I` there.")
    correction_reason: str | None = about(
        "Makes it a correction, whose prices replace those on record. Otherwise a final price "
        "that differs from an earlier one is a conflict, which stops settlement.",
        default=None,
    )


@output(PUBLIC)
class UploadFinalPricesPayload(Payload):
    """A price file that was taken in."""

    file: PriceFile | None = about("What it changed.", default=None)
    periods: list[FinalPrices] | None = about(
        "Each month that it touches, with the gaps and conflicts that remain.", default=None
    )


@output(PUBLIC)
class HedgeValue:
    """Allocation Plan 2.7: what 1 MW of a product has earned, before scaling."""

    type: FtrType = about("Option or obligation.")
    source: str = about("The source hub's code.")
    sink: str = about("The sink hub's code.")
    dollars_per_mw: Decimal = about("Exact, to a tenth of a cent.")
    trading_periods: int = about("How many trading periods have prices at both hubs.")
    provisional: bool = about("True until both hubs have final prices for the whole month.")


@input_type
class ImportFinalPricesInput(MutationInput):
    """The final prices of months that have ended."""

    file: FileInput = about("A price file of any length, or a zip of price files.")
    dry_run: bool = about("Check the prices and report on them, but save nothing.", default=False)


@output(*PRICE_SENDERS)
class ImportedPriceMonth:
    """One month of a load of past prices."""

    period: Month = about("The month.")
    prices_read: int = about("How many prices the load has at the hubs' settlement nodes.")
    prices_added: int = about("How many of those were not on record.")
    complete: bool = about("Whether each hub with prices has one for every trading period.")


@output(PUBLIC)
class ImportFinalPricesPayload(Payload):
    """A load of past prices."""

    months: list[ImportedPriceMonth] | None = about("Its months, earliest first.", default=None)
