"""A sandbox's clock, which runs at the usual speed and can be moved forward."""

from datetime import datetime, timedelta

from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.participants import Scope
from domain.periods import nz_text
from services.actor import SYSTEM
from services.market import CLOCK_MOVES_SETTING, SANDBOX_SETTING, Market, Tx
from store.settings import get_setting, put_setting

LONGEST_MOVE = timedelta(days=800)
_MOVES_KEPT = 50


def make_sandbox(market: Market, start: datetime) -> None:
    """Mark a new market as a sandbox, for good."""
    with market.write(SYSTEM) as tx:
        set_clock(tx, start)
    market.is_sandbox = True


def set_clock(tx: Tx, to: datetime) -> None:
    put_setting(tx.session, SANDBOX_SETTING, (to - tx.market.wall()) // timedelta(microseconds=1))
    tx.now = to


def advance_clock(tx: Tx, to: datetime) -> None:
    tx.require(Scope.OPERATOR)
    if not tx.market.is_sandbox:
        raise refusal(
            ErrorCode.NOT_A_SANDBOX, "This is a real market, and its clock cannot be moved."
        )
    if to < tx.now:
        message = f"The clock only moves forward, and it is already {nz_text(tx.now)}."
        raise refusal(ErrorCode.CLOCK_BACKWARDS, message, "to")
    if to - tx.now > LONGEST_MOVE:
        message = f"The clock moves at most {LONGEST_MOVE.days} days at a time."
        raise refusal(ErrorCode.LIMIT_EXCEEDED, message, "to")
    # A request that is still waiting keeps the time that the clock showed when it arrived.
    moves = get_setting(tx.session, CLOCK_MOVES_SETTING, [])
    move = [tx.market.wall().isoformat(), get_setting(tx.session, SANDBOX_SETTING)]
    put_setting(tx.session, CLOCK_MOVES_SETTING, [*moves, move][-_MOVES_KEPT:])
    set_clock(tx, to)
    tx.record("clock.advanced", "clock", {"to": to})
