"""Runs the real `ftr` command."""

import subprocess
from tempfile import TemporaryFile

from tests.support.warm_start import FTR, ROOT, environment, start

__all__ = ["FTR", "ROOT", "environment", "ftr"]


def ftr(*arguments, cwd=ROOT, env=None, input=None, cold=False):
    command = [*FTR, *map(str, arguments)]
    with TemporaryFile("w+") as stdin, TemporaryFile("w+") as out, TemporaryFile("w+") as err:
        stdin.write(input or "")
        stdin.seek(0)
        options = {"stdin": stdin, "stdout": out, "stderr": err, "cold": cold}
        process = start(command, cwd=cwd, env=environment(**(env or {})), **options)
        try:
            status = process.wait(300)
        finally:
            process.kill()
        out.seek(0)
        err.seek(0)
        return subprocess.CompletedProcess(command, status, out.read(), err.read())
