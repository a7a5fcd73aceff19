"""No file imports itself by way of others, even through an import inside a function."""

import re
import tomllib
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

ROOT = Path(__file__).parent.parent
_JS_IMPORT = re.compile(r"""(?:\bfrom|\bimport)\s*\(?\s*["'](\.[^"']+)["']""")


def assert_no_circle(imports):
    assert any(imports.values())
    TopologicalSorter(imports).prepare()  # Its error names the files of the circle.


def test_python_files():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    graph = grimp.build_graph(*settings["tool"]["importlinter"]["root_packages"], cache_dir=None)
    assert_no_circle({m: graph.find_modules_directly_imported_by(m) for m in graph.modules})


def test_the_consoles_files():
    assert_no_circle(
        {
            path.resolve(): {
                (path.parent / name).resolve() for name in _JS_IMPORT.findall(path.read_text())
            }
            for path in (ROOT / "api/web").rglob("*.js")
        }
    )
