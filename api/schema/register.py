"""The public register."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

import strawberry
from sqlalchemy import Row

from api.schema.common import FileInput, MutationInput, Payload
from api.schema.fields import PUBLIC, about, enum_type, input_type, output
from api.schema.grid import OversoldLimit
from domain.participants import Scope
from domain.periods import Month
from domain.products import FtrType
from domain.register import ftrs
from domain.register.ftrs import NO_DOLLARS, FtrChangeKind, FtrStatus
from services.register.importing import with_figures
from services.register.reading import code_of, numbers_in
from store.register.entries import values_of
from store.register.filters import Selection
from store.register.search import RegisterGrouping, RegisterOrder
from store.tables.register import FtrChangeRow

enum_type(
    FtrStatus,
    "How an FTR's holder came by it. Whether it is settled is a separate flag.",
    AWARDED="At an auction.",
    ASSIGNED="By an assignment.",
)
enum_type(
    FtrChangeKind,
    "What can happen to an FTR.",
    AWARDED="An auction created it.",
    IMPORTED="It came from another register.",
    SOLD="Some or all of it was sold at an auction.",
    ASSIGNED="It passed to a new holder, or a part assignment created it.",
    SPLIT="Part of it was assigned, and became another FTR.",
    SETTLED="Its period was settled.",
    IMPORT_REVERSED="Its import was undone, and it left the register.",
    RESETTLED="Its period was settled again, which changed its payment.",
)
enum_type(
    RegisterOrder,
    "What to sort the register by. Equal FTRs are in order of number, and blanks come lowest.",
    ID="Its number.",
    PERIOD="Its FTR period.",
    TYPE="Obligations, then options.",
    SOURCE="Its source hub.",
    SINK="Its sink hub.",
    HOLDER="Its holder's code.",
    AUCTION="Its auction's name.",
    MW="Its volume.",
    PRICE="Its clearing price.",
    ACQUISITION_COST="Its acquisition cost.",
    ACQUIRED_ON="The day that its holder acquired it.",
)
enum_type(
    RegisterGrouping,
    "What to total the register by.",
    HOLDER="The current holder.",
    PATH="The source and the sink.",
    TYPE="Option or obligation.",
    PERIOD="The FTR period.",
    AUCTION="The auction that awarded it.",
)


# The fields have the names of the store's columns, so that a page's rows serve as they are.
@output(PUBLIC)
class Ftr:
    """Allocation Plan 5.2: an FTR. An imported one has nulls where its file was blank."""

    id: strawberry.ID = about("Its registered number.")
    period: Month = about("Its FTR period.")
    type: FtrType = about("Option or obligation.")
    source: str = about("The source hub's code.")
    sink: str = about("The sink hub's code.")
    holder: str = about("The code of the participant that owns it.")
    previous_holder: str | None = about("The assignor, if it has been assigned.")
    first_holder: str | None = about("Who was awarded it, or was assigned it as a new part.")
    volume_mw: Decimal = about("Its volume. One that is sold out stays at 0.0.", name="mw")
    price: Decimal | None = about("The clearing price at its auction, in $/MW/h.")
    acquisition_cost: Decimal | None = about("In dollars, after any sales and assignments.")
    original_acquisition_cost: Decimal | None = about("In dollars, when it was created.")
    auction: str | None = about("The name of the auction that awarded it.")
    acquired_on: date | None = about("The day that its holder acquired it.")
    allocation_plan: str | None = about("The allocation plan under which it was first awarded.")
    status: FtrStatus = about("Awarded or assigned.")
    settled: bool = about("Whether it has been settled.")
    payment: Decimal | None = about(
        "The dollars paid to its holder, as last revised, of either sign."
    )
    parent_id: strawberry.ID | None = about("The FTR that a part assignment split it from.")

    @staticmethod
    def of(ftr: ftrs.Ftr) -> "Ftr":
        return Ftr(**values_of(ftr))


@output(PUBLIC)
class FtrChange:
    """Something that happened to an FTR, and how that left it."""

    ftr_id: strawberry.ID = about("Which FTR.")
    at: datetime = about("When.")
    kind: FtrChangeKind = about("What happened.")
    auction: str | None = about("The auction's name, for an award or a sale.")
    assignment_id: strawberry.ID | None = about("The assignment, for an assignment or a split.")
    traded_mw: Decimal | None = about("The volume that was awarded, sold or assigned.")
    price: Decimal | None = about("The clearing price or the disclosed price, in $/MW/h.")
    amount: Decimal | None = about(
        "In dollars: the cost of what was awarded, imported or assigned, the proceeds of a sale, "
        "the cost that a split took away, the payment at settlement, or a revision's change in it."
    )
    holder: str = about("The FTR's holder afterwards.")
    previous_holder: str | None = about("Its previous holder afterwards.")
    volume_mw: Decimal = about("Its volume afterwards.", name="mw")
    acquisition_cost: Decimal | None = about("Its acquisition cost afterwards, in dollars.")

    @staticmethod
    def of(row: FtrChangeRow) -> "FtrChange":
        return FtrChange(**{name: getattr(row, name) for name in FtrChange.__annotations__})


@input_type
class RegisterFilter:
    """Functional Specification PP-010: which FTRs. Every condition given must hold."""

    ids: list[strawberry.ID] | None = about("One of these, at most 1,000.", default=None)
    auction: str | None = about("Awarded at this auction.", default=None)
    period: Month | None = about("For this period.", default=None)
    period_from: Month | None = about("For this period or a later one.", default=None)
    period_to: Month | None = about("For this period or an earlier one.", default=None)
    type: FtrType | None = about("Of this type.", default=None)
    source: str | None = about("From this hub.", default=None)
    sink: str | None = about("To this hub.", default=None)
    holder: str | None = about("Held by the participant with this code.", default=None)
    previous_holder: str | None = about("Last assigned by this participant.", default=None)
    first_holder: str | None = about("First held by this participant.", default=None)
    status: FtrStatus | None = about("Awarded, or assigned.", default=None)
    settled: bool | None = about("Settled, or still open.", default=None)
    sold_out: bool | None = about("At 0 MW, or with some volume left.", default=None)
    acquired_from: date | None = about("Acquired on this day or later.", default=None)
    acquired_to: date | None = about("Acquired on this day or earlier.", default=None)


def selection_of(wanted: RegisterFilter | None, as_at: datetime | None) -> Selection:
    given = dict(vars(wanted)) if wanted else {}
    for name in ("auction", "source", "sink", "holder", "previous_holder", "first_holder"):
        if given.get(name) is not None:
            given[name] = code_of(given[name])
    if wanted and wanted.ids is not None:
        given["ids"] = numbers_in(wanted.ids)
    return Selection(**given, as_at=as_at)


@output(PUBLIC)
class RegisterTotal:
    """The sum of a group of FTRs. What they are not grouped by is null."""

    holder: str | None = about("The holder's code.", default=None)
    source: str | None = about("The source hub's code.", default=None)
    sink: str | None = about("The sink hub's code.", default=None)
    type: FtrType | None = about("Option or obligation.", default=None)
    period: Month | None = about("The FTR period.", default=None)
    auction: str | None = about("The auction's name.", default=None)
    ftrs: int = about("How many FTRs.")
    volume_mw: Decimal = about("Their volume, added over all of their periods.", name="mw")
    acquisition_cost: Decimal = about("Their acquisition costs, in dollars.")

    @staticmethod
    def of(row: Row[Any]) -> "RegisterTotal":
        sums: dict[str, Any] = {
            "volume_mw": row.volume_mw or Decimal("0.0"),
            "acquisition_cost": row.acquisition_cost or NO_DOLLARS,
        }
        return RegisterTotal(**row._asdict() | sums)


@output(PUBLIC)
class RegisterEvent:
    """The register changed."""

    cursor: str = about("Give this as `after` to resume from here.")
    at: datetime = about("When.")
    kind: FtrChangeKind = about("AWARDED (sales included), IMPORTED, ASSIGNED or SETTLED.")
    subject: str = about(
        "The auction's name, the file's SHA-256, the assignment's id or the period."
    )


@input_type
class CompanyNameInput:
    """The name of a holder that an import makes a participant."""

    code: str = about("Its code.")
    name: str = about("Its name. The file may call it by either.")


@input_type
class ImportRegisterInput(MutationInput):
    """Another register's download."""

    file: FileInput = about("CSV, TSV or xlsx, in the columns of the register's own download.")
    dry_run: bool = about("Check the file and report on it, but save nothing.", default=False)
    settled_through: Month | None = about(
        "The last period that the other market settled. The file's FTRs for it, and for earlier "
        "periods, are marked as settled and are never paid here.",
        default=None,
    )
    names: list[CompanyNameInput] | None = about(
        "Names for new participants. One that has none is named by its code.", default=None
    )


@output(Scope.OPERATOR)
class BlankCells:
    """A column that some of a file's rows leave blank."""

    column: str = about("The column.")
    count: int = about("How many rows.")
    rows: list[int] = about("The first 20, as a spreadsheet numbers them.")


@output(Scope.OPERATOR)
class RegisterImport:
    """What an import added, and what its file did not say."""

    ftrs: int = about("How many FTRs.")
    mw: Decimal = about("Their volume.")
    acquisition_cost: Decimal = about("Their acquisition costs, in dollars.")
    new_participants: list[str] = about("The holders that became participants.")
    blanks: list[BlankCells] = about("The cells that were blank.")
    missing_columns: list[str] = about("The register's columns that the file lacks.")
    ignored_columns: list[str] = about("The file's columns that the register lacks.")
    warnings: list[str] = about("What the operator should check.")
    oversold: list[OversoldLimit] = about(
        "The limits that these FTRs and those already held exceed: each period's worst 20.",
        default_factory=list,
    )
    unchecked_periods: list[Month] = about(
        "The periods that have not ended, and have no grid to be tested on.", default_factory=list
    )
    settled: int = about("How many of the FTRs are marked as settled.", default=0)
    auctions: int = about("How many of the auctions that they name are recorded.", default=0)
    clearing_prices: int = about("How many prices those auctions have.", default=0)

    @staticmethod
    def of(report: dict[str, Any]) -> "RegisterImport":
        blanks: Any = [BlankCells(**blank) for blank in report["blanks"]]
        shown = with_figures(report)
        oversold: Any = [
            OversoldLimit(**limit | {"period": Month.parse(limit["period"])})
            for limit in shown["oversold"]
        ]
        return RegisterImport(**shown | {"blanks": blanks, "oversold": oversold})


@output(PUBLIC)
class ImportRegisterPayload(Payload):
    """The result of an import."""

    report: RegisterImport | None = about("What was imported.", default=None)
