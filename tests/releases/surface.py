"""Prints, as JSON, the names that programs can rely on in the packages on the path."""

import ast
import importlib
import inspect
import json
import re
import sys
from enum import Enum
from pathlib import Path

import typer.main

PACKAGES = ("api", "cli", "domain", "formats", "ftr_market", "services", "store", "workers")
CODE = {False: r'(?:refusal|Fault)\(\s*"([A-Z_]+)"', True: r"\b([A-Z][A-Z_]+)\b"}


def sources():
    for package in PACKAGES:
        for path in sorted(Path(package).rglob("*.py")):
            if path.name != "__main__.py":
                yield ".".join(path.with_suffix("").parts).removesuffix(".__init__"), path


def defined_in(path):
    """Public functions, classes and constants, and what a package's front page passes on."""
    for node in ast.parse(path.read_text()).body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                names = [each.id for each in ast.walk(target) if isinstance(each, ast.Name)]
                yield from ast.literal_eval(node.value) if names == ["__all__"] else names


def parameters(thing):
    try:
        found = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[each.name, each.kind.name, each.default is not each.empty] for each in found]


def names(module, public):
    for name in public:
        if name.startswith("_") or not hasattr(module, name):
            continue
        thing = getattr(module, name)
        is_ours = str(getattr(thing, "__module__", "")).partition(".")[0] in PACKAGES
        is_called = inspect.isfunction(thing) or inspect.isclass(thing)
        is_enum = inspect.isclass(thing) and issubclass(thing, Enum)
        yield name, parameters(thing) if is_ours and is_called and not is_enum else None
        if is_ours and inspect.isclass(thing):
            ours = [c for c in thing.__mro__ if c.__module__.partition(".")[0] in PACKAGES]
            for member, value in [item for c in reversed(ours) for item in vars(c).items()]:
                if not member.startswith("_"):
                    is_method = inspect.isfunction(value)
                    yield f"{name}.{member}", parameters(value) if is_method else None


def commands(command, words="ftr"):
    yield words
    for parameter in command.params:
        yield from (f"{words} {flag}" for flag in (*parameter.opts, *parameter.secondary_opts))
    for name, below in getattr(command, "commands", {}).items():
        yield from commands(below, f"{words} {name}")


def main(today):
    """`today` also counts imports, since a name that has moved is imported by its old module."""
    from api.app import create_app
    from cli.main import build
    from services.config import Config
    from services.market import Market

    found, codes = {}, set()
    for name, path in sources():
        module = importlib.import_module(name)
        public = {*defined_in(path), *(dir(module) if today else ())}
        found |= {f"{name}:{each}": signature for each, signature in names(module, public)}
        codes |= set(re.findall(CODE[today], path.read_text()))
    app = create_app(Market(Config()))
    routes = [f"{m} {r.path}" for r in app.routes for m in getattr(r, "methods", None) or ["ANY"]]
    lists = {
        "commands": list(commands(typer.main.get_command(build()))),
        "routes": routes,
        "settings": list(Config.model_fields),
        "codes": sorted(codes),
    }
    print(json.dumps({"python": found, "lists": lists}))


if __name__ == "__main__":
    main("--today" in sys.argv)
