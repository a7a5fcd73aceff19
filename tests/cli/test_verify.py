import io
import json
import random
import zipfile

import pytest

from cli.commands.verify import replay
from domain.auction.solver import Solver
from domain.errors import Refusal
from domain.products import FtrType, Product
from formats.auction_export import read_export
from formats.cases.archive import archive_from_bytes
from services.actor import SYSTEM
from services.clearing.exports import export_auction
from tests.support.bidding import submit
from tests.support.builders import APRIL
from tests.support.clearing import AUCTION, RESULTS, northward, prepare, reach, take_bids
from tests.support.command import ftr
from tests.support.grids import zipped
from tests.support.register import award, trade

BIDS, MANIFEST = "2027-04.bids.csv", "auction.json"

# The export's bytes do not depend on the database.
pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


@pytest.fixture
def files(market, clock):
    """A published auction with a sale, whose holdings have therefore changed since it cleared."""
    prepare(market)
    held = trade("WEKA", "90", "2", product=Product(FtrType.OPTION, "BEN", "HAY"))
    (held,) = award(market, "EARLIER", held)
    take_bids(market, clock)
    submit(market, "WEKA", AUCTION, APRIL, [northward("90", "-15", "SELL", ftr_id=str(held.id))])
    reach(market, clock, RESULTS)
    with (
        market.read(SYSTEM) as tx,
        zipfile.ZipFile(io.BytesIO(export_auction(tx, AUCTION))) as export,
    ):
        return {name: export.read(name) for name in export.namelist()}


def replayed(files):
    _, periods = read_export(archive_from_bytes(zipped(files), "export.zip"))
    return [replay(period, Solver.GLPK) for period in periods]


def with_change(files, name, old, new):
    assert old in files[name]
    return files | {name: files[name].replace(old, new, 1)}


def test_the_exit_status_says_whether_the_result_is_confirmed(files, tmp_path):
    def verify(members, *flags):
        (tmp_path / "export.zip").write_bytes(zipped(members))
        return ftr("verify", tmp_path / "export.zip", *flags)

    sound = verify(files, "--format", "json")
    document = json.loads(sound.stdout)
    assert (sound.returncode, document["solver"], document["agrees"]) == (0, "glpk", True)
    assert [period["tranches"] for period in document["periods"]] == [4, 0]
    wrong = verify(with_change(files, BIDS, b",20.0\r\n", b",19.0\r\n"))
    assert wrong.returncode == 1
    assert "Bid 1 was awarded 19.0 MW, and the replay gives 20.0 MW." in wrong.stdout
    broken = verify({BIDS: files[BIDS]})
    assert (broken.returncode, "it has no auction.json" in broken.stderr) == (2, True)


def test_a_changed_price_bid_or_holding_is_found(files):
    for name, old, new, finding in [
        (MANIFEST, b'"15.00"', b'"15.01"', "was $15.01, and the replay gives $15.00"),
        (BIDS, b"150.0,10.00", b"150.0,19.00", "Bid 3 was awarded 0.0 MW"),
        ("2027-04.held.csv", b"90.0", b"95.0", "Bid 4 was awarded 10.0 MW"),
    ]:
        april, may = replayed(with_change(files, name, old, new))
        assert finding in " ".join(april["differences"])
        assert (april["agrees"], may["agrees"]) == (False, True)


def test_an_export_that_claims_the_first_edition_is_never_passed_in_silence(files, tmp_path):
    assert [period["notes"] for period in replayed(files)] == [[], []]
    path = tmp_path / "export.zip"
    path.write_bytes(zipped(with_change(files, MANIFEST, b'"rules_edition": 2,', b"")))
    printed = " ".join(ftr("verify", path).stdout.split())
    assert "under EDITION 1 OF THE RULES, which is no longer in force" in printed
    assert "2027-04: The export gives edition 1" in printed
    assert json.loads(ftr("verify", path, "--format", "json").stdout)["rules_edition"] == 1


@pytest.mark.parametrize("edition", [b"3", b"0", b"true", b'"1"', b"null"])
def test_an_unknown_edition_is_refused(files, edition):
    changed = with_change(files, MANIFEST, b'"rules_edition": 2', b'"rules_edition": ' + edition)
    with pytest.raises(Refusal, match="/periods/0/rules_edition"):
        replayed(changed)


def test_a_period_cannot_be_left_out_of_the_check(files):
    manifest = json.loads(files[MANIFEST])
    del manifest["periods"][0]
    with pytest.raises(Refusal, match="one file of bids for each period"):
        replayed(files | {MANIFEST: json.dumps(manifest)})


def test_a_name_cannot_carry_terminal_codes(files):
    with pytest.raises(Refusal, match="/binding/0/row"):
        replayed(with_change(files, MANIFEST, b"HVDC north", rb"\u001b[2JHVDC north"))


def test_an_export_with_no_result_is_not_confirmed(files):
    manifest = json.loads(files[MANIFEST])
    manifest["periods"][0]["result"] = None
    april, _ = replayed(files | {MANIFEST: json.dumps(manifest)})
    assert april["differences"] == ["The export has no result to compare."]


def test_a_damaged_export_gives_a_clear_error_or_a_verdict(files):
    rng, outcomes = random.Random(1), set()
    scraps = [b"", b"\x00", b"\xff", b"9" * 30, b"-", b"null", b"NaN", b"e999", b",", b'"', b"\n"]
    for _ in range(150):
        name = rng.choice(sorted(files))
        at = rng.randrange(len(files[name]))
        damaged = files[name][:at] + rng.choice(scraps) + files[name][at + rng.randint(0, 4) :]
        try:
            outcomes.add(all(period["agrees"] for period in replayed(files | {name: damaged})))
        except Refusal as refused:
            assert any(place in str(refused) for place in (*files, "export.zip"))
            outcomes.add("refused")
    assert outcomes == {True, False, "refused"}
