"""A real nginx and a real PgBouncer, each with its files in a temporary folder."""

import ipaddress
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.processes import wait_for
from tools.programs import NGINX, PGBOUNCER

# Neither program will do its work as root.
_USER = "nobody" if os.geteuid() == 0 else None


def free_ports(count):
    listeners = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [listener.getsockname()[1] for listener in listeners]
    for listener in listeners:
        listener.close()
    return ports


@contextmanager
def _folder():
    with tempfile.TemporaryDirectory(prefix="ftr-proxy-") as name:
        if _USER:
            shutil.chown(name, _USER)
        yield Path(name)


@contextmanager
def _running(command, folder, ready):
    log = folder / "output"
    with log.open("w") as output:
        process = subprocess.Popen(command, user=_USER, cwd=folder, stdout=output, stderr=output)
    try:
        wait_for(lambda: process.poll() is not None or ready.exists(), what=command[0])
        assert process.poll() is None, log.read_text()
        yield
    finally:
        process.terminate()
        process.wait(30)


def _write_certificate(folder):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=A made-up market")
    loopback = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now, now + timedelta(days=1))
        .add_extension(loopback, critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    (folder / "ftr.pem").write_bytes(certificate.public_bytes(pem))
    (folder / "ftr.key").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )


@contextmanager
def nginx(site):
    """Runs a site's configuration in a folder that has ftr.pem and ftr.key. Gives that folder."""
    program = NGINX.find() or pytest.skip(NGINX.advice)
    with _folder() as folder:
        _write_certificate(folder)
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        temporary = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
        (folder / "nginx.conf").write_text(
            "daemon off; pid nginx.pid; events {}\n"
            f"http {{ access_log off; {temporary}\n{site}\n}}"
        )
        command = [program, "-p", folder, "-e", "stderr", "-c", folder / "nginx.conf"]
        with _running(command, folder, folder / "nginx.pid"):
            yield folder


@contextmanager
def pgbouncer(postgres, name):
    """Pools one database by transaction, over five connections. Gives its URL."""
    program = PGBOUNCER.find() or pytest.skip(PGBOUNCER.advice)
    with _folder() as folder:
        (folder / "pgbouncer.ini").write_text(
            f"[databases]\n{name} = host={postgres.folder} user=ftr\n"
            f"[pgbouncer]\nunix_socket_dir = {folder}\nlisten_port = 5432\nauth_type = any\n"
            "pool_mode = transaction\ndefault_pool_size = 5\nserver_round_robin = 1\n"
        )
        with _running([program, "pgbouncer.ini"], folder, folder / ".s.PGSQL.5432"):
            yield f"postgresql://ftr@/{name}?host={folder}"
