"""A firm's set-up on loopback: real Redis and PostgreSQL, two web processes and two workers."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import ExitStack
from itertools import count
from pathlib import Path

import pytest
import requests

from benchmarks.servers import BALLAST, Server
from benchmarks.visitor import Visitor
from engine.store.accounts import set_password
from run import missing_servers, server_program
from tests.access.people import PASSWORD

SECRET = "secret-of-the-servers"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Team:
    secret = SECRET

    def __init__(self, folder, stack):
        self.folder, self._stack, self._numbers, self.servers = folder, stack, count(), []
        self._redis_port, database_port = free_port(), free_port()
        self.settings = {
            "BALLAST_REDIS": f"redis://:{SECRET}@127.0.0.1:{self._redis_port}/0",
            "BALLAST_DATABASE": f"postgresql://ballast:{SECRET}@127.0.0.1:{database_port}/postgres",
        }
        self.start_redis()
        self.database = self._postgresql(database_port)
        self.workers = [self.ballast("worker") for _ in range(2)]
        self.webs = [self.ballast("--port", "0") for _ in range(2)]

    def start_redis(self):
        """It keeps nothing across a restart, which is the worst case."""
        options = [
            "--port",
            str(self._redis_port),
            "--bind",
            "127.0.0.1",
            "--requirepass",
            SECRET,
            "--save",
            "",
        ]
        self.redis = self._started([server_program("redis-server"), *options], {}, cwd=self.folder)
        self.redis.says("Ready to accept")

    def ballast(self, *arguments):
        """Each has a folder of its own, as on a computer of its own. The address makes it ask for sign-in."""
        own = {"BALLAST_HOME": tempfile.mkdtemp(dir=self.folder), "BALLAST_URL": "http://ballast.example"}
        self.servers.append(
            self._started([*BALLAST, *arguments], self.settings | own | {"BALLAST_JOBS": "1"})
        )
        return self.servers[-1]

    def tabs_of(self, name):
        """One tab, whose requests may reach either web process."""
        session = requests.Session()
        session.trust_env = False
        first, second = (Visitor(session, each.address()) for each in self.webs)
        second.values = first.values
        assert first.sign_in(name, PASSWORD).ok
        return first, second

    def _started(self, command, settings, **options):
        log = self.folder / f"{next(self._numbers)}.log"
        return self._stack.enter_context(Server(command, log, settings, **options))

    def _postgresql(self, port):
        """It refuses to run as root."""
        place = Path(self._stack.enter_context(tempfile.TemporaryDirectory()))
        options = {"cwd": place} | ({"user": "nobody"} if os.geteuid() == 0 else {})
        (place / "password").write_text(SECRET)
        if "user" in options:
            shutil.chown(place, "nobody")
        making = [
            "data",
            "-U",
            "ballast",
            "-A",
            "scram-sha-256",
            "--pwfile=password",
            "-E",
            "UTF8",
            "--no-sync",
        ]
        subprocess.run(
            [server_program("initdb"), *making, "--no-locale"], check=True, capture_output=True, **options
        )
        running = ["-D", "data", "-p", str(port), "-h", "127.0.0.1", "-k", "", "-F"]
        server = self._started([server_program("postgres"), *running], {}, **options)
        self._stack.callback(server.end, signal.SIGQUIT)
        server.says("ready to accept")
        return server


@pytest.fixture(scope="module")
def team(tmp_path_factory):
    if missing := missing_servers():
        pytest.skip(missing)
    with ExitStack() as stack:
        team = Team(tmp_path_factory.mktemp("team"), stack)
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("BALLAST_DATABASE", team.settings["BALLAST_DATABASE"])
            for name in ("ana", "ben"):
                set_password(name, PASSWORD)
        for worker in team.workers:
            worker.says("ready")
        yield team


@pytest.fixture
def join(team, home, monkeypatch):
    """Makes this process one more of the team."""

    def with_settings(*names):
        for name in names or team.settings:
            monkeypatch.setenv(name, team.settings[name])

    return with_settings
