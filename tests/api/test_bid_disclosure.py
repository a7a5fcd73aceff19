import csv
import io
import json
import re
import zipfile
from datetime import timedelta
from decimal import Decimal

import pytest

from tests.support.api import codes
from tests.support.bidding import submit
from tests.support.builders import APRIL
from tests.support.clearing import AUCTION, RESULTS, northward, prepare, reach, take_bids
from tests.support.command import ftr
from tests.support.ftrs import an_ftr
from tests.support.register import give_ftrs

BIDS = f"/downloads/auctions/{AUCTION}/bids.zip"


def set_delay(api, days):
    return api.as_("operator").attempt("setBidDisclosurePolicy", {"delayDays": days})


def publish(market, clock):
    reach(market, clock)
    reach(market, clock, RESULTS)


def test_bids_made_in_secret_stay_secret_whatever_the_policy_becomes(api, market, clock):
    assert api.ask("{ bidDisclosurePolicy { delayDays } }") == {"delayDays": None}
    prepare(market)
    take_bids(market, clock)
    assert not codes(set_delay(api, 1))
    publish(market, clock)
    clock.now += timedelta(days=400)
    assert api.get(BIDS).status_code == 404


@pytest.mark.parametrize("days", [0, -1, 3651])
def test_a_delay_has_limits(api, days):
    assert codes(set_delay(api, days)) == ["INVALID_INPUT"]


def test_after_the_delay_anyone_can_replay_the_bids_but_sees_no_name(api, market, clock, tmp_path):
    prepare(market)
    give_ftrs(market, an_ftr(77777, "30.0", "5.00", "WEKA", product=northward("1", "1").product))
    set_delay(api, 90)
    take_bids(market, clock)
    submit(market, "KEA", AUCTION, APRIL, [northward("33.3", "10"), northward("0.4", "10")])
    submit(market, "WEKA", AUCTION, APRIL, [northward("7", "-3", "SELL", ftr_id="77777")])
    set_delay(api, 1)  # Too late for this auction.
    publish(market, clock)
    clock.now = RESULTS + timedelta(days=90, seconds=-1)
    assert api.get(BIDS).status_code == 404
    assert api.ask(f'{{ auction(name: "{AUCTION}") {{ bidsDisclosedAt }} }}')["bidsDisclosedAt"]

    clock.now += timedelta(seconds=1)
    (tmp_path / "bids.zip").write_bytes(api.get(BIDS).content)
    with zipfile.ZipFile(tmp_path / "bids.zip") as archive:
        archive.extractall(tmp_path)
    bids, held = (tmp_path / f"2027-04.{name}.csv" for name in ("bids", "held"))
    assert not re.search("KEA|TUI|WEKA|77777", bids.read_text() + held.read_text())
    rows = list(csv.DictReader(io.StringIO(bids.read_text())))
    assert len({row["participant"] for row in rows}) == len(rows) == 5

    done = ftr("clear", tmp_path / "2027-04.grid.zip", bids, "--held", held, "--format", "json")
    assert done.returncode == 0, done.stderr
    (period,) = json.loads(done.stdout)["periods"]
    replayed = [Decimal(str(award["cleared_mw"])) for award in period["awards"]]
    assert replayed == [Decimal(row["cleared_mw"]) for row in rows]
    assert ftr("verify", tmp_path / "bids.zip").returncode == 0
