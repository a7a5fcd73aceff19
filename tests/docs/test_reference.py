"""The reference pages' shell examples, run in order in a folder that has the files they name."""

import json
import re
import shutil
from dataclasses import replace

import pytest

from tests.support.pages import DOCS, Reader, examples_in

# Its commands are the benchmarks.
PAGES = [page for page in sorted(DOCS.glob("*.md")) if page.stem != "performance"]
BIDS = "participant,period,side,type,source,sink,mw,price\nTUI,2027-04,BUY,OPT,BEN,OTA,10,5\n"
REGISTER = (
    "FTR_ID,StartDate,CurrentOwner,HedgeType,Source,Sink,MW\n"
    "900001,01/06/2029,TUI,OPT,BEN,OTA,1.0\n"
)
# Where a page leaves the reader a blank to fill.
BLANKS = {
    "/srv/ftr": "market",
    "EMAIL": "admin@market.example",
    "--data DIR": '--data "$SANDBOX"',
    "HASH": "$(ftr audit verify --data market --format json | python -c "
    "\"import json, sys; print(json.load(sys.stdin)['last_hash'])\")",
    "FTR_DATABASE_URL=postgresql://…": "FTR_DATA=restored",
}
# It needs a whole month of real cases.
CANNOT_RUN = ("ftr rentals cases/ --grid normal.xlsx --period",)


def shell_examples(page):
    return [example for example in examples_in(page) if example.kind in ("sh", "console")]


def furnish(reader, sandbox, real_data, case):
    folder, data = reader.folder, real_data / "data"
    for name in ("cases", "daily-files"):
        (folder / name).mkdir()
    for name, source in {
        case.name: case,
        f"cases/{case.name}": case,
        "day.zip": case,
        "patterns.csv": data / "injection-patterns-2016.csv",
        "planned-outages.csv": data / "planned-outages-2021.csv",
        "201809_Final_prices.csv": data / "final-prices-2018-09.csv",
        "daily-files/prices.csv": data / "final-prices-2018-09.csv",
    }.items():
        shutil.copy(source, folder / name)
    (folder / "bids.csv").write_text(BIDS)
    (folder / "seconds.inc").write_text("251302025022230925.TP24 1800\n")
    (folder / "old-register.csv").write_text(REGISTER)
    client = json.loads(reader.credentials.read_text())["operator"]
    (folder / "client.json").write_text(json.dumps(client))
    reader.env |= {"CLIENT_ID": client["client_id"], "CLIENT_SECRET": client["client_secret"]}
    reader.env |= {"TOKEN": sandbox.as_("operator").token, "SANDBOX": sandbox.data}


@pytest.mark.parametrize("page", list(filter(shell_examples, PAGES)), ids=lambda page: page.stem)
def test_a_pages_commands_work(page, shared_sandbox, real_data, case_2025, tmp_path):
    with Reader(tmp_path, shared_sandbox) as reader:
        furnish(reader, shared_sandbox, real_data, case_2025)
        if "normal.xlsx" in page.read_text():
            reader.shell("ftr grid convert sample normal.xlsx")
        for example in shell_examples(page):
            lines = [line for line in example.text.splitlines() if not line.startswith(CANNOT_RUN)]
            text = "\n".join(lines) + "\n"
            for blank, filled in (BLANKS | {"http://127.0.0.1:8000": shared_sandbox.url}).items():
                text = text.replace(blank, filled)
            # The server keeps running, so what follows it is typed in a second shell.
            for part in filter(None, re.split(r"^(ftr serve.*\n)", text, flags=re.M)):
                reader.follow(replace(example, text=part))
    assert reader.differences == []
