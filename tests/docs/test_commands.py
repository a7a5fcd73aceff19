from cli.reference import reference_page
from services.config import Config
from tests.support.pages import DOCS


def test_the_reference_page_is_current():
    page = (DOCS / "commands.md").read_text()
    assert page == reference_page(), "Run: python -m cli.reference > docs/commands.md"


def test_every_setting_is_on_that_page_or_among_the_limits():
    pages = (DOCS / "commands.md").read_text() + (DOCS / "limits.md").read_text()
    assert [name for name in Config.model_fields if f"| `FTR_{name.upper()}` |" not in pages] == []
