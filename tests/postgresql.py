"""A PostgreSQL server of the tests' own, on loopback, in a temporary folder."""

import os
import shutil
import socket
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

USER, PASSWORD = "mro_reader", "only-for-this-test"


class Server:
    def __init__(self, programs, folder):
        self._programs, self._folder = programs, folder
        # PostgreSQL refuses to run as root.
        self._as = {"user": "nobody"} if hasattr(os, "geteuid") and os.geteuid() == 0 else {}
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.url = f"postgresql://{USER}:{PASSWORD}@127.0.0.1:{self.port}/postgres"
        (folder / "password").write_text(PASSWORD)
        for path in (folder, folder / "password") if self._as else ():
            shutil.chown(path, **self._as)
        self._call(
            "initdb", "-U", USER, "--pwfile=password", "-A", "scram-sha-256", "-E", "UTF8", "--no-sync"
        )
        with (folder / "data" / "postgresql.conf").open("a") as settings:
            settings.write(
                f"port={self.port}\nlisten_addresses='127.0.0.1'\nunix_socket_directories=''\nfsync=off\n"
            )

    def _call(self, program, *arguments, check=True):
        command = [self._programs / program, "-D", "data", *arguments]
        return subprocess.run(command, cwd=self._folder, check=check, capture_output=True, **self._as)

    def start(self):
        if self._call("pg_ctl", "status", check=False).returncode:
            self._call("pg_ctl", "-l", "log", "start")

    def stop(self):
        self._call("pg_ctl", "-m", "immediate", "stop", check=False)

    def execute(self, statement):
        import psycopg

        with psycopg.connect(self.url, autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None


@contextmanager
def postgresql() -> Iterator[Server]:
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if initdb is None:
        is_needed = os.environ.get("FLEETRISK_TEST_NEEDS_POSTGRESQL")
        (pytest.fail if is_needed else pytest.skip)("PostgreSQL is not installed. Run `make postgresql`.")
    with TemporaryDirectory(prefix="fleetrisk-postgresql-") as folder:
        server = Server(Path(initdb).resolve().parent, Path(folder))
        try:
            yield server
        finally:
            server.stop()
