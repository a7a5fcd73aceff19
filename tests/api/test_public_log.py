"""The log's routes, read as another party's tool would read them."""

import base64
import json
from contextlib import closing

import pytest

from ftr_client import Disproved
from ftr_client.notes import Checkpoint, EntryProof, VerifierKey, successors, tree_root
from ftr_client.receipts import Receipt
from services import backups
from services.actor import SYSTEM
from services.config import Config
from services.public_log import reading
from services.public_log.writing import add_entry
from services.startup import open_market
from tests.support.api import codes
from tests.support.bidding import change, open_april, typed_bid, upload


def key_of(api):
    return VerifierKey.parse(api.get("/log/key").text)


def latest(api):
    return Checkpoint.verified(api.get("/log/checkpoint").text, [key_of(api)])


def test_tiles_entries_and_proofs_are_of_one_tree(api, market):
    with market.write(SYSTEM) as tx:
        for number in range(299):
            add_entry(tx, "prices", number, {})
    entries = api.get("/log/entries").content.splitlines()
    assert (latest(api).size, latest(api).root) == (300, tree_root(entries))
    assert api.get("/log/entries", start=298, end=299).content == entries[298] + b"\n"

    leaves = api.get("/log/tile/0/000").content + api.get("/log/tile/0/001.p/44").content
    assert leaves == b"".join(tree_root([entry]) for entry in entries)
    assert api.get("/log/tile/1/000.p/1").content == tree_root(entries[:256])
    bundle = b"".join(len(entry).to_bytes(2, "big") + entry for entry in entries[256:])
    assert api.get("/log/tile/entries/001.p/44").content == bundle

    for index in (0, 255, 256, 299):
        proof = EntryProof.parse(api.get(f"/log/entries/{index}/proof").text)
        assert (proof.entry, proof.verify([key_of(api)])) == (entries[index], latest(api))
    path = api.get("/log/consistency", **{"from": 256, "to": 300}).text.split()
    assert list(map(base64.b64decode, path)) == [tree_root(entries[256:])]

    for address, status in {
        "/log/tile/0/001": 404,
        "/log/tile/0/000.p/256": 404,
        "/log/tile/7/x999/x999/x999/999": 404,
        "/log/entries/300/proof": 404,
        "/log/entries/0/files/key": 404,
        "/log/entries?start=-1": 400,
        "/log/consistency?from=0&to=5": 400,
        "/log/consistency?from=6&to=5": 400,
        "/log/consistency?from=5": 400,
        "/log/consistency?from=5&to=301": 404,
    }.items():
        assert api.get(address).status_code == status, address


def test_each_change_gives_a_new_receipt_and_a_refused_one_leaves_no_entry(api, market, clock):
    open_april(market, clock, limit="100000")
    bidder, size = api.as_("bidder", "TUI"), latest(api).size
    portfolio = upload(bidder, typed_bid(), submit=True)["portfolio"]["id"]

    def receipt():
        asked = f'{{ bidPortfolio(id: "{portfolio}") {{ receiptFile }} }}'
        found = Receipt.parse(bidder.ask(asked)["receiptFile"])
        found.verify([key_of(api)])
        return found.proof.index - size, found.terms["status"]

    assert receipt() == (0, "SUBMITTED")
    assert codes(change(bidder, "revise", portfolio, bids=[typed_bid(price="900.00")]))
    assert latest(api).size == size + 1
    for place, (verb, status) in enumerate(
        [("retract", "RETRACTED"), ("submit", "SUBMITTED"), ("delete", "DELETED")], 1
    ):
        assert not codes(change(bidder, verb, portfolio))
        assert receipt() == (place, status)


def test_a_receipt_does_not_vouch_for_other_tranches(api, market, clock):
    open_april(market, clock)
    bidder = api.as_("bidder", "TUI")
    address = upload(bidder, typed_bid(), submit=True)["portfolio"]["downloadUrl"]
    saved = bidder.get(f"{address}/receipt.json").json()
    for part, old, new in [("tranches", "500", "900"), ("statement", "TUI", "KEA")]:
        forged = Receipt.parse(json.dumps(saved | {part: saved[part].replace(old, new)}))
        with pytest.raises(Disproved, match=part):
            forged.verify([key_of(api)])


def test_a_restore_is_declared_under_a_new_name_that_the_old_key_vouches_for(api, market, tmp_path):
    before = latest(api)
    backups.back_up(market, tmp_path / "backup.gz")
    with closing(open_market(Config(data=tmp_path / "restored"))) as restored:
        with backups.opened_backup(tmp_path / "backup.gz") as backup:
            backups.restore(backup, restored)
        with restored.read(SYSTEM) as tx:
            keys = successors(before.key, reading.handovers(tx))
            after = Checkpoint.verified(reading.checkpoint(tx), keys[-1:])
            declared = reading.entry(tx, before.size)
    assert after.key.name != before.key.name
    assert (after.size, declared["kind"]) == (before.size + 1, "restore")
    assert base64.b64decode(declared["restored"]["root"]) == before.root
