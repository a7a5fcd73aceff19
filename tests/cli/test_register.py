"""Every FTR here is made up."""

import json

from formats.register import register_csv
from tests.support.command import ftr
from tests.support.ftrs import APRIL, an_ftr


def test_twelve_thousand_rows_go_in_whole_or_not_at_all_and_come_out_the_same(tmp_path):
    ftrs = [an_ftr(n, holder=f"P{n % 30}", period=APRIL + n % 24) for n in range(1, 12_001)]
    content = b"".join(register_csv(ftrs))
    good, bad, data = tmp_path / "good.csv", tmp_path / "bad.csv", ("--data", tmp_path / "market")
    good.write_bytes(content)
    bad.write_bytes(content + b"12001,,01/04/2027,,P1,,,OPT,BEN,XYZ,1.0,,,,,,\r\n")

    refused = ftr("register", "import", bad, *data)
    assert refused.returncode == 2
    assert "bad.csv, row 12002" in refused.stderr
    assert "There is no hub XYZ" in refused.stderr
    trial = ftr("register", "import", good, *data, "--dry-run")
    assert trial.stdout.startswith("Would import 12,000 FTRs: 120,000.0 MW")

    report = json.loads(ftr("register", "import", good, *data, "--format", "json").stdout)
    assert (report["ftrs"], report["mw"], len(report["new_participants"])) == (12_000, 120_000, 30)
    assert ftr("register", "export", *data).stdout.splitlines() == content.decode().splitlines()

    chosen = "--filter", "holder=P7", "--filter", "ids=7,8", "--format", "json"
    [row] = json.loads(ftr("register", "export", *data, *chosen).stdout)["ftrs"]
    assert (row["FTR_ID"], row["HedgeType"]) == (7, "OPT")


def test_a_missing_file_a_missing_market_and_a_bad_filter_are_each_one_message(tmp_path):
    for arguments, words in [
        (["import", tmp_path / "none.csv"], "No such file"),
        (["export"], "There is no market"),
        (["export", "--filter", "holder"], "is not NAME=VALUE"),
    ]:
        done = ftr("register", *arguments, "--data", tmp_path / "market")
        assert (done.returncode, done.stdout) == (2, "")
        assert words in done.stderr
    assert not (tmp_path / "market").exists()
