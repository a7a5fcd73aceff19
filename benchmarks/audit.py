"""`ftr-audit check`, as a whole process, on a made-up auction of six periods on the 2025 case."""

import subprocess
import sys
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.clearing_at_scale import made_up_book, the_grid
from benchmarks.measure import at_most, best_seconds
from domain.auction.status import AuctionKind
from domain.calendar.schedule import PlannedAuction
from domain.participants import ParticipantRole, Scope
from domain.periods import Month, nz_time
from domain.products import products_between
from domain.prudential import DailyPrice, TradingLimit
from services import clock
from services.actor import SYSTEM, acting_as
from services.calendar.auctions import add_auctions
from services.clearing.exports import export_auction
from services.clearing.proofs import proof_zip
from services.config import Config
from services.grid.inputs import add_network, check_network
from services.jobs.running import run_queued_jobs
from services.market import Market
from services.portfolios import changes
from services.portfolios.drafts import Tranche
from services.prudential.deliveries import deliver_daily_prices, deliver_limits
from services.public_log.keys import current_key
from services.records.participants import add_participant
from services.startup import open_market
from services.timetable import run_due

_NAME, _PERIODS = "VAR_JAN_2027", [Month(2027, 4) + ahead for ahead in range(6)]
_OPENS = nz_time(date(2027, 1, 20), 12)
_TIMES = _OPENS, _OPENS + timedelta(hours=4), _OPENS + timedelta(days=1)


def _publish(market: Market) -> None:
    grid, zero = the_grid(), Decimal(0)
    book, products = made_up_book(grid, 2_000), products_between(grid.hub_codes)
    codes = sorted({bid.participant for bid in book})
    clock.make_sandbox(market, _OPENS - timedelta(days=1))
    with market.write(SYSTEM) as tx:
        for code in codes:
            add_participant(tx, code, f"Made-up company {code}", [ParticipantRole.FTR])
        deliver_limits(tx, [TradingLimit(code, Decimal(10**10), False) for code in codes])
        deliver_daily_prices(tx, [DailyPrice(m, p, zero, zero) for m in _PERIODS for p in products])
        add_network(tx, check_network(grid, "The 2025 case"))
        releases = {period: Fraction(1, place) for place, period in enumerate(_PERIODS, 2)}
        add_auctions(tx, [PlannedAuction(_NAME, AuctionKind.VARIATION, *_TIMES, releases)])
    for instant in _TIMES:
        with market.write(SYSTEM) as tx:
            clock.set_clock(tx, instant)
        run_due(market)
        run_queued_jobs(market)
        for code in codes if instant == _OPENS else ():
            with market.write(acting_as(Scope.BIDDER, code)) as tx:
                for period in _PERIODS:
                    own = [replace(bid, period=period) for bid in book if bid.participant == code]
                    ready = changes.prepare_upload(tx, _NAME, period, list(map(Tranche.of, own)))
                    changes.upload(tx, ready, and_submit=True)


def main() -> bool:
    with TemporaryDirectory() as folder:
        market = open_market(Config(data=Path(folder)))
        _publish(market)
        with market.read(SYSTEM) as tx:
            Path(folder, "proof.zip").write_bytes(proof_zip(tx, _NAME))
            Path(folder, "export.zip").write_bytes(export_auction(tx, _NAME))
            key = current_key(tx).verifier
        market.close()

        def run(*words: str) -> None:
            subprocess.run([sys.executable, "-m", *words], check=True, capture_output=True)

        check = ("check", f"{folder}/proof.zip", "--key", key, "--state", folder)
        audit_seconds, verify_seconds = best_seconds(
            lambda: run("ftr_client.audit", *check),
            lambda: run("cli", "verify", f"{folder}/export.zip"),
            repeats=1,
        )
    print(f"The audit takes {audit_seconds / verify_seconds:.2f}× the time of `ftr verify`.")
    return at_most("The audit", audit_seconds, 10, " s")


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
