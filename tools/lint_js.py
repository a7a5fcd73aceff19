"""Lints JavaScript with Biome, and type-checks it from its JSDoc with tsc.

Every file is checked unless `unchecked-js.txt` lists it, or it is in a `vendor` folder. A checked
file may import a listed one. The imported names must exist, but their type is `any`: what tsc
infers from code with no JSDoc is often wrong. So the tools run on a copy of the project, with
declarations in place of the listed files.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tools.programs import FETCHED, NODE, path_with

_HERE = Path(__file__).parent
_PACKAGES = FETCHED / "npm"
_CONSOLE = "api/web/"
_NOT_SOURCE = {"node_modules", "__pycache__", "build", "dist", "ftr-data", "vendor"}
_SCRIPTS = (".js", ".mjs", ".cjs", ".d.ts")
_DECLARED = re.compile(r"^export (?:async )?(function|class|const|let)\b[ *]*([\w$]+)", re.M)
_LISTED = re.compile(r"^export \{([^}]*)\}", re.M)


def _scripts_in(root: Path) -> set[str]:
    found = set()
    for folder, folders, names in os.walk(root):
        folders[:] = [name for name in folders if name[0] != "." and name not in _NOT_SOURCE]
        found |= {Path(folder, name) for name in names if name.endswith(_SCRIPTS)}
    return {path.relative_to(root).as_posix() for path in found}


def _unchecked() -> set[str]:
    lines = (_HERE / "unchecked-js.txt").read_text().splitlines()
    return {line for line in lines if line and not line.startswith("#")}


def _declarations(source: str) -> str:
    """Each name that a module exports, with the type `any`."""
    declared = {name: kind for kind, name in _DECLARED.findall(source)}
    listed = [entry.split()[-1] for entry in ",".join(_LISTED.findall(source)).split(",") if entry]
    default = ["default"] if re.search(r"^export default\b", source, re.M) else []
    lines = ["declare const _: any;", "export {};"]
    for name in (*declared, *listed, *default):
        if declared.get(name) == "class":  # A real class, so that `instanceof` narrows to it.
            members = "constructor(...a: any[]); [key: string]: any; static [key: string]: any;"
            lines.append(f"export declare class {name} {{ {members} }}")
        else:
            lines.append(f"export {{ _ as {name} }};")
    return "\n".join(lines) + "\n"


def _install(environment: dict[str, str]) -> None:
    wanted, stamp = (_HERE / "package.json").read_text(), _PACKAGES / "installed"
    if not stamp.exists() or stamp.read_text() != wanted:
        _PACKAGES.mkdir(parents=True, exist_ok=True)
        (_PACKAGES / "package.json").write_text(wanted)
        options = ["--no-package-lock", "--no-audit", "--no-fund", "--ignore-scripts"]
        command = ["npm", "install", "--loglevel=error", *options]
        if subprocess.run(command, cwd=_PACKAGES, env=environment, check=False).returncode:
            sys.exit("npm could not install the packages in tools/package.json.")
        stamp.write_text(wanted)


def passes(root: Path, node: Path) -> bool:
    """Print each problem in the scripts under `root`."""
    environment = os.environ | {"PATH": path_with(node)}
    _install(environment)
    scripts = _scripts_in(root)
    checked = sorted(scripts - _unchecked())
    with TemporaryDirectory(prefix="ftr-lint-") as folder:
        copy = Path(folder)
        for name in scripts:
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            if name in checked:
                shutil.copy(root / name, copy / name)
            else:
                source = (root / name).read_text()
                (copy / name).with_suffix(".d.ts").write_text(_declarations(source))
        shutil.copy(_HERE / "biome.json", copy)
        (copy / "node_modules").symlink_to(_PACKAGES / "node_modules")

        commands = [["biome", "lint", "--error-on-warnings", *checked]] if checked else []
        in_browser = [name for name in checked if name.startswith(_CONSOLE)]
        in_node = [name for name in checked if name not in in_browser]
        for name, files, types in (("browser", in_browser, []), ("node", in_node, ["node"])):
            if files:
                project = {"extends": str(_HERE / "tsconfig.json"), "files": files}
                project_file = copy / f"{name}.json"
                project_file.write_text(json.dumps(project | {"compilerOptions": {"types": types}}))
                commands.append(["tsc", "--project", project_file.name])
        statuses = [
            subprocess.call([f"node_modules/.bin/{tool}", *rest], cwd=copy, env=environment)
            for tool, *rest in commands
        ]
    print(f"JavaScript: {len(checked)} checked, and {len(scripts) - len(checked)} exempt.")
    return not any(statuses)


def main() -> None:
    if node := NODE.fetch():
        sys.exit(not passes(_HERE.parent, node))
    print(f"The JavaScript was not checked. {NODE.advice}")


if __name__ == "__main__":
    main()
