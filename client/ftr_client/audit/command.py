"""The `ftr-audit` command. Its exit status is 0 if proved, 1 if disproved, and 2 for bad input."""

import argparse
import csv
import json
import os
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

import httpx

from ftr_client.audit import audits
from ftr_client.audit.evidence import MAX_UNPACKED_BYTES, Report
from ftr_client.audit.memory import Memory, check_against_remembered, default_folder
from ftr_client.audit.proof import open_proof
from ftr_client.audit.remote import Remote
from ftr_client.errors import BadInput, Disproved
from ftr_client.notes import VerifierKey
from ftr_client.receipts import Receipt

CANNOT_PROVE = (
    "No audit can prove how tied bids shared what was left, or that whoever holds the market's "
    "database did not read the bids."
)
_ATTEMPTS = 3
_MALFORMED = (ValueError, LookupError, TypeError, ArithmeticError, AttributeError, csv.Error)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ftr-audit",
        description="Prove an FTR market's results from its public log.",
        epilog=f"Exit status 0 is proved, 1 is wrong, and 2 is bad input. {CANNOT_PROVE}",
    )
    commands = parser.add_subparsers(dest="command", required=True)
    auction = commands.add_parser("auction", help="Prove a published auction.")
    auction.add_argument("name", help="Such as VAR_NOV_2026.")
    check = commands.add_parser("check", help="Prove an auction from its proof.zip, offline.")
    check.add_argument("proof", type=Path, metavar="PROOF")
    settlement = commands.add_parser("settlement", help="Recompute a settled month's payments.")
    settlement.add_argument("month", help="Such as 2026-11.")
    for each in (auction, settlement):
        url = os.environ.get("FTR_URL")
        each.add_argument("--url", default=url, required=not url, help="The market's address.")
        each.add_argument(
            "--accept-new-history",
            action="store_true",
            help="Go on with a log that has been rewritten or restored.",
        )
    for each in (auction, check):
        each.add_argument(
            "--receipt",
            "--receipts",
            type=Path,
            action="extend",
            nargs="+",
            default=[],
            metavar="PATH",
            help="Your receipts, or folders of them.",
        )
    auction.add_argument(
        "--credentials", type=Path, metavar="FILE", help="JSON with a client_id and client_secret."
    )
    auction.add_argument(
        "--as", dest="role", default="bidder", help="Which of a sandbox's clients."
    )
    for each in (auction, check, settlement):
        each.add_argument(
            "--key", required=each is check, help="The log's verifier key, or a file that holds it."
        )
        each.add_argument(
            "--state",
            type=Path,
            default=default_folder(),
            metavar="FOLDER",
            help="Where checkpoints are remembered (%(default)s).",
        )
        each.add_argument("--format", choices=("text", "json"), default="text")
    return parser


def _read(path: Path) -> bytes:
    if path.stat().st_size > MAX_UNPACKED_BYTES:
        raise BadInput(f"{path} is larger than {MAX_UNPACKED_BYTES:,} bytes.")
    return path.read_bytes()


def _text(path: Path) -> str:
    content = _read(path)
    is_wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    return content.decode("utf-16" if is_wide else "utf-8-sig", "replace")


def _key(given: str) -> VerifierKey:
    return VerifierKey.parse(_text(Path(given)) if os.path.isfile(given) else given)  # noqa: PTH113


def _receipts(paths: Sequence[Path]) -> Iterator[Receipt]:
    for path in paths:
        files = sorted(f for f in path.rglob("*") if f.is_file()) if path.is_dir() else [path]
        if not files:
            raise BadInput(f"{path} holds no receipts.")
        for file in files:
            try:
                yield Receipt.parse(_text(file))
            except BadInput as error:
                raise BadInput(f"{file}: {error}") from None


def _credentials(path: Path, role: str) -> tuple[str, str]:
    try:
        given = json.loads(_text(path))
        client = given if "client_id" in given else given[role]
        return str(client["client_id"]), str(client["client_secret"])
    except _MALFORMED:
        raise BadInput(f"{path} does not hold a client_id and a client_secret.") from None


def _online(given: argparse.Namespace, report: Report, client: httpx.Client) -> None:
    market, key = Remote(client), _key(given.key) if given.key else None
    memory = Memory(given.state, market.address)
    if given.command == "settlement" and not re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", given.month):
        raise BadInput(f"{given.month[:40]!r} is not a month such as 2026-11.")
    receipts = list(_receipts(getattr(given, "receipt", [])))
    if getattr(given, "credentials", None):
        own = market.receipts(given.name, *_credentials(given.credentials, given.role))
        report.notes += [f"Your company has no portfolio in {given.name}."] * (not own)
        receipts += own
    notes = list(report.notes)
    # The market may move on between the reading of its log and of its register.
    for _ in range(_ATTEMPTS):
        report.proved, report.faults, report.notes = [], [], list(notes)
        log = market.whole_log(key, memory, report, accept_new=given.accept_new_history)
        if given.command == "auction":
            audits.audit_auction(market, log, given.name, receipts, report)
        else:
            audits.audit_settlement(market, log, given.month, report)
        if not report.faults or not market.get("/log/entries", start=log.size):
            return


def run(arguments: Sequence[str], client: httpx.Client | None = None) -> tuple[Report, str]:
    """The report, and the format that was asked for. `client` stands in for one made from --url."""
    given, report = _parser().parse_args(arguments), Report()
    try:
        if given.command == "check":
            log = open_proof(_read(given.proof), str(given.proof), _key(given.key))
            check_against_remembered(given.state, log.checkpoint)
            audits.audit_proof(log, list(_receipts(given.receipt)), report)
        elif client is not None:
            _online(given, report, client)
        else:
            with httpx.Client(base_url=given.url, timeout=120) as own:
                _online(given, report, own)
    except Disproved as error:
        report.faults.append(str(error))
    except OSError as error:
        raise BadInput(f"{error.filename}: {error.strerror}") from None
    except httpx.InvalidURL as error:
        raise BadInput(f"--url is not an address: {error}") from None
    except _MALFORMED as error:
        report.faults.append(f"The market's evidence is malformed ({error!r:.200}).")
    if given.command != "settlement":
        report.notes.append(CANNOT_PROVE)
    return report, given.format


def _show(label: str, text: str) -> None:
    """The market wrote some of the text, so it may not steer the terminal."""
    print(f"{label:<7}{''.join(each if each.isprintable() else '?' for each in text)}")


def main() -> None:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    try:
        report, form = run(sys.argv[1:])
    except BadInput as error:
        shown = "".join(each if each.isprintable() else "?" for each in str(error))
        print(f"Error: {shown}", file=sys.stderr)
        sys.exit(2)
    if form == "json":
        print(json.dumps({"ok": not report.faults, **asdict(report)}, indent=2))
    else:
        for label, lines in (
            ("ok", report.proved),
            ("note", report.notes),
            ("WRONG", report.faults),
        ):
            for line in lines:
                _show(label, line)
        print("Not proved." if report.faults else "Proved.")
    sys.exit(1 if report.faults else 0)
