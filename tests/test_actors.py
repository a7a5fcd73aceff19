"""Every transaction in the project names its actor, since the default has every staff scope.

The scan here covers code that no test runs, such as benchmarks. It knows a market by its name.
A market under any other name is caught as it runs, because pytest makes the warning an error.
"""

import ast
import re
from pathlib import Path

import pytest

from services.actor import SYSTEM

ROOT = Path(__file__).parent.parent
_A_MARKET = re.compile(r"(market|\bmarket_in\(.*\)|market\(.*\))$", re.IGNORECASE)


def lines_with_no_actor(source):
    return [
        call.lineno
        for call in ast.walk(ast.parse(source))
        if isinstance(call, ast.Call)
        and isinstance(call.func, ast.Attribute)
        and call.func.attr in ("read", "write")
        and not (call.args or call.keywords)
        and _A_MARKET.search(ast.unparse(call.func.value))
    ]


def test_the_scan_finds_a_call_with_no_actor():
    bad = ["market.read()", "self._market.write()", "market_in(d).read()", "Market(c).write()"]
    good = ["market.read(SYSTEM)", "market.write(actor=a)", "market.database.read()", "f.read()"]
    assert sorted(lines_with_no_actor("\n".join(bad + good))) == [1, 2, 3, 4]


def test_every_call_names_its_actor():
    # A folder with pyvenv.cfg is an environment, and holds other people's code.
    folders = [f for f in ROOT.glob("[!.]*/") if not (f / "pyvenv.cfg").exists()]
    sources = {path: path.read_text() for folder in folders for path in folder.rglob("*.py")}
    assert ROOT / "benchmarks/bidders.py" in sources
    assert [
        f"{path.relative_to(ROOT)}:{line}"
        for path, source in sources.items()
        if re.search(r"\.(read|write)\(\s*\)", source)
        for line in lines_with_no_actor(source)
    ] == []


@pytest.mark.parametrize("method", ["read", "write"])
def test_leaving_the_actor_out_still_works_and_warns_at_the_call(market, method):
    begin = getattr(market, method)
    with pytest.warns(DeprecationWarning, match="Name the actor") as caught, begin() as tx:
        assert tx.actor == SYSTEM
    assert [warning.filename for warning in caught] == [__file__]


def test_the_warning_fails_any_other_test(market):
    begin = market.read
    with pytest.raises(DeprecationWarning), begin():
        pass
