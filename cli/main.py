"""The entry point: gathers the commands, and turns a refusal into one message and status 2."""

import importlib
import os
import pkgutil
import sys

import typer

from cli import commands
from domain.errors import Refusal


def build() -> typer.Typer:
    app = typer.Typer(
        name="ftr",
        help="New Zealand's market in Financial Transmission Rights.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    for module in pkgutil.iter_modules(commands.__path__):
        app.add_typer(importlib.import_module(f"{commands.__name__}.{module.name}").app)
    return app


def use_one_maths_thread() -> None:
    """Call before numpy loads. Our matrices are small, and on a busy machine threads only wait."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def main() -> None:
    use_one_maths_thread()
    try:
        build()(prog_name="ftr")
    except Refusal as refused:
        print(f"Error: {refused}", file=sys.stderr)
        sys.exit(2)
    except UnicodeEncodeError as error:
        # Python lets bytes that are not text in, as lone surrogates, until something stores them.
        if error.reason != "surrogates not allowed":
            raise
        print("Error: An argument or the input is not UTF-8 text.", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"Error: {place}{error.strerror or error}", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        from sqlalchemy.exc import OperationalError

        if not isinstance(error, OperationalError):
            raise
        # Such as a full disk, or a server that went away. Later lines can quote a row.
        cause = str(error.orig).partition("\n")[0]
        print(f"Error: A database could not be read or written: {cause}", file=sys.stderr)
        sys.exit(2)
