"""A program that was written against a release still finds everything that it used."""

import json

import graphql
import pytest

from tests.releases import surface
from tests.support.command import ROOT
from tests.support.released import RELEASES, Release, python_in

BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(scope="module", params=RELEASES)
def release(request, tmp_path_factory):
    return Release(RELEASES[request.param], tmp_path_factory.mktemp("release"))


@pytest.fixture(scope="module")
def then(release):
    return json.loads(release.python(surface.__file__))


@pytest.fixture(scope="module")
def now():
    return json.loads(python_in(ROOT, surface.__file__, "--today"))


def accepts_every_call(old, new):
    """Each parameter is its name, its kind, and whether it has a default."""
    positions = [[name for name, kind, _ in each if kind in BY_POSITION] for each in (old, new)]
    was_optional = {name: optional for name, _, optional in old}
    required = [name for name, kind, optional in new if not optional and "VAR_" not in kind]
    return (
        positions[1][: len(positions[0])] == positions[0]
        and was_optional.keys() <= {name for name, _, _ in new}
        and all(was_optional.get(name) is False for name in required)
    )


def test_a_call_is_broken_by_a_new_required_parameter_or_a_new_order():
    a, b = ["a", "POSITIONAL_OR_KEYWORD", False], ["b", "POSITIONAL_OR_KEYWORD", True]
    assert accepts_every_call([a], [a, b])
    assert not accepts_every_call([b], [b, ["a", "KEYWORD_ONLY", False]])
    assert not accepts_every_call([a, b], [b, a])
    assert not accepts_every_call([a, b], [a])


def test_python_names_keep_their_import_paths(then, now):
    assert len(then["python"]) > 2000
    assert sorted(then["python"].keys() - now["python"].keys()) == []


def test_functions_and_classes_keep_their_arguments(then, now):
    broken = [
        name
        for name, old in then["python"].items()
        if old is not None
        and (new := now["python"].get(name)) is not None
        and not accepts_every_call(old, new)
    ]
    assert broken == []


@pytest.mark.parametrize("kind", ["commands", "routes", "settings", "codes"])
def test_other_names_remain(then, now, kind):
    assert len(then["lists"][kind]) > 10
    assert sorted(set(then["lists"][kind]) - set(now["lists"][kind])) == []


def test_the_schema_only_grows(release):
    old, new = (
        graphql.build_schema((folder / "schema.graphql").read_text())
        for folder in (release.folder, ROOT)
    )
    assert [change.description for change in graphql.find_breaking_changes(old, new)] == []
