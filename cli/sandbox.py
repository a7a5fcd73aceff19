"""Makes or reopens a sandbox, and tells a newcomer what to try."""

import json
import os
import shlex
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from cli.output import progress, say
from domain.error_codes import ErrorCode
from domain.errors import refusal
from domain.periods import nz_text
from formats.grid import read_grid
from services.actor import SYSTEM
from services.backups import opened_backup
from services.config import Config
from services.market import Market
from services.records.auctions import auctions_in_progress
from services.records.rehearsal import rehearsal_companies
from services.sandbox import story, visitors
from services.sandbox.history import make_history
from services.sandbox.rehearsal import make_rehearsal
from services.startup import open_market
from store import events
from store.settings import get_setting, put_setting

CREDENTIALS = "credentials.json"
_COMPLETE = "sandbox.complete"
_EXAMPLE = Path(__file__).parent.parent / "examples" / "trader.py"


def open_sandbox(
    config: Config, grid: Path | None, backup: Path | None = None, companies: Sequence[str] = ()
) -> Market:
    """With a `backup` it is a rehearsal, in which the ready-made traders act for `companies`."""
    if grid is not None:
        read_grid(grid)  # Refuse a bad one before anything is saved.
    market = open_market(config)
    with market.read(SYSTEM) as tx:
        is_new, complete = events.head(tx.session)[0] == 0, get_setting(tx.session, _COMPLETE)
    place = market.database if config.database_url else config.data
    if not is_new and not market.is_sandbox:
        raise refusal(ErrorCode.NOT_A_SANDBOX, f"{place} holds a real market. Give another --data.")
    if not is_new and not complete:
        if config.database_url:
            message = f"{place} holds a sandbox that was never finished. Give an empty database."
            raise refusal(ErrorCode.UNFINISHED_SANDBOX, message)
        market.close()
        for file in config.data.glob("market.db*"):
            file.unlink()
        return open_sandbox(config, grid, backup, companies)
    if backup is not None:
        if not is_new:
            message = f"{place} already holds a sandbox. Leave out --from to carry on with it."
            raise refusal(ErrorCode.NOT_EMPTY, message)
        progress("Copying the market, without its bids, accounts or keys…")
        with opened_backup(backup) as opened:
            make_rehearsal(market, opened, companies)
    elif is_new:
        progress("Making up five months of history, and clearing it with the real engine…")
        make_history(market, grid)
    elif grid is not None:
        progress(f"{place} already holds a sandbox, which keeps the grid that it was made with.")
    path = config.data / CREDENTIALS
    if is_new or not path.exists():
        with market.write(SYSTEM) as tx:
            put_setting(tx.session, _COMPLETE, True)
            credentials = visitors.add_clients(tx)
        draft = path.with_suffix(".new")
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file_:
            json.dump(credentials, file_, indent=2)
        draft.replace(path)
    return market


def welcome(market: Market, url: str) -> None:
    with market.read(SYSTEM) as tx:
        state = f"Its clock says {nz_text(tx.now)}."
        for auction in auctions_in_progress(tx):
            state += f" {auction.name} is {auction.status.lower()}."
        companies = rehearsal_companies(tx)
    credentials = market.config.data / CREDENTIALS
    query = shlex.join([_program("ftr"), "api", "--url", url, "{ market { now } }"])
    commands = f"  One request  {query}"
    if companies is not None:
        traders = zip(("bidder", "rival-bidder"), companies, strict=False)
        acting = "".join(f"\nThe role {role} acts for {code}." for role, code in traders)
        say(f"""
The rehearsal is at {url}
It is a copy of a real market, without its bids, accounts or keys. Anyone on this machine
can sign in to it in any role, and read the rest. {state}{acting}

  Credentials  {credentials}
{commands}

Ctrl-C stops it.""")
        return
    if _EXAMPLE.exists():  # Only a checkout has it.
        words = [_program("python"), _short(_EXAMPLE), str(credentials), "--url", url, "--hurry"]
        commands += f"\n  A trader     {shlex.join(words)}"
    say(f"""
The sandbox is at {url}
Everything in it is made up. {state}

In a browser
  1. Open {url} and sign in as the trader at {story.COMPANIES[story.OWN_COMPANY][0]}.
  2. Bid for 12.5 MW of option BEN → OTA in April 2027 at $18.40, and submit.
  3. Close bidding and publish, as the page's guide shows. Your award arrives at once.

From a program
  GraphiQL     {url}/graphql
  Credentials  {credentials}
{commands}

Ctrl-C stops it.""")


def _program(name: str) -> str:
    """As the user must type it: `make demo` does not activate its environment."""
    own = Path(sys.executable).with_name(name)
    return name if shutil.which(name) == str(own) or not own.exists() else _short(own)


def _short(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
