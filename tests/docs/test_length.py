"""The manual stays short enough to read. Words are counted as `wc -w` counts them."""

import pytest

from tests.support.command import ROOT
from tests.support.pages import DOCS, PAGES

MOST_WORDS = 28_000
MOST_WORDS_TO_GET_STARTED = 3_000
GUIDES = sorted(page for page in (DOCS / "guides").glob("*.md") if page.stem != "README")


def words_in(*pages):
    return sum(len(page.read_text().split()) for page in pages)


def test_the_whole_manual_is_within_its_length():
    assert words_in(*PAGES) <= MOST_WORDS, "Remove what is said twice. Do not compress sentences."


@pytest.mark.parametrize("guide", GUIDES, ids=lambda page: page.stem)
def test_a_newcomer_has_little_to_read_before_starting(guide):
    first_pages = (ROOT / "README.md", DOCS / "primer.md", DOCS / "guides/README.md")
    assert words_in(*first_pages, guide) < MOST_WORDS_TO_GET_STARTED
