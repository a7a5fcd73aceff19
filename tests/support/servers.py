"""A real Valkey and a real PostgreSQL, on Unix sockets in temporary folders."""

import os
import shutil
import subprocess
import tempfile
import time
from functools import cache
from pathlib import Path

import psycopg
import pytest
from redis import Redis, RedisError

from cli.supervisor import valkey_program
from tools.programs import POSTGRESQL


class Valkey:
    def __init__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="ftr-valkey-"))
        self.url = f"unix://{self.folder}/valkey.sock"
        self.start()

    def start(self):
        options = ["--port", "0", "--unixsocket", self.folder / "valkey.sock", "--save", ""]
        self.server = subprocess.Popen(
            [valkey_program(), *options], cwd=self.folder, stdout=subprocess.DEVNULL
        )
        deadline = time.monotonic() + 60
        while not self._answers():
            assert self.server.poll() is None and time.monotonic() < deadline, "Valkey failed."
            time.sleep(0.01)

    def _answers(self):
        try:
            with Redis.from_url(self.url) as redis:
                return redis.ping()
        except RedisError:
            return False

    def stop(self):
        self.server.kill()
        self.server.wait()

    def close(self):
        self.stop()
        shutil.rmtree(self.folder)


@cache
def _fetched_for_anyone():
    """Another PostgreSQL, for when the one found is in a folder that only root may enter."""
    folder = tempfile.TemporaryDirectory(prefix="ftr-postgres-programs-")
    Path(folder.name).chmod(0o755)
    if not POSTGRESQL.fetch_into(Path(folder.name, "postgres")):
        pytest.skip("PostgreSQL cannot run as root, and other users cannot reach its programs.")
    return folder


class Postgres:
    def __init__(self, durable=False):
        self.bin = (POSTGRESQL.find() or pytest.skip(POSTGRESQL.advice)).resolve().parent
        self.folder = Path(tempfile.mkdtemp(prefix="ftr-postgres-"))
        self.options = f"-k {self.folder} -h '' -N 200" + ("" if durable else " -F")
        self.user = None
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            self.user = "nobody"
            shutil.chown(self.folder, self.user)
            if any(not parent.stat().st_mode & 0o001 for parent in self.bin.parents):
                self.bin = Path(_fetched_for_anyone().name, "postgres/bin")
        self._run("initdb", "-U", "ftr", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        self.start()

    def start(self):
        self._run("pg_ctl", "start", "-w", "-l", self.folder / "log", "-o", self.options)

    def stop(self):
        self._run("pg_ctl", "stop", "-w", "-m", "immediate")

    def close(self):
        self.stop()
        shutil.rmtree(self.folder)

    def url(self, name):
        return f"postgresql://ftr@/{name}?host={self.folder}"

    def create(self, name, template="template1"):
        self._sql(f"CREATE DATABASE {name} TEMPLATE {template}")
        return self.url(name)

    def drop(self, name):
        self._sql(f"DROP DATABASE {name} WITH (FORCE)")

    def _sql(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(statement)

    def _run(self, program, *arguments):
        command = [self.bin / program, "-D", self.folder / "data", *arguments]
        subprocess.run(
            command, user=self.user, cwd=self.folder, check=True, stdout=subprocess.DEVNULL
        )
