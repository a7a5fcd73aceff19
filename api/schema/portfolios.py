"""Bid portfolios, their tranches, and previews of them."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from api.schema.common import FILE_WARNINGS, FileInput, MutationInput, Payload, UserError
from api.schema.fields import (
    MEMBERS,
    OVERSEERS,
    PUBLIC,
    about,
    bulk_input,
    enum_type,
    input_type,
    output,
)
from api.schema.prudential import PrudentialCover
from domain.auction.bids import Bid
from domain.auction.portfolios import PortfolioStatus
from domain.auction.validation import in_words
from domain.participants import Scope
from domain.periods import Month
from domain.products import FtrType, Side
from store.tables.portfolios import PortfolioRow

SEES_BIDS = (*MEMBERS, *OVERSEERS)
MAX_PREVIEWED = 10_000

enum_type(
    PortfolioStatus,
    "Functional Specification PA-030: the stages of a bid portfolio.",
    UPLOADED="It is valid and saved, but takes no part in the auction until it is submitted.",
    SUBMITTED="It passed the prudential check, and is in the auction.",
    RETRACTED="It was taken out of the auction, and can be submitted again.",
    DELETED="Its tranches were erased.",
)


@output(*SEES_BIDS)
class BidPortfolio:
    """Allocation Plan 3.9: one participant's bids for one period in one auction."""

    id: str = about("Its id.")
    name: str | None = about("The bidder's own label.")
    auction_name: str = about("The auction.")
    period: Month = about("The FTR period.")
    participant: str = about("The bidder's code.")
    status: PortfolioStatus = about("Its stage.")
    revision: int = about("Counts its versions, from 1.")
    tranche_count: int = about("How many tranches it has.")
    potential_liability: Decimal | None = about(
        "The dollars of trading limit that it uses while submitted. Null after its auction is "
        "rescheduled, until it is submitted or revised."
    )
    created_at: datetime = about("When its first upload reached a server.")
    updated_at: datetime = about("When its latest change reached a server.")
    submitted_at: datetime | None = about(
        "When its submission reached a server, if it is still submitted."
    )
    download_url: str = about("Its tranches as CSV, with a token. Add ?format=xlsx for a workbook.")

    @staticmethod
    def of(row: PortfolioRow) -> "BidPortfolio":
        return BidPortfolio(
            id=row.id,
            name=row.name,
            auction_name=row.auction,
            period=row.period,
            participant=row.participant,
            status=row.status,
            revision=row.revision,
            tranche_count=row.tranche_count,
            potential_liability=row.liability,
            created_at=row.created_at,
            updated_at=row.updated_at,
            submitted_at=row.submitted_at,
            download_url=f"/downloads/portfolios/{row.id}",
        )


@output(*SEES_BIDS)
class Tranche:
    """A volume of one product, bid at one price."""

    position: int = about("Its place in its list, from 0.")
    side: Side = about("Buy or sell.")
    type: FtrType = about("Option or obligation.")
    source: str = about("The source hub.")
    sink: str = about("The sink hub.")
    mw: Decimal = about("The most that it trades.")
    price: Decimal = about("The most that the bidder pays, in $/MW/h. Negative means it is paid.")
    minimum_price: Decimal | None = about("For a sell bid, the least that it takes: minus `price`.")
    ftr_id: str | None = about("The FTR that a sell bid names.")
    in_words: str = about("The bid as a sentence.")

    @staticmethod
    def of(position: int, bid: Bid) -> "Tranche":
        return Tranche(
            position=position,
            side=bid.side,
            type=bid.product.type,
            source=bid.product.source,
            sink=bid.product.sink,
            mw=bid.volume_mw,
            price=bid.price,
            minimum_price=0 - bid.price if bid.side is Side.SELL else None,
            ftr_id=bid.ftr_id,
            in_words=in_words(bid),
        )


@output(*MEMBERS)
class PreviewedTranche:
    """A tranche that could be read. It may still break a rule: see the preview's errors."""

    row: int = about("Its row in the file, or its index in `bids`, as the errors' paths give it.")
    tranche: Tranche = about("What was read.")
    potential_liability: Decimal | None = about("In dollars, or null if it has a fault.")


@output(*MEMBERS)
class UnreadBidRow:
    """A file's row that could not be read as a tranche, as it was written."""

    row: int = about("Its row in the file.")
    side: str = about("The cell's text.")
    type: str = about("The cell's text.")
    source: str = about("The cell's text.")
    sink: str = about("The cell's text.")
    mw: str = about("The cell's text.")
    price: str = about("The cell's text.")
    minimum_price: str = about("The cell's text.")
    ftr_id: str = about("The cell's text.")


@output(*MEMBERS)
class BidPortfolioPreview:
    """What would happen if some tranches were submitted now."""

    acceptable: bool = about("Whether they would be accepted.")
    errors: list[UserError] = about("Every reason that they would not.")
    tranche_count: int = about("How many tranches could be read.")
    tranches: list[PreviewedTranche] = about(f"The first {MAX_PREVIEWED:,} of them.")
    unread_rows: list[UnreadBidRow] = about("The file's rows that could not be read.")
    potential_liability: Decimal = about("The dollars that the tranches without a fault would use.")
    cover: PrudentialCover = about("The bidder's limit, and what is used of it without them.")
    available_after: Decimal | None = about("The dollars that would be left. Negative if short.")
    file_warnings: Sequence[UserError] = about(FILE_WARNINGS, default=())


@output(PUBLIC)
class BidPortfolioPayload(Payload):
    """A portfolio after a change."""

    portfolio: BidPortfolio | None = about("The portfolio.", Scope.BIDDER, default=None)


@output(*MEMBERS)
class BidPortfolioEvent:
    """One of the caller's company's portfolios changed."""

    cursor: str = about("Give this as `after` to resume from here.")
    at: datetime = about("When.")
    auction_name: str = about("The auction.")
    portfolio_id: str = about("Which portfolio.")
    status: PortfolioStatus = about("Its stage after the change.")
    revision: int = about("Its revision after the change.")


@bulk_input
@input_type
class BidInput:
    """One tranche. Give `price`, or for a sell bid `minimumPrice` instead."""

    side: Side = about("Buy or sell.")
    type: FtrType = about("Option or obligation.")
    source: str = about("The source hub's code.")
    sink: str = about("The sink hub's code.")
    mw: Decimal = about("A positive multiple of 0.1 MW.")
    price: Decimal | None = about(
        'What the bidder pays, in $/MW/h and whole cents: "sell for at least $5" is -5.00.',
        default=None,
    )
    minimum_price: Decimal | None = about("The least that a seller takes.", default=None)
    ftr_id: str | None = about(
        "The FTR to sell from. Without it, the seller's oldest of that product.", default=None
    )


@input_type
class PortfolioContentInput(MutationInput):
    """What an upload and a revision share."""

    bids: list[BidInput] | None = about("The tranches, unless `file` is given.", default=None)
    file: FileInput | None = about("The tranches as CSV, xlsx or pasted cells.", default=None)
    name: str | None = about("A label for the bidder's own use.", default=None)
    submit: bool = about(
        "Whether to submit it at once. If that is refused, nothing is saved.", default=False
    )


@input_type
class UploadBidPortfolioInput(PortfolioContentInput):
    """A new portfolio."""

    auction: str = about("The auction's name.")
    period: Month = about("The FTR period.")


@input_type
class ReviseBidPortfolioInput(PortfolioContentInput):
    """New tranches for a portfolio, in place of all its old ones."""

    id: str = about("The portfolio.")
    revision: int | None = about("Refuse unless it is still at this revision.", default=None)


@input_type
class SubmitBidPortfolioInput(MutationInput):
    """A portfolio to put into the auction."""

    id: str = about("The portfolio.")
    revision: int | None = about("Refuse unless it is still at this revision.", default=None)


@input_type
class RetractBidPortfolioInput(MutationInput):
    """A portfolio to take out of the auction."""

    id: str = about("The portfolio.")


@input_type
class DeleteBidPortfolioInput(MutationInput):
    """A portfolio to erase."""

    id: str = about("The portfolio.")


@input_type
class PreviewBidPortfolioInput:
    """Tranches to try: for an auction and period, or in place of a saved portfolio's."""

    auction: str | None = about("The auction's name, unless `id` is given.", default=None)
    period: Month | None = about("The FTR period, unless `id` is given.", default=None)
    id: str | None = about(
        "A saved portfolio: to try as it stands, or to revise with `bids` or `file`.", default=None
    )
    bids: list[BidInput] | None = about("The tranches.", default=None)
    file: FileInput | None = about("The tranches as CSV, xlsx or pasted cells.", default=None)
