"""The catalogue of error codes is used everywhere, and makes the reference page."""

import ast
import json
import pickle
from functools import cache

import pytest

from api.error_reference import reference_page
from domain.error_codes import ErrorCode
from domain.errors import Fault, refusal
from tests.support.command import ROOT

PACKAGES = ("api", "cli", "domain", "formats", "ftr_market", "services", "store", "workers")
# Where each function that makes a fault takes its code.
CODE_ARGUMENT = {"refusal": 0, "Fault": 0, "BadCell": 1, "bad_file": 2, "fault": 3}


@cache
def sources():
    files = (file for package in PACKAGES for file in (ROOT / package).rglob("*.py"))
    return {file: ast.parse(file.read_text()) for file in files if file.name != "error_codes.py"}


def is_text(node):
    if isinstance(node, ast.IfExp):
        return is_text(node.body) or is_text(node.orelse)
    return isinstance(node, ast.JoinedStr) or isinstance(getattr(node, "value", None), str)


def bare_codes(tree):
    """The lines on which a code is written as a string."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Call):
            name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
            if (at := CODE_ARGUMENT.get(name)) is not None:
                given = node.args[at : at + 1] + [k.value for k in node.keywords if k.arg == "code"]
                yield from (code.lineno for code in given if is_text(code))
        # Another enum may have a member of the same name.
        member = ast.unparse(node.targets[0]) if isinstance(node, ast.Assign) else None
        for child in ast.iter_child_nodes(node):
            text = child.value if isinstance(child, ast.Constant) else None
            if text in ErrorCode.__members__ and text != member:
                yield child.lineno


def test_the_reference_page_is_current():
    page = (ROOT / "docs/errors.md").read_text()
    assert page == reference_page(), "Run: python -m api.error_reference > docs/errors.md"


def test_no_code_is_a_bare_string():
    found = {f"{file}:{line}" for file, tree in sources().items() for line in bare_codes(tree)}
    assert sorted(found) == [], "Use a member of ErrorCode, from domain/error_codes.py."


@pytest.mark.parametrize(
    "source",
    [
        'refusal("NEW_CODE", message)',
        'Fault(f"ALREADY_{status}", message)',
        'table.fault(row, "mw", message, ErrorCode.BUSY if late else "NEW_CODE")',
        'BadCell(message, code="NEW_CODE")',
        'fault.code == "NOT_FOUND"',
    ],
)
def test_a_bare_string_is_noticed(source):
    assert list(bare_codes(ast.parse(source))) == [1]


def test_every_code_has_a_meaning():
    assert [code for code in ErrorCode if not code.meaning.endswith(".")] == []


def test_a_code_stands_in_for_its_string():
    code = ErrorCode.NOT_FOUND
    assert refusal("NOT_FOUND", "Gone.").faults == (Fault(code, "Gone."),)
    assert {"NOT_FOUND": 404}[code] == 404
    assert (f"{code}", json.dumps(code), repr(code)) == ("NOT_FOUND", '"NOT_FOUND"', "'NOT_FOUND'")
    assert ErrorCode("NOT_FOUND") is pickle.loads(pickle.dumps(code)) is code
