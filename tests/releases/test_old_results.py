"""Results that the first edition of the rules cleared, made by the release that had those rules."""

import io
import json
import shutil
import zipfile
from contextlib import closing

import pytest

from cli.commands.verify import replay
from domain.auction.solver import Solver
from domain.auction.status import AuctionStatus
from domain.errors import Refusal
from formats.auction_export import read_export
from formats.cases.archive import archive_from_bytes
from services.actor import SYSTEM
from services.clearing.exports import export_auction
from services.clearing.publication import publish_auction
from services.config import Config
from services.market import Market
from services.startup import open_market
from tests.releases import old_auctions
from tests.support.builders import CLOSES
from tests.support.clearing import AUCTION, RESULTS, auction_of, reach
from tests.support.command import ftr
from tests.support.markets import Clock
from tests.support.released import RELEASES, Release

OVERLOADED = ["split", "stranded"]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("old-results")
    Release(RELEASES["0001"], folder / "source").python(old_auctions.__file__, folder)
    return folder


def upgraded(data, tmp_path, clock):
    config = Config(data=shutil.copytree(data, tmp_path / "data"))
    open_market(config).close()
    return closing(Market(config, clock))


def exported(market):
    with market.read(SYSTEM) as tx:
        return export_auction(tx, AUCTION)


def replayed(export):
    _, (period,) = read_export(archive_from_bytes(export, "export.zip"))
    return replay(period, Solver.GLPK)


@pytest.mark.parametrize("book", old_auctions.BOOKS)
def test_an_old_export_agrees_under_its_own_rules_and_any_overload_is_named(stored, book):
    period = replayed((stored / book / "export.zip").read_bytes())
    assert (period["agrees"], period["rules_edition"]) == (True, 1)
    assert ("these awards overload" in " ".join(period["notes"])) == (book in OVERLOADED)


def test_an_old_overload_is_not_confirmed_under_the_current_rules(stored):
    done = ftr("verify", stored / "split/export.zip", "--current-rules", "--format", "json")
    assert (done.returncode, json.loads(done.stdout)["agrees"]) == (1, False)


@pytest.mark.parametrize("book", OVERLOADED)
def test_a_published_result_is_exported_after_the_upgrade_as_it_was_before(stored, book, tmp_path):
    def members(export):
        with zipfile.ZipFile(io.BytesIO(export)) as zipped:
            return {name: zipped.read(name) for name in zipped.namelist()}

    clock = Clock()
    with upgraded(stored / book / "published", tmp_path, clock) as market:
        reach(market, clock, RESULTS)
        assert members(exported(market)) == members((stored / book / "export.zip").read_bytes())


@pytest.mark.parametrize("book", old_auctions.BOOKS)
def test_an_unpublished_overload_is_cleared_again_before_it_is_published(stored, book, tmp_path):
    clock = Clock()
    clock.now = CLOSES
    with upgraded(stored / book / "cleared", tmp_path, clock) as market:
        if book in OVERLOADED:
            with pytest.raises(Refusal, match="earlier rules"), market.write(SYSTEM) as tx:
                publish_auction(tx, AUCTION)
        reach(market, clock, RESULTS)
        assert auction_of(market).status is AuctionStatus.PUBLISHED
        period = replayed(exported(market))
    assert (period["agrees"], period["rules_edition"]) == (True, 2 if book in OVERLOADED else 1)
    assert "these awards overload" not in " ".join(period["notes"])
