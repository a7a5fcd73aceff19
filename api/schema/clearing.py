"""Auctions' results: prices, the limits that made them, and awards."""

from datetime import datetime
from decimal import Decimal

import strawberry

from api.schema.common import MutationInput, Payload
from api.schema.fields import MEMBERS, OVERSEERS, PUBLIC, about, enum_type, input_type, output
from domain.auction import explanation, result
from domain.auction.bids import Bid
from domain.auction.edition import CURRENT_EDITION
from domain.auction.explanation import Outcome
from domain.auction.result import Adjustment
from domain.auction.solver import Solver
from domain.grid.rows import RowKind
from domain.periods import Month
from domain.products import FtrType, Side
from services.clearing.results import amount_of, trade_of
from services.clearing.stages import ClearingStage
from store.tables.clearing import AwardRow, ClearingPriceRow, PeriodResultRow

enum_type(
    Solver,
    "The optimisers. Both give the same awards and prices.",
    HIGHS="HiGHS, the default.",
    GLPK="The GNU Linear Programming Kit.",
)
enum_type(
    Outcome,
    "Allocation Plan 3.11: where a bid stood. A sale is ABOVE_PRICE if the price beat its minimum.",
    ABOVE_PRICE="It cleared in full, unless its `adjustment` is `CUT`.",
    AT_PRICE="It was tied with the clearing price, and shared what room was left.",
    BELOW_PRICE="It did not clear.",
)
enum_type(
    Adjustment,
    "What was done to an award, beyond truncation, so that the rounded awards fit the grid.",
    MOVED="It was part-cleared at the clearing price, and moved up or down by steps of 0.1 MW.",
    CUT="It had cleared in full, and was cut because no such moves were found that fit.",
)
enum_type(
    ClearingStage,
    "How far one period's clearing has come.",
    SOLVING="Its grid is being built and its bids cleared.",
    CHECKED="Its result has passed the independent check.",
)
enum_type(
    RowKind,
    "The kinds of limit in the feasibility test.",
    BRANCH="A branch's rating on the intact grid.",
    CONTINGENCY="A branch's rating after the loss of another.",
    GROUP="A weighted sum of flows.",
    HVDC="The link between the islands.",
)


@output(PUBLIC)
class ClearingPrice:
    """Allocation Plan 3.11: one product's price in one auction."""

    auction_name: str = about("The auction.")
    period: Month = about("The FTR period.")
    type: FtrType = about("Option or obligation.")
    source: str = about("The source hub.")
    sink: str = about("The sink hub.")
    price: Decimal = about("In $/MW/h. Buyers pay it, and sellers receive it.")
    bought_mw: Decimal = about("The MW awarded to buyers.")
    sold_mw: Decimal = about("The MW that holders sold back.")
    auction_closed_at: datetime = about("When the auction's window closed.")

    @staticmethod
    def of(row: ClearingPriceRow) -> "ClearingPrice":
        return ClearingPrice(
            auction_name=row.auction,
            period=row.period,
            type=row.type,
            source=row.source,
            sink=row.sink,
            price=row.price,
            bought_mw=row.bought_mw,
            sold_mw=row.sold_mw,
            auction_closed_at=row.auction_closed_at,
        )


@output(PUBLIC)
class HubShiftFactor:
    """1 MW from a source to a sink puts the source's factor, less the sink's, on a limit."""

    hub: str = about("The hub.")
    factor: float = about("Its factor.")


@output(PUBLIC)
class BindingRow:
    """A limit that the awards fill, and that has a part in the prices."""

    name: str = about("In words, such as: ISL_KIK1.1 forward after the loss of ISL_KIK2.1.")
    kind: RowKind = about("What kind of limit it is.")
    element: str = about("The branch, group constraint or link.")
    direction: str = about("Forward or reverse, or for the link north or south.")
    contingency: str | None = about("The loss after which it binds.")
    room_mw: float = about("The MW of flow that the auction offered on it.")
    shadow_price: float = about("In $/MW/h of flow: what room on it is worth.")
    source: str = about("The source of a path that loads it most.")
    sink: str = about("That path's sink.")
    shift_factors: list[HubShiftFactor] = about("How each hub loads it.")

    @staticmethod
    def of(row: result.BindingRow) -> "BindingRow":
        # Among equals, the hubs at the link's ends come first: on a map they are nearest to it.
        hubs = sorted(row.shift, key=lambda hub: hub not in ("BEN", "HAY"))
        return BindingRow(
            name=str(row.label),
            kind=row.label.kind,
            element=row.label.element,
            direction=row.label.direction,
            contingency=row.label.contingency,
            room_mw=round(row.room_mw, 6),
            shadow_price=round(row.shadow_price, 6),
            source=max(hubs, key=row.shift.__getitem__),
            sink=min(hubs, key=row.shift.__getitem__),
            shift_factors=[HubShiftFactor(hub=h, factor=f) for h, f in row.shift.items()],
        )


@output(PUBLIC)
class PricePart:
    """What one binding limit adds to a product's price. The parts sum to it within a cent."""

    row: BindingRow = about("The limit.")
    use: float = about("MW on it for each MW of the product. Negative for counterflow.")
    price: float = about("In $/MW/h: the use times the shadow price.")

    @staticmethod
    def of(part: explanation.PricePart) -> "PricePart":
        return PricePart(
            row=BindingRow.of(part.row), use=round(part.use, 9), price=round(part.price, 6)
        )


@output(PUBLIC)
class TruncationOverload:
    """Rounding awards can overload a limit by up to 0.1 MW. This is the worst such limit."""

    row: str = about("The limit, in words.")
    mw: float = about("By how much.")


@output(PUBLIC)
class PeriodResult:
    """One period's result in sum."""

    cleared_at: datetime = about("When it was cleared.")
    solver: Solver = about("Which optimiser cleared it.")
    rules_edition: int = about(
        "The edition of the rules. In the first, overloads had no bound.",
        default=int(CURRENT_EDITION),
    )
    bought_mw: Decimal = about("The MW awarded to buyers.")
    sold_mw: Decimal = about("The MW that holders sold back.")
    net_revenue: Decimal = about("In dollars: what buyers pay, less what sellers receive.")
    truncation_overload: TruncationOverload | None = about("Null if there is none.")
    tranche_count: int | None = about("How many tranches were bid.", *OVERSEERS)
    value_per_hour: Decimal | None = about("Value as bid, before truncation, in $/h.", *OVERSEERS)

    @staticmethod
    def of(row: PeriodResultRow) -> "PeriodResult":
        overload = None
        if row.overloaded_row is not None and row.overload_mw is not None:
            overload = TruncationOverload(row=row.overloaded_row, mw=row.overload_mw)
        return PeriodResult(
            cleared_at=row.cleared_at,
            solver=row.solver,
            rules_edition=int(row.edition),
            bought_mw=row.bought_mw,
            sold_mw=row.sold_mw,
            net_revenue=row.net_revenue,
            truncation_overload=overload,
            tranche_count=row.tranche_count,
            value_per_hour=row.value_per_hour,
        )


@output(*MEMBERS, *OVERSEERS)
class Award:
    """One tranche, and what it was awarded, which may be nothing."""

    auction_name: str = about("The auction.")
    period: Month = about("The FTR period.")
    participant: str = about("The bidder's code.")
    portfolio_id: strawberry.ID = about("The portfolio that held the tranche.")
    position: int = about("The tranche's position in that portfolio.")
    side: Side = about("Buy or sell.")
    type: FtrType = about("Option or obligation.")
    source: str = about("The source hub.")
    sink: str = about("The sink hub.")
    mw: Decimal = about("The MW that was bid.")
    price: Decimal = about("The bid's price in $/MW/h: what the bidder would pay, even to sell.")
    cleared_mw: Decimal = about("The MW bought or sold, in steps of 0.1 MW.")
    clearing_price: Decimal = about("The product's price, in $/MW/h.")
    amount: Decimal = about("The dollars that the bidder pays. Negative if it is paid.")
    outcome: Outcome = about("Where the bid stood against the clearing price.")
    ftr_id: strawberry.ID | None = about("The FTR that a buy made, or that a sell bid named.")
    bid: strawberry.Private[Bid]
    adjustment: Adjustment | None = about(
        "Null unless rounding moved or cut the award.", default=None
    )

    @staticmethod
    def of(row: AwardRow) -> "Award":
        trade, ftr_id = trade_of(row), row.new_ftr_id or row.named_ftr_id
        return Award(
            auction_name=row.auction,
            period=row.period,
            participant=row.participant,
            portfolio_id=strawberry.ID(row.portfolio_id),
            position=row.position,
            side=row.side,
            type=row.type,
            source=row.source,
            sink=row.sink,
            mw=row.volume_mw,
            price=row.price,
            cleared_mw=row.awarded_mw,
            clearing_price=row.clearing_price,
            amount=amount_of(trade),
            outcome=explanation.outcome_of(trade.bid, row.clearing_price),
            ftr_id=strawberry.ID(ftr_id) if ftr_id else None,
            bid=trade.bid,
            adjustment=row.adjustment,
        )


@output(PUBLIC)
class ClearingProgressEvent:
    """A step in clearing an auction. If a worker dies, another starts again from the first."""

    cursor: str = about("Give this as `after` to resume from here.")
    at: datetime = about("When.")
    auction_name: str = about("Which auction.")
    period: Month = about("The period being cleared.")
    stage: ClearingStage = about("How far that period has come.")
    periods_done: int = about("How many periods have been cleared and checked.")
    periods_total: int = about("How many the auction has.")


@output(PUBLIC)
class AuctionResultsEvent:
    """An auction's results were published."""

    cursor: str = about("Give this as `after` to resume from here.")
    at: datetime = about("When.")
    auction_name: str = about("Which auction.")


@output(PUBLIC)
class ClearingPolicy:
    """The operator's choices about clearing."""

    publish_automatically: bool = about("Whether a cleared auction is published at `resultsAt`.")
    solver: Solver = about("The optimiser that workers use.")


@output(PUBLIC)
class ClearingPolicyPayload(Payload):
    """The policy after a change."""

    policy: ClearingPolicy | None = about("The policy.", default=None)


@input_type
class SetClearingPolicyInput(MutationInput):
    """What is left out stays as it is."""

    publish_automatically: bool | None = about("Whether to publish at `resultsAt`.", default=None)
    solver: Solver | None = about("The optimiser for workers to use.", default=None)


@input_type
class PublishAuctionInput(MutationInput):
    """The auction to publish."""

    auction: str = about("Its name.")


@input_type
class RerunClearingInput(MutationInput):
    """The auction to clear again."""

    auction: str = about("Its name.")


@input_type
class SuspendAuctionInput(MutationInput):
    """The Authority's suspension notice, under clause 13.255 of the Code."""

    auction: str = about("The auction's name.")
    reason: str = about("Why, in up to 2,000 characters. It is made public.")
