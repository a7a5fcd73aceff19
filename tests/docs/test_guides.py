import re

import pytest

from tests.support.command import ROOT
from tests.support.pages import DOCS, PAGES, Example, Reader, examples_in, matches

GUIDES = DOCS / "guides"
IN_A_SANDBOX = sorted({page.stem for page in GUIDES.glob("*.md")} - {"README", "new-market"})


def follow(name, folder, sandbox=None):
    examples = list(examples_in(GUIDES / f"{name}.md"))
    assert any(example.shown for example in examples)
    with Reader(folder / "reader", sandbox) as reader:
        for example in examples:
            reader.follow(example)
    assert reader.differences == []


@pytest.mark.parametrize("name", IN_A_SANDBOX)
def test_a_guide_works_from_top_to_bottom_in_a_new_sandbox(name, sandbox, tmp_path):
    follow(name, tmp_path, sandbox)


def test_a_new_market_is_set_up_and_rehearsed_with_no_waiting(tmp_path):
    assert [one.kind for one in examples_in(GUIDES / "new-market.md")].count("now") == 1
    follow("new-market", tmp_path)


def test_a_real_market_goes_from_nothing_to_the_same_auction_as_its_rehearsal(tmp_path):
    bidder = "ftr client add Tui --scope bidder --participant TUI --format json > bidder.json"
    with Reader(tmp_path / "reader") as reader:
        for example in examples_in(GUIDES / "new-market.md"):
            if example.text.startswith("ftr demo"):
                reader.shell(bidder)
            elif moved := re.search(r'advanceClock.*"(.*)"', example.text):
                reader.follow(Example(example.line, "now", moved[1], None))
            else:
                reader.follow(example)
    assert reader.differences == []


def test_a_wrong_answer_is_noticed_and_an_error_fails(tmp_path):
    with Reader(tmp_path / "reader") as reader:
        reader.follow(Example(7, "sh", """echo '{"mw": "1.0"}'""", '{"mw": "2.0"}'))
        assert reader.differences == [(7, {"mw": "1.0"})]
        with pytest.raises(AssertionError):
            reader.follow(Example(9, "sh", "false | cat\ntrue", None))


def test_only_an_ellipsis_stands_for_anything():
    assert matches({"id": "…", "rows": [1]}, {"id": "7", "rows": [1]})
    assert not matches({"id": "…"}, {"id": None})
    assert not matches({"rows": [1]}, {"rows": [1, 2]})
    assert not matches({"rows": []}, {"rows": [], "more": 1})
    assert not matches("1.5", "125")


def test_every_console_page_that_a_guide_names_is_in_the_navigation():
    routes = "".join(file.read_text() for file in ROOT.glob("api/web/views/*/routes.js"))
    text = "".join(page.read_text() for page in GUIDES.glob("*.md"))
    named = set(re.findall(r"\*\*([^*]+)\*\*", text))
    assert named - set(re.findall(r'label: "([^"]+)"', routes)) == set()


def test_no_two_examples_share_an_idempotency_key():
    """A reader who follows both would have the second refused."""
    text = "".join(page.read_text() for page in PAGES)
    keys = re.findall(r'idempotencyKey: "([^"]+)"', text)
    assert keys
    assert len(keys) == len(set(keys))
