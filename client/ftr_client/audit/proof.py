"""Opens an auction's proof.zip."""

import base64
import json

from ftr_client.audit.evidence import Entry, Log, unzipped
from ftr_client.errors import BadInput, Disproved
from ftr_client.notes import Checkpoint, VerifierKey, successors

_INDEX, _ENTRIES, _CHECKPOINT = "log/tree.json", "log/entries.jsonl", "log/checkpoint"


def open_proof(content: bytes, name: str, key: VerifierKey) -> Log:
    """The log from the auction's opening to its result, which is the last entry."""
    members = unzipped(content, name)
    if missing := [each for each in (_INDEX, _ENTRIES, _CHECKPOINT) if each not in members]:
        raise BadInput(f"{name} is not an auction's proof: it has no {missing[0]}.")
    try:
        tree = json.loads(members[_INDEX])
        first, frontier = int(tree["first"]), [base64.b64decode(h) for h in tree["frontier"]]
        handovers = list(map(str, tree["handovers"]))
        keys = successors(VerifierKey.parse(str(tree["first_key"])), handovers)
        note = members[_CHECKPOINT].decode()
    except (ValueError, KeyError, TypeError):
        raise BadInput(f"{name} is damaged: its log folder cannot be read.") from None

    def fetch(entry: Entry, file: str) -> bytes:
        if file not in members:
            raise Disproved(f"{name} lacks {file}, which log entry {entry.index} names.")
        return members[file]

    contents = members[_ENTRIES].splitlines()
    checkpoint = Checkpoint.verified(note, successors(key, handovers)[-1:])
    if checkpoint.key != keys[-1]:
        raise Disproved(f"The keys that {name} lists do not lead to the one that signs it.")
    log = Log(contents, checkpoint, keys, fetch, first, frontier)
    if not contents or log.entries[-1]["kind"] != "result":
        raise Disproved(f"The log in {name} does not end with an auction's result.")
    # A file that nothing signs could mislead whoever opens the zip after it has passed.
    signed = {_INDEX, _ENTRIES, _CHECKPOINT}
    for kind in ("window", "close", "result"):
        for entry in log.of_kind(kind, log.entries[-1]["subject"])[-1:]:
            for file in entry.facts.get("files", {}):
                log.file(entry, file)
                signed.add(file)
    if extra := sorted(members.keys() - signed):
        raise Disproved(f"{name} holds {extra[0]}, which no log entry signs.")
    return log
