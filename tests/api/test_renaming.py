"""Every company here is made up."""

import pytest

from tests.support.api import codes


@pytest.fixture
def operator(api):
    operator = api.as_("operator")
    for code, name in (("TUI", "TUI"), ("KEA", "Kea Example")):
        operator.do("addParticipant", {"code": code, "name": name, "roles": ["GENERATOR"]})
    return operator


def test_a_new_name_is_public_at_once_with_one_notice(operator, api):
    for _ in range(2):
        operator.do("renameParticipant", {"code": "TUI", "name": " Tūī  Example "})
    assert api.ask('{ participant(code: "TUI") { name } }') == {"name": "Tūī Example"}
    assert api.ask("{ notices { nodes { body } } }")["nodes"] == [
        {"body": "The participant TUI is now named Tūī Example. It was named TUI."}
    ]
    operator.do("renameParticipant", {"code": "KEA", "name": "KEA EXAMPLE"})


@pytest.mark.parametrize(
    ("code", "name", "fault"),
    [
        ("TUI", "kea  example", "ALREADY_EXISTS"),
        ("TUI", "Kea", "ALREADY_EXISTS"),
        ("TUI", "Clearing Manager", "ALREADY_EXISTS"),
        ("TUI", " ", "REQUIRED"),
        ("MOA", "Moa Example", "NOT_FOUND"),
    ],
)
def test_no_company_can_pass_for_another(operator, code, name, fault):
    assert codes(operator.attempt("renameParticipant", {"code": code, "name": name})) == [fault]
