"""Finds the programs that the tests and the linter run, and fetches those that are missing.

The machine's own copy comes first. `python -m tools.programs` puts conda-forge's builds of the
rest in `.tools/`, if micromamba is installed.
"""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

FETCHED = Path(__file__).parents[1] / ".tools"


@dataclass(frozen=True, kw_only=True)
class Program:
    title: str
    commands: tuple[str, ...]
    """Any one of these will do."""
    debian: str
    conda: str | None = None
    """None if it is never fetched."""
    folders: tuple[str, ...] = ()
    """Patterns for the folders off the PATH in which distributions put it."""
    companion: str | None = None
    """A command that must be in the same folder, and that distributions package separately."""

    @property
    def _prefix(self) -> Path:
        return FETCHED / self.commands[0]

    def find(self) -> Path | None:
        elsewhere = [folder for pattern in self.folders for folder in Path("/").glob(pattern)]
        elsewhere.sort(key=lambda folder: [int(n) for n in re.findall(r"\d+", str(folder))])
        for folder in (*os.get_exec_path(), *reversed(elsewhere), self._prefix / "bin"):
            if self.companion is None or shutil.which(self.companion, path=folder):
                for command in self.commands:
                    if found := shutil.which(command, path=folder):
                        return Path(found).absolute()
        return None

    def fetch(self) -> Path | None:
        """As `find`, after trying micromamba if the program is missing."""
        if not self.find():
            self.fetch_into(self._prefix)
        return self.find()

    def fetch_into(self, prefix: Path) -> bool:
        """Whether conda-forge's build could be put there. It cannot be moved afterwards."""
        if not self.conda or not (micromamba := shutil.which("micromamba")):
            return False
        print(f"Fetching {self.title} from conda-forge into {prefix}.", flush=True)
        command = [micromamba, "create", "--yes", "--quiet", "--prefix", str(prefix)]
        command += ["--override-channels", "--channel", "conda-forge", self.conda]
        if failed := subprocess.run(command, check=False).returncode:
            shutil.rmtree(prefix, ignore_errors=True)
        return not failed

    @property
    def advice(self) -> str:
        advice = f"{self.title} was not found. Install it (on Debian: apt install {self.debian})"
        return advice + (", or install micromamba and run make again." if self.conda else ".")


POSTGRESQL = Program(
    title="PostgreSQL",
    commands=("postgres",),
    companion="initdb",
    debian="postgresql",
    conda="postgresql",
    folders=("usr/lib/postgresql/*/bin", "usr/pgsql-*/bin"),
)
NODE = Program(
    title="Node.js with npm",
    commands=("node",),
    companion="npm",
    debian="nodejs npm",
    conda="nodejs",
)
VALKEY = Program(
    title="Valkey or Redis",
    commands=("valkey-server", "redis-server"),
    debian="redis-server",
    conda="valkey-server",
)
CHROMIUM = Program(
    title="Chromium",
    # The headless shell is the same engine, and starts and draws with far less work.
    commands=("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"),
    debian="chromium-headless-shell",
)
NGINX = Program(title="nginx", commands=("nginx",), debian="nginx-light", folders=("usr/sbin",))
PGBOUNCER = Program(
    title="PgBouncer", commands=("pgbouncer",), debian="pgbouncer", folders=("usr/sbin",)
)


def path_with(program: Path) -> str:
    """A PATH on which a program's companions find it, as npm must find Node.js."""
    return os.pathsep.join([str(program.parent), *os.get_exec_path()])


def main(arguments: list[str]) -> None:
    if arguments == ["--missing-debian-packages"]:
        every = (POSTGRESQL, NODE, VALKEY, CHROMIUM, NGINX, PGBOUNCER)
        print(*(program.debian for program in every if not program.find()))
    elif arguments:
        sys.exit("Usage: python -m tools.programs [--missing-debian-packages]")
    else:
        for program in (POSTGRESQL, NODE, VALKEY):
            if not program.fetch():
                print(program.advice)


if __name__ == "__main__":
    main(sys.argv[1:])
