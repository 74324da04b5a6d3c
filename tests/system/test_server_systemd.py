"""The files in systemd/, and the daemon's side of systemd's protocols."""

import contextlib
import re
import shutil
import socket
import subprocess

import pytest
from harness import BUILD, PATIENCE, SOURCE, eventually, free_port
from scripted import WORKER, job

UNITS = SOURCE / "systemd"


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def test_the_units_are_valid_and_hardened(tmp_path):
    service = tmp_path / "abutd.service"
    service.write_text((UNITS / "abutd.service.in").read_text().replace("@bindir@", str(BUILD)))
    listener = shutil.copy(UNITS / "abutd.socket", tmp_path)
    said = run("systemd-analyze", "verify", "--man=no", "--recursive-errors=no", service, listener)
    assert "abutd" not in said.stderr
    run("systemd-analyze", "security", "--offline=true", "--threshold=20", service)


def test_sysusers_makes_the_account(tmp_path):
    (tmp_path / "etc").mkdir()
    said = run("systemd-sysusers", "--dry-run", f"--root={tmp_path}", UNITS / "abut.conf")
    assert "Creating user 'abut'" in said.stderr


def test_the_sample_and_the_manual_have_every_setting(tmp_path):
    known = set(re.findall(r"\{FIELD\((\w+)\)", (SOURCE / "server/common/settings.c").read_text()))
    sample = re.findall(r"^#?(\w+ = .*)", (UNITS / "abutd.conf").read_text(), re.MULTILINE)
    assert {line.split()[0] for line in sample} == known != set()
    headings = re.findall(r"^\.TP\n(.*)", (SOURCE / "docs/man/abutd.8").read_text(), re.MULTILINE)
    assert known <= set(" ".join(headings).split())
    config = tmp_path / "abutd.conf"
    config.write_text("\n".join(sample))
    here = ["--state-dir", tmp_path, "--set", f"database={tmp_path}/abut.db"]
    run(BUILD / "abutd", "token", "add", "ana", "--config", config, *here)


@pytest.fixture
def manager(tmp_path_factory):
    """Stands where systemd hears notifications."""
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind(str(tmp_path_factory.mktemp("n") / "notify"))
        listener.settimeout(PATIENCE)
        yield listener


def test_socket_activation_readiness_and_watchdog(new_daemon, manager):
    daemon = new_daemon(worker=WORKER)
    port = free_port()
    daemon.prefix = ["systemd-socket-activate", f"--listen=127.0.0.1:{port}"]
    daemon.prefix += [f"--setenv=NOTIFY_SOCKET={manager.getsockname()}"]
    daemon.prefix += ["--setenv=WATCHDOG_USEC=200000"]
    daemon.launch()
    daemon.port = port

    def first_request():
        with contextlib.suppress(ConnectionRefusedError):
            return daemon.get("/healthz")

    assert eventually(first_request).status == 200
    assert manager.recv(200) == f"READY=1\nSTATUS=listening on http://127.0.0.1:{port}".encode()
    assert [manager.recv(200) for _ in range(2)] == [b"WATCHDOG=1"] * 2
    daemon.token = (daemon.state / "admin.token").read_text().strip()
    assert daemon.wait(daemon.submit(job()))["state"] == "succeeded"
    daemon.process.terminate()
    eventually(lambda: manager.recv(200) == b"STOPPING=1")
    assert daemon.process.wait(PATIENCE) == 0


def test_journal_lines_start_with_their_priority(new_daemon):
    daemon = new_daemon(worker=WORKER, workers=3)
    daemon.log.touch()
    stream = daemon.log.stat()
    daemon.environment["JOURNAL_STREAM"] = f"{stream.st_dev}:{stream.st_ino}"
    lines = daemon.start().log.read_text().splitlines()
    assert lines[0].startswith("<4>workers is 3")
    assert lines[-1] == f"<6>listening on {daemon.url}"
