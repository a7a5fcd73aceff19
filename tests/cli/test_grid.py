import json

import pytest

from tests.support.command import ftr


def capacities(*arguments):
    done = ftr("capacity", *arguments, "--format", "json")
    assert done.returncode == 0, done.stderr
    return {(one["source"], one["sink"]): one for one in json.loads(done.stdout)["capacities"]}


def test_a_converted_grid_keeps_the_flags_that_made_it(tmp_path):
    flags = ["--scaling", "0.5", "--hvdc-north", "300", "--outage", "ISL_KIK_2"]
    assert ftr("grid", "convert", "sample", tmp_path / "grid", *flags).returncode == 0
    found = capacities(tmp_path / "grid")
    assert found == capacities("sample", *flags)
    assert found["BEN", "HAY"] == dict(source="BEN", sink="HAY", mw=150, limited_by="HVDC north")  # noqa: C408
    assert found["ISL", "KIK"]["mw"] == 120


def test_capacity_is_net_of_holdings_and_released_in_part(tmp_path):
    held = tmp_path / "held.csv"
    held.write_text("participant,period,type,source,sink,mw\nTUI,2027-04,OPT,BEN,HAY,400\n")
    assert capacities("sample", "--held", held, "--release", "1/3")["BEN", "HAY"]["mw"] == 200


def test_planned_outages_are_listed_with_their_verdicts(tmp_path):
    file = tmp_path / "outages.csv"
    file.write_text(
        "Outage Block,Start,End\nISL_KIK_2,2027-04-10 07:00,2027-04-20 07:00\n"
        "ISL_CB_1,2027-04-10 07:00,2027-04-10 09:00\n"
    )
    done = ftr("grid", "outages", "sample", file, "--period", "Apr-27", "--format", "csv")
    assert done.stdout.splitlines()[1:] == [
        "ISL_KIK_2,240.0,RELEVANT,ISL_KIK2.1 ISL_KIK2.2",
        "ISL_CB_1,2.0,UNMATCHED,",
    ]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nowhere.zip"], "nowhere.zip: No such file"),
        (["README.md"], "README.md is not a grid"),
        (["sample", "--scaling", "nan"], "scaling factor is nan"),
        (["sample", "--outage", "ISL_KIK_9"], "ISL_KIK_9 matches no branch"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(arguments, words):
    done = ftr("capacity", *arguments)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert words in done.stderr


HEADINGS = "branch,from_bus,to_bus,reactance,forward_mw\n"
TWO_SECTIONS = HEADINGS + (
    "AAA_BBB1.1,a,t1,0.05,300\nAAA_BBB1.2,t1,b,0.05,300\nAAA_BBB2.1,a,t2,0.05,300\n"
    "AAA_BBB2.2,t2,b,0.05,300\nTTT_T1.T1,t1,low,0.2,15\nTTT_T2.T2,t2,low,0.2,15\n"
)
BIDS = "participant,period,type,source,sink,side,mw,price\nTUI,2027-04,OPT,{},{},BUY,900,5\n"


def plain(folder, branches, **tables):
    folder.mkdir(exist_ok=True)
    tables |= {"branches": branches, "hubs": "hub,settlement_node\nA,a\nB,b\n"}
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


def first_path(*arguments):
    done = ftr("capacity", *arguments, "--format", "json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["capacities"][0]["mw"], done.stderr


def test_a_stranded_tee_counts_and_a_skipped_contingency_is_named(tmp_path):
    branches = HEADINGS + "L1.1,a,t,0.05,100\nL1.2,t,b,0.05,100\nL2,a,b,0.1,100\n"
    listed = "contingency,branch\nL1,L1.1\nL1,L1.2\nTower,L1.1\nTower,L2\n"
    mw, said = first_path(plain(tmp_path, branches, contingencies=listed))
    assert (mw, said.count("\n")) == (100, 1)
    assert said.startswith("Warning: Contingency Tower is skipped: it separates hubs")


def test_circuits_are_suggested_when_a_sections_loss_limits_a_path(tmp_path):
    grid = plain(tmp_path, TWO_SECTIONS)
    mw, said = first_path(grid)
    assert (mw, "try --contingencies circuits" in said) == (150, True)
    assert first_path(grid, "--contingencies", "circuits") == (300, "")


def test_a_converted_grid_keeps_its_circuits_and_unmonitored_branches(tmp_path):
    grid, out = plain(tmp_path / "in", TWO_SECTIONS), tmp_path / "out"
    flags = ["--unmonitored", "TTT_T1", "--unmonitored", "TTT_T2.T2"]
    assert ftr("grid", "convert", grid, out, *flags).returncode == 0
    assert first_path(out)[0] == 300
    flags = ["--contingencies", "circuits", "--force"]
    assert ftr("grid", "convert", grid, out, *flags).returncode == 0
    assert first_path(out) == (300, "")
    assert first_path(out, "--contingencies", "branches")[0] == 150


def test_clearing_trips_whole_circuits_if_asked(tmp_path):
    bids = tmp_path / "bids.dat"
    bids.write_text(BIDS.format("A", "B"))
    for flags, mw in [((), 150), (("--contingencies", "circuits"), 300)]:
        done = ftr("clear", plain(tmp_path, TWO_SECTIONS), bids, *flags, "--format", "json")
        assert json.loads(done.stdout)["periods"][0]["awards"][0]["cleared_mw"] == mw
        assert ("try --contingencies circuits" in done.stderr) == (not flags)


def test_both_commands_report_holdings_that_exceed_a_limit(tmp_path):
    held, bids = tmp_path / "held.csv", tmp_path / "bids.csv"
    held.write_text("participant,period,type,source,sink,mw\nKEA,2027-04,OPT,BEN,HAY,1360\n")
    bids.write_text(BIDS.format("BEN", "HAY"))
    over = {"limit": "HVDC north", "limit_mw": 1000, "held_mw": 1360, "excess_mw": 360}
    for command in (["capacity", "sample"], ["clear", "sample", bids]):
        done = ftr(*command, "--held", held, "--format", "json")
        document = json.loads(done.stdout)
        assert document.get("periods", [document])[0]["oversold"] == [over]
        assert "HVDC north is oversold by 360 MW" in done.stderr


def test_a_poles_outage_is_not_passed_over(tmp_path):
    file = tmp_path / "outages.csv"
    file.write_text("Outage Block,Start,End\nHAY_POLE_2,2027-04-01 07:00,2027-04-30 07:00\n")
    done = ftr("grid", "outages", "sample", file, "--period", "2027-04")
    assert "HVDC_POLE" in done.stdout
    assert "an HVDC pole is out (HAY_POLE_2)" in done.stderr
