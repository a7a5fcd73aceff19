"""Starts `ftr` commands by forking a process that has already imported the product.

Importing takes seconds, and the tests run hundreds of commands. Each is still a process of its
own, with its own arguments, settings, folder, streams, signals and exit status. The pages' shell
examples, the installation tests, the sandbox's build and each server's own worker start from
nothing, so they find a missing import. `FTR_TEST_COLD_START=1` makes every command do so.
"""

import json
import os
import re
import select
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[2]
FTR = [sys.executable, "-m", "cli"]


def environment(**more):
    """This environment without its FTR_* settings, so that a test never finds a real market."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("FTR_")}
    return kept | {"PYTHONPATH": str(ROOT)} | {name: str(value) for name, value in more.items()}


def _read_at_import(env):
    """The variables that Python or a library may read before a command begins."""
    return {name: env[name] for name in env if not name.startswith(("FTR_", "PYTEST_"))}


_USUAL = environment()


@cache
def _parent():
    """It ends when this process does, because its socket closes."""
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with theirs, open(os.devnull, "r+b") as nothing:  # noqa: PTH123
        command = [sys.executable, "-m", "tests.support.warm_parent", str(theirs.fileno())]
        options = {"stdin": nothing, "stdout": nothing, "pass_fds": [theirs.fileno()]}
        return ours, subprocess.Popen(command, cwd=ROOT, env=_USUAL, **options)


class _Forked:
    """As much of `subprocess.Popen` as the tests use."""

    returncode = None

    def __init__(self, command, cwd, env, streams):
        self.args = command
        umask = re.search(r"Umask:\s*(\d+)", Path("/proc/self/status").read_text())[1]
        request = {"arguments": command[len(FTR) :], "env": env, "umask": int(umask, 8)}
        message = json.dumps(request | {"cwd": str(Path(cwd).absolute())}).encode()
        ours, theirs = os.pipe()
        self._report = os.fdopen(ours, "rb", buffering=0)
        socket.send_fds(_parent()[0], [message], [theirs, *(each.fileno() for each in streams)])
        os.close(theirs)
        line = self._report.readline()
        assert line, "The product could not be imported. The captured stderr says why."
        self.pid = int(line)

    def _ended_within(self, seconds):
        if self.returncode is None:
            waiting = select.poll()
            waiting.register(self._report)
            if waiting.poll(None if seconds is None else seconds * 1000):
                with self._report:
                    self.returncode = int(self._report.readline())
        return self.returncode

    def poll(self):
        return self._ended_within(0)

    def wait(self, timeout=None):
        if self._ended_within(timeout) is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.returncode

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def start(command, *, cwd, env, stdin, stdout, stderr, cold=False):
    """As `subprocess.Popen`, with open files for streams. Only a usual `ftr` command is forked."""
    cold = cold or os.environ.get("FTR_TEST_COLD_START") or command[: len(FTR)] != FTR
    if cold or _read_at_import(env) != _read_at_import(_USUAL):
        streams = {"stdin": stdin, "stdout": stdout, "stderr": stderr}
        return subprocess.Popen(command, cwd=cwd, env=env, **streams)
    return _Forked(command, cwd, env, (stdin, stdout, stderr))
