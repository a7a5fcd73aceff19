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
