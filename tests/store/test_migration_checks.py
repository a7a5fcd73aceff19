"""Each test adds one migration to a copy of the real ones, and runs it on a market with a bid."""

import shutil
import textwrap
from importlib.resources import files

import pytest
from alembic.config import main as alembic_command
from sqlalchemy.exc import IntegrityError

from domain.errors import Refusal
from store import migrate
from tests.support.bidding import AUCTION, open_april, submit, tranche
from tests.support.builders import APRIL
from tests.support.released import every_row

MAKE_NULLABLE = """
    with op.batch_alter_table("portfolio") as batch:
        batch.alter_column("tranche_count", existing_type=sa.Integer(), nullable=True)
"""


@pytest.fixture
def database(market, clock):
    open_april(market, clock)
    submit(market, "TUI", AUCTION, APRIL, [tranche("10", "5")])
    return market.database


@pytest.fixture
def add_migration(database, tmp_path, monkeypatch):
    folder = tmp_path / "migrations"
    shutil.copytree(files("migrations"), folder)
    head = migrate.head_revision()

    def add(body, declaration=""):
        (folder / "versions/9999_trial.py").write_text(
            "import sqlalchemy as sa\nfrom alembic import op\n"
            f"revision, down_revision = '9999', {head!r}\n{declaration}\n"
            f"def upgrade():\n{textwrap.indent(textwrap.dedent(body), '    ')}\n"
        )
        monkeypatch.setattr(migrate, "files", lambda _: folder)
        migrate.head_revision.cache_clear()
        return folder

    yield add
    migrate.head_revision.cache_clear()


def revision(database):
    with database.read() as session:
        return migrate.current_revision(session.connection())


def test_altering_a_parent_table_keeps_the_rows_that_refer_to_it(database, add_migration):
    before = every_row(database)
    assert before["portfolio_content"]
    add_migration(MAKE_NULLABLE)
    migrate.upgrade(database)
    assert revision(database) == "9999"
    assert every_row(database) == before


def test_the_alembic_command_is_as_safe(database, add_migration, tmp_path, monkeypatch):
    before = every_row(database)
    settings = tmp_path / "alembic.ini"
    settings.write_text(f"[alembic]\nscript_location = {add_migration(MAKE_NULLABLE)}\n")
    monkeypatch.setenv("FTR_DATABASE_URL", database.url.render_as_string(hide_password=False))
    alembic_command(["-c", str(settings), "upgrade", "head"])
    assert revision(database) == "9999"
    assert every_row(database) == before


def test_foreign_keys_hold_again_after_a_migration(database, add_migration):
    add_migration(MAKE_NULLABLE)
    migrate.upgrade(database)
    with pytest.raises(IntegrityError), database.write() as session:
        session.connection().exec_driver_sql("UPDATE portfolio SET participant = 'NOBODY'")


@pytest.mark.parametrize(
    "body",
    [
        "op.execute('DELETE FROM portfolio_content WHERE sales IS NULL')",
        "op.drop_table('portfolio_content')",
    ],
)
def test_an_undeclared_loss_is_refused_and_nothing_changes(database, add_migration, body):
    before, was = every_row(database), revision(database)
    add_migration(f"op.add_column('hub', sa.Column('extra', sa.Integer()))\n{body}")
    with pytest.raises(Refusal, match=r"9999 would lose \d+ of the \d+ rows of portfolio_content"):
        migrate.upgrade(database)
    assert (every_row(database), revision(database)) == (before, was)


def test_new_rows_do_not_hide_a_loss(database, add_migration):
    add_migration("""op.execute("UPDATE setting SET name = name || '.other'")""")
    with pytest.raises(Refusal, match="rows of setting, which it does not declare"):
        migrate.upgrade(database)


def test_a_declared_loss_is_allowed(database, add_migration):
    add_migration(
        "op.execute('DELETE FROM portfolio_content')",
        "removes_rows = {'portfolio_content': 'A trial.'}",
    )
    migrate.upgrade(database)
    assert every_row(database)["portfolio_content"] == []


def test_a_reference_to_a_missing_row_is_refused(database, add_migration):
    before = every_row(database)
    add_migration("""op.execute("UPDATE portfolio SET participant = 'NOBODY'")""")
    refused = Refusal if database.is_sqlite else IntegrityError
    with pytest.raises(refused, match="participant"):
        migrate.upgrade(database)
    assert every_row(database) == before
