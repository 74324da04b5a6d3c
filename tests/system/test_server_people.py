"""Tokens, privacy, users' caps, TLS, --no-auth, settings, logs and metrics."""

import socket
import ssl
import stat
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import PATIENCE, eventually
from prometheus_client.parser import text_string_to_metric_families
from scripted import WORKER, folder, job, listed, parked, release


def test_the_admin_token_is_private_and_lasts(scripted):
    daemon = scripted()
    first = daemon.token
    assert stat.S_IMODE((daemon.state / "admin.token").stat().st_mode) == 0o600
    assert stat.S_IMODE(daemon.state.stat().st_mode) == 0o700
    daemon.stop()
    assert daemon.start().token == first
    assert daemon.get("/v1/me").json["admin"] is True
    assert daemon.command("token", "revoke", "admin").returncode == 0
    daemon.stop()
    assert daemon.start().get("/v1/me").status == 401


def test_tokens_are_added_and_revoked_while_the_daemon_runs(scripted):
    daemon = scripted()
    old = daemon.add_user("ana")
    me = daemon.get("/v1/me", token=old).json
    assert (me["name"], me["admin"]) == ("ana", False)
    job_id = daemon.submit(job("await"), token=old)
    assert "revoke" in daemon.command("token", "add", "ana").stderr
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(daemon.get, f"/v1/jobs/{job_id}?wait=50", token=old)
        assert daemon.command("token", "revoke", "ana").returncode == 0
        release(daemon, job_id)
        assert waiting.result().status == 401
    assert "ana user revoked" in " ".join(daemon.command("token", "list").stdout.split())
    new = daemon.add_user("ana")
    assert listed(daemon, token=new) == [job_id]
    wrong_secret = new[:-1] + ("0" if new[-1] != "0" else "1")
    for token in (old, wrong_secret, new[:-1], new + "0", "", "é" * 69):
        reply = daemon.get("/v1/me", token=token)
        assert reply.status == 401
        assert reply.headers["WWW-Authenticate"].startswith("Bearer")
    assert daemon.command("token", "revoke", "nobody").returncode == 1
    assert daemon.command("token", "add", "two words").returncode == 1


def test_no_token_is_stored_or_logged(scripted):
    daemon = scripted()
    token = daemon.add_user("ana")
    daemon.wait(daemon.submit(job("fail:meshing_failed", name="x\nforged"), token=token))
    daemon.get(f"/v1/{token}?token={token}", token=token + "0")
    daemon.stop()
    for path in daemon.folder.rglob("*"):
        assert not path.is_file() or token[-32:].encode() not in path.read_bytes(), path
    assert daemon.token[-32:] not in daemon.log.read_text()
    assert "failed: as asked" in daemon.log.read_text()
    assert all(line.startswith("20") for line in daemon.log.read_text().splitlines())


def test_users_see_only_their_own_jobs_and_admins_all(scripted):
    daemon = scripted()
    ana, ben = daemon.add_user("ana"), daemon.add_user("ben")
    job_id = daemon.submit(job(), token=ana)
    daemon.wait(job_id)
    path = f"/v1/jobs/{job_id}"
    unknown = daemon.get("/v1/jobs/0123456789abcdef", token=ben)
    for tail in ("", "?wait=1", "/result", "/input", "/log", "/steps", "/steps/0/error.svg"):
        assert daemon.get(path + tail, token=ben).body == unknown.body
    assert daemon.post(path + "/cancel", token=ben).status == unknown.status == 404
    assert daemon.request("DELETE", path, token=ben).status == 404
    assert listed(daemon, token=ben) == listed(daemon, "label=script", token=ben) == []
    assert listed(daemon, token=daemon.add_user("chief", "--admin")) == [job_id]


def test_each_user_has_a_cap_on_queued_jobs(scripted):
    daemon = scripted(workers=1, user_queued_jobs=2)
    parked(daemon, daemon.submit(job("await")))
    first = daemon.submit(job(), headers={"Idempotency-Key": "1"})
    daemon.submit(job())
    reply = daemon.post("/v1/jobs", job())
    assert reply.status == 429
    assert "Retry-After" in reply.headers
    assert daemon.submit(job(), headers={"Idempotency-Key": "1"}) == first
    daemon.submit(job(), token=daemon.add_user("ana"))
    daemon.post(f"/v1/jobs/{first}/cancel")
    daemon.submit(job())


def test_a_user_over_their_disk_cap_waits_until_they_delete(scripted):
    daemon = scripted(workers=1, user_disk="30K")
    large, held = daemon.submit(job("await step step")), daemon.submit(job())
    release(daemon, large)
    assert daemon.wait(large)["bytes"] > 30 << 10
    assert daemon.wait(daemon.submit(job(), token=daemon.add_user("ana")))["state"] == "succeeded"
    assert "user_disk" in daemon.status(held)["held"]
    reply = daemon.post("/v1/jobs", job())
    assert reply.status == 429
    assert "Retry-After" not in reply.headers
    daemon.request("DELETE", f"/v1/jobs/{large}")
    assert daemon.wait(held)["state"] == "succeeded"


def test_retention_deletes_only_jobs_that_have_ended(scripted):
    daemon = scripted(retention="0.5s")
    running, ended = daemon.submit(job("await")), daemon.submit(job("await"))
    release(daemon, ended)  # which fails unless the folder is there
    eventually(lambda: not folder(daemon, ended).exists())
    assert listed(daemon) == [running]


def test_no_auth_checks_host_and_origin(scripted):
    daemon = scripted("--no-auth")
    here = f"localhost:{daemon.port}"
    for headers in ({}, {"Host": here, "Origin": f"http://{here}"}, {"Host": "[::1]:80"}):
        assert daemon.post("/v1/jobs", job(), token="", headers=headers).status == 201
    for headers in (
        {"Host": "rebound.example"},
        {"Host": "127.0.0.1.rebound.example"},
        {"Host": "[::1"},
        {"Origin": "http://site.example"},
        {"Origin": "null"},
        {"Host": here, "Origin": "http://localhost:1"},
    ):
        assert daemon.post("/v1/jobs", job(), token="", headers=headers).status == 403
    assert len(listed(daemon)) == 3


def test_no_auth_is_refused_off_loopback(new_daemon):
    status, words = new_daemon("--no-auth", "--listen", "0.0.0.0:0").refusal()
    assert status == 1
    assert "loopback only" in words


def make_certificate(path):
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=abut"
    files = ["-keyout", f"{path}.key", "-out", f"{path}.pem"]
    address = ["-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(command.split() + files + address, check=True, capture_output=True)
    return f"{path}.pem", f"{path}.key"


def test_tls(new_daemon, tmp_path):
    certificate, key = make_certificate(tmp_path / "ours")
    daemon = new_daemon(worker=WORKER, tls_certificate=certificate, tls_key=key, max_request="1M")
    assert daemon.start().url.startswith("https://")
    with socket.create_connection(("127.0.0.1", daemon.port), PATIENCE) as plain:
        plain.sendall(b"GET /healthz HTTP/1.0\r\n\r\n")
        assert not plain.recv(100).startswith(b"HTTP")
    daemon.tls = ssl.create_default_context(cafile=certificate)
    job_id = daemon.submit(job("sleep:0.1"))
    assert daemon.wait(job_id)["state"] == "succeeded"
    assert daemon.get(f"/v1/jobs/{job_id}/result").json["name"] == "block"
    assert daemon.post("/v1/jobs", b" " * (8 << 20)).status == 413

    _, other_key = make_certificate(tmp_path / "other")
    assert (
        "matching pair" in new_daemon(tls_certificate=certificate, tls_key=other_key).refusal()[1]
    )


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"wokers": 2}, 'abutd.conf:5: unknown setting "wokers"'),
        ({"workers": 0}, "workers must be a whole number"),
        ({"max_request": "lots"}, "max_request must be a size"),
        ({"retention": "3 weeks"}, "retention must be a duration"),
        ({"tls_key": "key.pem"}, "both tls_certificate and tls_key"),
        ({"launcher": "pbs"}, "use local or slurm"),
        ({"listen": "8377"}, "HOST:PORT"),
    ],
)
def test_a_bad_setting_is_named(new_daemon, settings, words):
    status, said = new_daemon(**settings).refusal()
    assert status != 0
    assert words in said


def test_options_override_the_configuration_file(scripted):
    daemon = scripted("--set", "max_request=2K", max_request="1 MB  # a comment\r")
    assert daemon.get("/v1/me").json["max_request_bytes"] == 2048


def test_metrics(scripted):
    daemon = scripted()
    for script in ("step", "step", "crash"):
        daemon.wait(daemon.submit(job(script)))
    parked(daemon, daemon.submit(job("await")))
    daemon.get("/v1/me", token="")
    text = daemon.get("/metrics", token="").body.decode()
    values = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    assert values["abut_jobs", "succeeded"] == 2
    assert values["abut_jobs", "failed"] == values["abut_jobs", "running"] == 1
    assert values["abut_attempts_total", "queued"] == values["abut_workers_busy",] == 1
    assert values["abut_submissions_total",] == 4
    assert values["abut_http_replies_total", "4xx"] == 1
    assert daemon.get("/healthz", token="").json == {"status": "ok"}
