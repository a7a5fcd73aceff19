import shutil

import pytest

from tests.support.command import ROOT
from tools import lint_js
from tools.programs import NODE

GOOD = """import { h } from "./core/dom.js";
import { Refusal } from "./core/errors.js";
import notices from "./views/public/notices.js";

/** @param {number} mw @param {unknown} error */
export const show = (mw, error) =>
  h("p", mw.toFixed(1), notices, error instanceof Refusal && error.code);
"""


@pytest.fixture
def passes(tmp_path):
    node = NODE.find() or pytest.skip(NODE.advice)
    for name in ("core/dom.js", "core/errors.js", "views/public/notices.js"):
        (tmp_path / "api/web" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / "api/web" / name, tmp_path / "api/web" / name)

    def passes(source, name="api/web/new.js"):
        (tmp_path / name).write_text(source)
        return lint_js.passes(tmp_path, node)

    return passes


def test_a_typed_file_may_import_exempt_ones_and_a_script_may_use_node(passes):
    assert passes(GOOD)
    assert passes('import { argv } from "node:process";\n\nconsole.log(argv);\n', "script.js")


@pytest.mark.parametrize(
    ("right", "wrong", "complaint"),
    [
        ("{number} mw", "{string} mw", "TS2551"),
        ("@param {number} mw", "", "TS7006"),
        ("{ h }", "{ html as h }", "TS2305"),
        ("toFixed(1)", "toFixed(1) == '0.0'", "noDoubleEquals"),
    ],
)
def test_a_new_file_is_checked_without_being_listed(passes, capfd, right, wrong, complaint):
    assert not passes(GOOD.replace(right, wrong))
    assert complaint in "".join(capfd.readouterr())
