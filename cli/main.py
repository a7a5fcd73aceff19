"""The entry point: gathers the commands, and turns a refusal into one message and status 2."""

import gc
import os
import sys
from typing import Annotated

import typer

from cli.file_notes import tell_of_file_notes
from domain.errors import Refusal


def _show_version(wanted: bool) -> None:
    if wanted:
        from ftr_market import __version__

        print(f"ftr {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """The options that come before a command."""


def build() -> typer.Typer:
    app = typer.Typer(
        name="ftr",
        help="New Zealand's market in Financial Transmission Rights.",
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    # Imported here, so that `use_one_maths_thread` can run before anything loads numpy.
    from cli.command_list import COMMANDS

    for commands in COMMANDS:
        app.add_typer(commands)
    return app


def use_one_maths_thread() -> None:
    """Call before numpy loads. Our matrices are small, and on a busy machine threads only wait."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def main() -> None:
    use_one_maths_thread()
    gc.set_threshold(20_000)  # By default, a sixth of start-up goes on collecting during imports.
    tell_of_file_notes()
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
