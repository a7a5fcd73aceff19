import importlib
import re
from collections import Counter

from graphql import parse

from api.graphql_schema import build_schema
from api.limits.size import size_of
from services.config import Config
from tests.support.command import ROOT
from tests.support.pages import DOCS, examples_in

PAGE = DOCS / "limits.md"
ROWS = [line for line in PAGE.read_text().splitlines() if line.startswith("|")]
CITED = [(name, row) for row in ROWS for name in re.findall(r"\w+\.[A-Z_]{4,}", row)]
CONSTANTS = {
    f"{file.stem}.{name}": ".".join(file.relative_to(ROOT).with_suffix("").parts)
    for package in ("api", "cli", "domain", "formats", "ftr_market", "services", "store", "workers")
    for file in (ROOT / package).rglob("*.py")
    for name in re.findall(r"^([A-Z_]+) =", file.read_text(), re.M)
}


def states(row, value):
    value, digits = int(value), str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
    forms = [f"{value:,}", f"{value / 10**6:,g} MB", f"{value / 2**20:g} MiB"]
    forms += ["10" + str(power).translate(digits) for power in range(20) if 10**power == value]
    return any(re.search(rf"(?<![\d,]){form}(?!,?\d)", row) for form in forms)


def test_every_limit_in_the_source_is_on_the_page_once():
    times = Counter(name for name, _ in CITED)
    assert [name for name in CONSTANTS if ".MAX_" in name and times[name] != 1] == []


def test_each_figure_is_the_sources_own():
    def value(name):
        return getattr(importlib.import_module(CONSTANTS[name]), name.partition(".")[2])

    assert [name for name, row in CITED if not states(row, value(name))] == []


def test_each_setting_is_given_with_its_default():
    given = {name.lower(): row for row in ROWS for name in re.findall(r"\| `FTR_(\w+)` \|", row)}
    assert len(given) == 4
    assert all(states(row, Config.model_fields[name].default) for name, row in given.items())


def test_the_worked_example_costs_what_the_page_says():
    (example,) = examples_in(PAGE)
    document = parse(example.text)
    cost = size_of(build_schema()._schema, document, document.definitions[0], {}).cost
    assert f"= {cost:,}." in PAGE.read_text()
