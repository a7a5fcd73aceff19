"""The code of each release, taken from git, so that tests can run it beside today's."""

import io
import subprocess
import sys
import tarfile

import pytest
from sqlalchemy import column, inspect, select, table

from tests.support.command import ROOT, environment

# One commit for each format of stored data. Add a line with each release.
RELEASES = {"0001": "722b645"}


class Release:
    def __init__(self, commit, folder):
        packed = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        if packed.returncode:
            pytest.skip(f"Commit {commit} is not in this checkout: fetch the git history.")
        with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
            archive.extractall(folder, filter="data")
        self.folder = folder

    def python(self, *arguments, **settings):
        return python_in(self.folder, *arguments, **settings)


def python_in(source, *arguments, **settings):
    """Run Python with the packages in the folder `source`, and give what it printed."""
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=source,
        env=environment(PYTHONPATH=source, **settings),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def layout(database):
    """Each table's column names."""
    with database.read() as session:
        tables = inspect(session.connection()).get_multi_columns()
    named = {name: [each["name"] for each in columns] for (_, name), columns in tables.items()}
    return {name: columns for name, columns in named.items() if name != "alembic_version"}


def every_row(database, columns=None):
    """All that is stored, as the database gives it. `columns` is an earlier `layout`."""
    columns = columns or layout(database)
    with database.read() as session:
        return {
            name: sorted(
                map(repr, session.connection().execute(select(*table(name, *map(column, each)).c)))
            )
            for name, each in columns.items()
        }
