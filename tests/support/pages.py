"""Follows a page of the docs as a reader would, against the real processes.

docs/guides/README.md gives the reader's side of these conventions. `<!-- now: TIME -->` stands for
waiting until then, in a real market.
"""

import json
import re
import shlex
import subprocess
import sys
import time
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import datetime

from cli.remote import faults_in
from cli.sandbox import CREDENTIALS
from tests.support.command import FTR, ROOT, environment
from tests.support.processes import Server

DOCS = ROOT / "docs"
PAGES = sorted([ROOT / "README.md", *DOCS.rglob("*.md")])

_EXAMPLE = re.compile(
    r"^```(?P<kind>graphql|sh|console)\n(?P<text>.*?)^```\n(?:\n```json\n(?P<shown>.*?)^```$)?"
    r"|^<!-- now: (?P<now>\S+) -->$",
    re.S | re.M,
)


@dataclass
class Example:
    line: int
    kind: str
    text: str
    shown: str | None


def examples_in(page):
    text = page.read_text()
    for found in _EXAMPLE.finditer(text):
        line = text.count("\n", 0, found.start()) + 1
        yield Example(line, found["kind"] or "now", found["now"] or found["text"], found["shown"])


def matches(shown, actual):
    """Equal, except that … in shown text stands for anything."""
    if isinstance(shown, dict) and isinstance(actual, dict):
        return shown.keys() == actual.keys() and all(matches(shown[k], actual[k]) for k in shown)
    if isinstance(shown, list) and isinstance(actual, list):
        return len(shown) == len(actual) and all(map(matches, shown, actual))
    if isinstance(shown, str) and isinstance(actual, str):
        return bool(re.fullmatch(".+".join(map(re.escape, shown.split("…"))), actual, re.S))
    return shown == actual and isinstance(shown, bool) == isinstance(actual, bool)


def _named_values(answer):
    for key, value in answer.items() if isinstance(answer, dict) else enumerate(answer):
        if isinstance(value, dict | list):
            yield from _named_values(value)
        else:
            yield key, value


class Reader(ExitStack):
    """One reader's folder and shell. Without a sandbox, the page must start its own server."""

    def __init__(self, folder, sandbox=None):
        super().__init__()
        self.folder, self.server, self.values, self.differences = folder, sandbox, {}, []
        self.credentials = sandbox and sandbox.data / "credentials.json"
        tools = folder / ".bin"
        tools.mkdir(parents=True)
        for name, command in (("ftr", FTR), ("python", [sys.executable])):
            (tools / name).write_text(f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n')
            (tools / name).chmod(0o755)
        (folder / "examples").symlink_to(ROOT / "examples")
        self.env = {"PATH": f"{tools}:{environment()['PATH']}", "no_proxy": "127.0.0.1"}
        self._offset_file = folder / ".clock"
        self._offset_file.write_text("0")

    def follow(self, example):
        """An error fails at once. An answer that is not the one shown goes into `differences`."""
        if example.kind == "now":
            self._wait_until(datetime.fromisoformat(example.text))
        elif example.kind == "console":
            self._transcript(example)
        else:
            answer = self.shell(example.text) if example.kind == "sh" else self._operation(example)
            if example.shown:
                answer = json.loads(answer) if example.kind == "sh" else answer
                self._compare(example, json.loads(example.shown), answer)
                self.values |= dict(reversed(list(_named_values(answer))))

    def shell(self, script):
        if script.startswith(("ftr serve", "ftr demo --from")):
            return self._serve(shlex.split(script, comments=True)[1:])
        where = {
            "FTR_URL": self.server and self.server.url,
            "FTR_CREDENTIALS": self.credentials,
        }
        done = subprocess.run(
            ["bash", "-euo", "pipefail", "-c", script],
            cwd=self.folder,
            env=environment(**self.env, **{k: v for k, v in where.items() if v}),
            input="a made-up password\n",
            capture_output=True,
            text=True,
            timeout=300,
            check=False,
        )
        assert done.returncode == 0, f"{script}\n{done.stdout}{done.stderr}"
        return done.stdout

    def _serve(self, arguments):
        env = {
            "PYTHONPATH": f"{ROOT}:{ROOT / 'tests/support/moved_clock'}",
            "CLOCK_OFFSET_FILE": self._offset_file,
        }
        server = Server(self.folder / f".{arguments[0]}.log", *arguments, env=env, cwd=self.folder)
        self.server = self.enter_context(server)
        if arguments[0] == "demo":
            self.credentials = self.folder / arguments[arguments.index("--data") + 1] / CREDENTIALS
        return server.output

    def _wait_until(self, instant):
        draft = self._offset_file.with_suffix(".new")
        draft.write_text(str(instant.timestamp() - time.time()))
        draft.replace(self._offset_file)

    def _transcript(self, example):
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", example.text, re.M):
            if command.startswith("cat "):
                (self.folder / command.removeprefix("cat ")).write_text(shown)
            else:
                self._compare(example, shown, self.shell(command))

    def _operation(self, example):
        api = self.server.api
        if role := re.match(r"# as (\S+)", example.text):
            if self.credentials:
                api = self.server.sign_in(json.loads(self.credentials.read_text())[role[1]])
            else:
                api = self.server.sign_in(json.loads((self.folder / f"{role[1]}.json").read_text()))
        variables = {name: self.values[name] for name in re.findall(r"\$(\w+):", example.text)}
        if re.search(r"^subscription\b", example.text, re.M):
            return self._awaited(api, example, variables)
        answer = api.send(example.text, **variables)
        assert not faults_in(answer), f"{example.text}\n{answer}"
        return answer["data"]

    def _awaited(self, api, example, variables):
        """Follow the stream until the event that the page shows."""
        ((name, shown),) = json.loads(example.shown).items()
        passed = []
        with api.subscribe(example.text, **variables) as receive:
            while not (passed and matches(shown, passed[-1])):
                try:
                    passed.append(receive())
                except TimeoutError:
                    raise AssertionError(f"{shown} did not come. These did: {passed}") from None
                assert "errors" not in passed[-1], passed[-1]
        return {name: passed[-1]}

    def _compare(self, example, shown, actual):
        if not matches(shown, actual):
            self.differences.append((example.line, actual))
