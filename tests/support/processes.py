"""The real processes, started as a user starts them, on loopback."""

import json
import os
import re
import subprocess
import time
from contextlib import contextmanager, suppress

import httpx
import psutil
from websockets.sync.client import connect

from tests.support.api import Api
from tests.support.command import FTR, ROOT, environment
from tests.support.warm_start import start


def running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_for(check, seconds=90, what="the condition"):
    """Poll until `check` gives something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (value := check()):
        assert time.monotonic() < deadline, f"Waited {seconds} s for {what}."
        time.sleep(0.05)
    return value


class _Socket:
    def __init__(self, socket):
        self.socket = socket

    def send_json(self, message):
        self.socket.send(json.dumps(message))

    def receive_json(self):
        return json.loads(self.socket.recv(timeout=120))


class _Client(httpx.Client):
    @contextmanager
    def websocket_connect(self, path, protocols):
        url = str(self.base_url.copy_with(scheme="ws", path=path))
        options = {"proxy": None, "max_size": None, "compression": None, "ping_interval": None}
        with connect(url, subprotocols=protocols, **options) as socket:
            yield _Socket(socket)


class Process:
    """One `ftr` command, with its output in a file. As a context, it leaves nothing behind."""

    def __init__(self, log, *arguments, env=None, command=FTR, cwd=ROOT, cold=False):
        self.log, self.arguments = log, [*command, *map(str, arguments)]
        self.env, self.cwd, self.cold = environment(**(env or {})), cwd, cold
        self.start()

    def start(self):
        with self.log.open("a") as log, open(os.devnull) as nothing:  # noqa: PTH123
            self._from = log.tell()
            streams = {"stdin": nothing, "stdout": log, "stderr": log}
            self.process = start(
                self.arguments, cwd=self.cwd, env=self.env, cold=self.cold, **streams
            )

    @property
    def output(self):
        """Since it last started."""
        return self.log.read_bytes()[self._from :].decode(errors="replace")

    def family(self):
        with suppress(psutil.NoSuchProcess):
            parent = psutil.Process(self.process.pid)
            return [parent, *parent.children(recursive=True)]
        return []

    def kill(self):
        """SIGKILL it and all that it started, as a power cut would."""
        for member in self.family() if self.process.poll() is None else []:
            with suppress(psutil.NoSuchProcess):
                member.kill()
        self.process.wait()

    def stop(self):
        if self.process.poll() is None:
            self.process.terminate()
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(30)
        self.kill()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


class Server(Process):
    """`ftr serve` or `ftr demo`, ready for requests. Started again, it keeps its port."""

    url = None

    def start(self):
        if self.url is None:
            self.arguments += ["--port", "0"]
        else:
            self.arguments[-1] = self.url.rpartition(":")[2]
        super().start()

        def announced():
            assert self.process.poll() is None, self.output
            return re.search(r"is at (http://\S+)", self.output)

        try:
            self.url = wait_for(announced, 300, "the server")[1]
        except BaseException:
            self.kill()
            raise
        self.client = _Client(base_url=self.url, timeout=120, trust_env=False)
        self.api = Api(None, self.client)

    def sign_in(self, credentials):
        form = {"grant_type": "client_credentials"}
        auth = (credentials["client_id"], credentials["client_secret"])
        answer = self.client.post("/oauth/token", data=form, auth=auth)
        assert answer.status_code == 200, answer.text
        return Api(None, self.client, answer.json()["access_token"])


class Sandbox(Server):
    def __init__(self, folder, *arguments, **options):
        self.data = folder / "sandbox"
        super().__init__(folder / "demo.log", "demo", "--data", self.data, *arguments, **options)

    def as_(self, role):
        return self.sign_in(json.loads((self.data / "credentials.json").read_text())[role])
