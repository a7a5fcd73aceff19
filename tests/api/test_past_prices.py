"""Every price here is made up."""

import io
import json
import zipfile

import pytest

from domain.periods import Month
from tests.support.api import codes, file_input
from tests.support.command import ftr
from tests.support.prices import price_file

FIRST = Month(2024, 12)
NODES = {"BEN2201": "50.00", "OTA2201": "60.00", "ABY0111": "1.00"}
MONTHS = "months { period pricesRead pricesAdded complete }"


def zipped(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in files.items():
            archive.writestr(f"prices/{name}.csv", text)
    return file_input(content.getvalue(), "history.zip")


def file_count(operator):
    return operator.ask("{ priceFiles { totalCount } }")["totalCount"]


def test_more_than_a_year_loads_from_one_file_and_a_second_load_adds_nothing(api):
    operator = api.as_("operator")
    later = (price_file(FIRST + n, NODES, days=[1]).partition("\n")[2] for n in range(1, 14))
    given = {"file": file_input(price_file(FIRST, NODES) + "".join(later))}
    trial = operator.do("importFinalPrices", given | {"dryRun": True}, MONTHS)["months"]
    assert file_count(operator) == 0
    months = operator.do("importFinalPrices", given, MONTHS)["months"]
    assert months == trial
    assert months[:2] == [
        {"period": "2024-12", "pricesRead": 2976, "pricesAdded": 2976, "complete": True},
        {"period": "2025-01", "pricesRead": 96, "pricesAdded": 96, "complete": False},
    ]
    values = api.ask('{ hedgeValues(period: "2024-12") { dollarsPerMw } }')
    assert max(float(value["dollarsPerMw"]) for value in values) == 10 * 744
    again = operator.do("importFinalPrices", given, MONTHS)["months"]
    assert ({month["pricesAdded"] for month in again}, file_count(operator)) == ({0}, 14)


@pytest.mark.parametrize(
    ("name", "period", "price", "code"),
    [
        ("other", FIRST + 1, "51.00", "CONFLICTING_PRICE"),
        ("other", FIRST + 2, "51.00", "CONFLICTING_PRICE"),
        ("other", Month(2027, 1), "50.00", "PERIOD_NOT_ENDED"),
        ("other_interim", FIRST + 3, "50.00", "INVALID_FILE"),
    ],
    ids=["another file", "the record", "this month", "interim"],
)
def test_one_bad_file_is_named_and_stops_every_month(api, name, period, price, code):
    operator = api.as_("operator")
    operator.do("uploadFinalPrices", {"file": file_input(price_file(FIRST + 2, NODES, days=[1]))})
    good = {f"month{n}": price_file(FIRST + n, NODES, days=[1]) for n in range(2)}
    bad = {name: price_file(period, {"BEN2201": price}, days=[1])}
    refused = operator.attempt("importFinalPrices", {"file": zipped(**good, **bad)})
    assert set(codes(refused)) == {code}
    assert f"{name}.csv, row 2" in refused["errors"][0]["message"]
    assert file_count(operator) == 1


def test_the_command_loads_a_folder(tmp_path):
    (tmp_path / "emi").mkdir()
    for n in range(2):
        (tmp_path / f"emi/{n}.csv").write_text(price_file(FIRST + n, NODES))
    data = "--data", tmp_path / "market"
    ftr("client", "add", "Made-up program", "--scope", "operator", *data)
    for added in (2976, 0):
        done = ftr("prices", "import", tmp_path / "emi", *data, "--format", "json")
        assert [month["prices_added"] for month in json.loads(done.stdout)["months"]] == [added] * 2
