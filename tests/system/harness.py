"""A real abutd on loopback, and a small HTTP client for it."""

import http.client
import json
import os
import re
import signal
import socket
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("ABUT_BUILD", SOURCE / "build")).resolve()
PATIENCE = 60  # seconds; reached only when a test fails
ENDED = ("succeeded", "failed", "cancelled")


def eventually(condition, patience=PATIENCE):
    """Polls until condition() is true, and returns its value."""
    deadline = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.01)
    return value


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Daemon:
    """abutd with its state, settings and log under `folder`. Keywords are its settings."""

    def __init__(self, folder, *arguments, **settings):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.state = self.folder / "state"
        self.config = self.folder / "abutd.conf"
        self.log = self.folder / "abutd.log"
        self.arguments = arguments
        self.settings = {"state_dir": self.state, "workers": 2, "cores": 2, **settings}
        self.program = BUILD / "abutd"
        self.prefix = []  # a command that runs the daemon, and command()
        self.environment = {}
        self.process = None
        self.port = 0
        self.url = None
        self.token = None
        self.tls = None  # the client's ssl.SSLContext

    def launch(self):
        """Starts the process without waiting for it. A restart keeps the port."""
        settings = {"listen": f"127.0.0.1:{self.port}", **self.settings}
        self.config.write_text("".join(f"{key} = {value}\n" for key, value in settings.items()))
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                [*self.prefix, self.program, "--config", self.config, *self.arguments],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env={**os.environ, **self.environment},
            )

    def start(self):
        skipped = self.log.stat().st_size if self.log.exists() else 0
        self.launch()

        def listening():
            text = self.log.read_bytes()[skipped:].decode()
            assert self.process.poll() is None, text
            return re.search(r"listening on (https?://\S+:(\d+))\s", text)

        found = eventually(listening)
        self.url, self.port = found[1], int(found[2])
        self.token = (self.state / "admin.token").read_text().strip()
        return self

    def refusal(self):
        """For a daemon that must not start: its exit status and its log."""
        self.launch()
        return self.process.wait(PATIENCE), self.log.read_text()

    def stop(self):
        """SIGTERM, which must end the daemon cleanly."""
        if self.process and self.process.poll() is None:
            self.process.send_signal(signal.SIGTERM)
            try:
                assert self.process.wait(PATIENCE) == 0, self.log.read_text()
            finally:
                self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def command(self, *arguments):
        """Runs `abutd token ...` or `abutd backup ...` on this daemon's state."""
        command = [*self.prefix, self.program, *arguments, "--config", self.config]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    def add_user(self, name, *flags):
        """Returns the new user's token."""
        run = self.command("token", "add", name, *flags)
        assert run.returncode == 0, run.stderr
        return run.stdout.strip()

    def connect(self):
        if self.tls:
            return http.client.HTTPSConnection(
                "127.0.0.1", self.port, timeout=PATIENCE, context=self.tls
            )
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)

    def request(self, method, path, body=None, token=None, headers=None):
        """Sends the admin's token unless given another; "" sends none. A dict is sent as JSON."""
        token = self.token if token is None else token
        sent = {"Authorization": f"Bearer {token}"} if token else {}
        if isinstance(body, dict):
            body = json.dumps(body).encode()
        connection = self.connect()
        try:
            connection.request(method, path, body, {**sent, **(headers or {})})
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())
        finally:
            connection.close()

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def post(self, path, body=None, **options):
        return self.request("POST", path, body, **options)

    def submit(self, job, **options):
        """Returns the job's id."""
        reply = self.post("/v1/jobs", job, **options)
        assert reply.status == 201, reply.body
        return reply.json["id"]

    def status(self, job_id):
        return self.get(f"/v1/jobs/{job_id}").json

    def wait(self, job_id):
        """Returns the status of the job once it has ended."""
        status = self.get(f"/v1/jobs/{job_id}?wait={PATIENCE - 5}").json
        assert status["state"] in ENDED, status
        return status


def free_port():
    """For a program that cannot pick its own."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]
