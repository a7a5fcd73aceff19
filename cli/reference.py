"""The reference page of commands and settings: `python -m cli.reference > docs/commands.md`."""

from collections.abc import Iterator
from typing import Any

import typer

from cli.main import build
from services.config import Config

_PAGE = """\
# Commands and settings

This page is generated from the source by `make docs`.

## Commands

Add `--help` to a command to see its arguments and flags.

{commands}

## Settings

Each setting is an environment variable. [Limits](limits.md#requests) has those that limit requests.

| Setting | Default | Meaning |
|---|---|---|
{settings}
"""
# The page of limits gives these, with the error that each one causes.
_AMONG_THE_LIMITS = (
    "max_request_bytes",
    "max_query_cost",
    "requests_per_minute",
    "subscriptions_per_caller",
)


def _command_lines(command: Any, words: str) -> Iterator[str]:
    if not hasattr(command, "commands"):
        first_sentence = " ".join(command.help.split()).partition(". ")[0].rstrip(".")
        yield f"- `{words}`: {first_sentence}."
        return
    for name in sorted(command.commands):
        yield from _command_lines(command.commands[name], f"{words} {name}")


def _setting_rows() -> Iterator[str]:
    for name, field in Config.model_fields.items():
        if name in _AMONG_THE_LIMITS:
            continue
        if not field.description:
            raise ValueError(f"Config.{name} needs a description.")
        default = "" if field.default in (None, "") else f" `{field.default}`"
        yield f"| `FTR_{name.upper()}` |{default} | {field.description} |"


def reference_page() -> str:
    commands = _command_lines(typer.main.get_command(build()), "ftr")
    return _PAGE.format(commands="\n".join(commands), settings="\n".join(_setting_rows()))


if __name__ == "__main__":
    print(reference_page(), end="")
