"""The verbs that call a server, against the real daemon."""

import contextlib
import http.server
import json
import re
import socket
import subprocess
import threading
import time
import xml.etree.ElementTree as ElementTree

import pytest
from command import ALL_FILES, FORCE, STEP_FILES, block, checked, names_in, out_of_reach, pulled_off
from harness import BUILD, PATIENCE, SOURCE, eventually
from scripted import bells


@pytest.fixture
def gated(new_daemon, tmp_path):
    """Makes a daemon whose real workers start only once its .gate file exists."""
    gate, worker = tmp_path / "gate", tmp_path / "gated-worker"
    worker.write_text(
        f"#!/bin/sh\nuntil [ -e '{gate}' ]; do sleep 0.02; done\n"
        f"exec '{BUILD}/abut-worker' \"$@\"\n"
    )
    worker.chmod(0o755)

    def make(**settings):
        daemon = new_daemon(worker=worker, standby_workers=0, **settings).start()
        daemon.gate = gate
        return daemon

    return make


@contextlib.contextmanager
def serving(answer):
    """Yields the address of a server where answer(request) handles every request."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def __getattr__(self, name):
            if not name.startswith("do_"):
                raise AttributeError(name)
            return lambda: answer(self)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def send(request, status, body, cut=False, headers=()):
    request.send_response(status)
    for name, value in headers:
        request.send_header(name, value)
    request.send_header("Content-Length", str(len(body)))
    request.end_headers()
    request.wfile.write(body[: len(body) // 2] if cut else body)


def unreliable(daemon):
    """An answer that passes requests on, but breaks off the first reply to each."""
    seen = set()

    def answer(request):
        body = request.rfile.read(int(request.headers.get("Content-Length", 0)))
        key = {name: value for name, value in request.headers.items() if name == "Idempotency-Key"}
        reply = daemon.request(request.command, request.path, body or None, headers=key)
        first = (request.command, request.path) not in seen
        seen.add((request.command, request.path))
        if reply.body or not first:
            send(request, reply.status, reply.body, cut=first)

    return answer


def jobs_of(daemon, query=""):
    return daemon.get(f"/v1/jobs?{query}").json["jobs"]


def test_submit_and_wait_brings_the_servers_files(abut, daemon):
    result = abut.use(daemon).json("submit", abut.save(block()), "--wait", "--out", "out")
    assert result["contacts"]["seat"]["force"][1] == pytest.approx(FORCE)
    links = jobs_of(daemon)[0]["links"]
    assert result == daemon.get(links["result"]).json
    assert names_in(abut.folder / "out") == ALL_FILES
    for name in STEP_FILES:
        served = daemon.get(f"{links['steps']}/last/{name}").body
        assert (abut.folder / "out" / name).read_bytes() == served


@pytest.mark.parametrize("verb", ["solve", "submit"])
def test_result_outlives_a_file_that_cannot_be_saved(abut, daemon, verb):
    (abut.folder / "out/fields.vtu").mkdir(parents=True)
    run = abut.use(daemon)(verb, abut.save(block()), "--out", "out", "--junit", "r.xml", status=2)
    assert "seat: force (0, 10)" in run.stdout
    assert "not all files were saved" in run.stderr and "fields.vtu" in run.stderr
    assert "contacts" in json.loads((abut.folder / "out/result.json").read_text())
    assert ElementTree.parse(abut.folder / "r.xml").find(".//*[@name='files']/error") is not None


def test_a_job_from_submit_to_delete(abut, gated):
    daemon = gated()
    job_id = abut.use(daemon)("submit", abut.save(block())).stdout.strip()
    eventually(lambda: abut.json("status", job_id)["state"] == "running")
    assert "add --wait" in abut("get", job_id, status=2).stderr
    daemon.gate.touch()
    assert "seat: force (0, 10)" in abut("get", job_id, "--wait").stdout
    assert abut("status", job_id).stdout.startswith(f"{job_id}: succeeded, error under")
    assert re.search(rf"{job_id} +succeeded +admin .* block", abut("list").stdout)
    (daemon.state / "jobs" / job_id / "log").write_text("one line\nand another\n")
    assert abut("log", job_id).stdout == "one line\nand another\n"
    assert abut.json("cancel", job_id, status=2)["error"]["code"] == "conflict"
    assert abut("delete", job_id).stdout == f"{job_id}: deleted\n"
    for verb in ("status", "get", "cancel", "delete"):
        assert abut.json(verb, job_id, status=2)["error"]["code"] == "not_found"


def test_cancelling_ends_the_wait_with_status_1(abut, gated):
    daemon = gated()
    waiting = abut.use(daemon).start("submit", abut.save(block()), "--wait", "--json")
    job_id = eventually(lambda: jobs_of(daemon))[0]["id"]
    assert abut.json("cancel", job_id)["state"] == "cancelled"
    assert json.loads(abut.finish(waiting, 1).stdout)["error"]["code"] == "cancelled"


def test_many_jobs_end_on_the_worst_status(abut, daemon):
    jobs = [checked(11), checked(9), out_of_reach(), pulled_off(), block(modle=1)]
    names = [abut.save(job, f"{i}.json") for i, job in enumerate(jobs)]
    run = abut.use(daemon)("submit", *names, "--junit", "report.xml", status=2)
    assert "5 jobs: 1 done, 2 missed a target or check, 2 ended on an error" in run.stdout
    assert "/modle" in run.stderr
    report = ElementTree.parse(abut.folder / "report.xml").getroot()
    assert [(suite.get("failures"), suite.get("errors")) for suite in report] == [
        *[("0", "0"), ("1", "0"), ("1", "0")],
        *[("0", "1"), ("0", "1")],
    ]
    good, bad_check, far, loose = (job["id"] for job in reversed(jobs_of(daemon)))
    abut("get", good)
    abut("get", good, bad_check, status=3)
    abut("get", far, status=3)
    abut("get", far, loose, good, status=1)
    assert "no_equilibrium" in abut("status", loose).stdout


def test_list_filters_and_joins_pages(abut, gated):
    daemon = gated()
    ids = [daemon.submit(block(labels={"set": f"a&{i % 2}"})) for i in range(203)]
    ids.reverse()

    def listed(*flags):
        return [job["id"] for job in abut.use(daemon).json("list", *flags)["jobs"]]

    assert listed() == ids[:50]
    assert listed("--limit", "202") == ids[:202]
    assert listed("--limit", "999", "--label", "set=a&1") == ids[1::2]
    assert listed("--state", "succeeded") == listed("--owner", "nobody") == []
    abut("list", "--state", "asleep", status=2)


@pytest.mark.parametrize("end", ["stop", "kill"])
def test_restart_in_mid_wait_costs_nothing(abut, gated, end):
    daemon = gated()
    waiting = abut.use(daemon).start("submit", abut.save(block()), "--wait", "--json")
    assert waiting.stderr.readline().startswith("Submitted")
    eventually(lambda: jobs_of(daemon, "state=running"))
    getattr(daemon, end)()
    assert "trying again" in waiting.stderr.readline()
    daemon.gate.touch()
    daemon.start()
    result = json.loads(abut.finish(waiting).stdout)
    assert result["contacts"]["seat"]["force"][1] == pytest.approx(FORCE)
    assert len(jobs_of(daemon)) == 1


def test_lost_replies_neither_repeat_a_job_nor_spoil_a_file(abut, daemon):
    with serving(unreliable(daemon)) as url:
        abut("submit", abut.save(block()), "--out", "out", "--url", url, "--retry", str(PATIENCE))
        (job,) = jobs_of(daemon)
        served = daemon.get(f"{job['links']['steps']}/last/fields.vtu").body
        assert (abut.folder / "out/fields.vtu").read_bytes() == served
        abut("delete", job["id"], "--url", url, "--retry", str(PATIENCE))
    assert jobs_of(daemon) == []


@pytest.mark.parametrize("changes", [False, True])
def test_a_broken_download_goes_on_unless_the_file_has_changed(abut, daemon, changes):
    job_id = daemon.wait(daemon.submit(block()))["id"]
    stored = daemon.state / "jobs" / job_id / "steps/0/fields.vtu"
    replies = []

    def answer(request):
        asked = {name: value for name, value in request.headers.items() if "Range" in name}
        reply = daemon.get(request.path, headers=asked)
        watched = request.path.endswith("fields.vtu")
        cut = watched and len(replies) < 2
        if watched:
            replies.append(reply)
        if cut and changes:
            stored.write_bytes(stored.read_bytes()[:10:-1])
        passed = [item for item in reply.headers.items() if item[0] in ("ETag", "Content-Range")]
        send(request, reply.status, reply.body, cut, passed)

    with serving(answer) as url:
        abut("get", job_id, "--out", "out", "--url", url)
    assert (abut.folder / "out/fields.vtu").read_bytes() == stored.read_bytes()
    assert [reply.status for reply in replies] == ([200] * 3 if changes else [200, 206, 206])


@pytest.mark.parametrize("status", [429, 503])
def test_retry_after_is_obeyed(abut, status):
    times = []

    def answer(request):
        times.append(time.monotonic())
        if len(times) == 2:
            send(request, 200, b'{"jobs": [], "next": null}')
        else:
            pause = [("Retry-After", "1" if len(times) == 1 else "3600")]
            send(request, status, b'{"detail": "Come back later."}', headers=pause)

    with serving(answer) as url:
        abut("list", "--url", url)
        assert times[1] - times[0] >= 1
        assert "Come back later" in abut("list", "--url", url, "--retry", "5", status=4).stderr
    assert len(times) == 3


def test_full_queue_is_waited_for_only_with_wait(abut, gated):
    daemon = gated(workers=1, user_queued_jobs=1)
    jobs = [abut.save(block())] * 3
    waiting = abut.use(daemon).start("submit", *jobs, "--wait")
    assert "is busy" in waiting.stderr.readline()
    assert "429" in abut("submit", *jobs, "--retry", "0", status=4).stderr
    daemon.gate.touch()
    assert "3 jobs: 3 done" in abut.finish(waiting).stdout


def test_oversize_job_is_bad_input(abut, new_daemon):
    abut.use(new_daemon(max_request=65536).start())
    job = abut.save(block(description="x" * 200_000))
    assert abut.json("submit", job, status=2)["error"]["code"] == "too_large"


def test_unreachable_server_is_status_4_with_a_report(abut):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"127.0.0.1:{closed.getsockname()[1]}"
        job = abut.save(block())
        run = abut("submit", job, job, "--url", url, "--junit", "r.xml", "--retry", "0", status=4)
    assert f"cannot reach http://{url}" in run.stderr
    assert ElementTree.parse(abut.folder / "r.xml").getroot().get("errors") == "2"


@pytest.mark.parametrize(("status", "body"), [(200, b"<html>"), (200, b"{}"), (404, b"<html>")])
def test_another_kind_of_server_is_status_4(abut, status, body):
    with serving(lambda request: send(request, status, body)) as url:
        for arguments in (["list"], ["get", "1"], ["status", "1"]):
            assert "Abut server" in abut(*arguments, "--url", url, status=4).stderr


def test_where_the_token_comes_from(abut, daemon):
    abut.environment["ABUT_URL"] = f"{daemon.url}/#token=ignored"
    assert "set ABUT_TOKEN" in abut("list", status=4).stderr
    abut("list", "--state-dir", daemon.state)
    assert "admin.token" in abut("list", "--state-dir", "absent", status=2).stderr

    (abut.folder / ".local/state").mkdir(parents=True)
    (abut.folder / ".local/state/abut").symlink_to(daemon.state)
    abut("list")
    # libcurl takes this name for loopback, but abut for another machine, which gets no token.
    other = f"http://other.localhost:{daemon.port}"
    assert "set ABUT_TOKEN" in abut("list", "--url", other, status=4).stderr

    abut.environment["ABUT_TOKEN"] = "not-the-token"
    run = abut("list", status=4)
    assert "refused access" in run.stderr
    assert "not-the-token" not in run.stderr
    abut.environment["ABUT_TOKEN"] = f" {daemon.token}\r\n"
    abut("list")
    abut.environment["ABUT_TOKEN"] = f"{daemon.token}\r\nAnother: header"
    abut("list", status=2)


def test_tls_needs_a_trusted_certificate(abut, new_daemon, tmp_path):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    request = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        [*request.split(), "-out", certificate, "-keyout", key], check=True, capture_output=True
    )
    abut.use(new_daemon(tls_certificate=certificate, tls_key=key).start())
    assert "--ca-file" in abut("list", status=4).stderr
    assert abut.json("list", "--ca-file", certificate)["jobs"] == []


def test_names_from_the_server_stay_text(abut, gated):
    daemon = gated()
    job_id = daemon.submit(block(name="a\x1b[2Jb", labels={"key": "\x07"}))
    for run in (abut.use(daemon)("list"), abut("status", job_id)):
        assert r"a\x1b[2Jb" in run.stdout
        assert run.stdout.replace("\n", "").isprintable()


def start_recipe(abut, daemon, job):
    manual = (SOURCE / "docs/ci.md").read_text()
    abut.use(daemon).save(job)
    abut.program = "sh"
    return abut.start("-c", re.search(r"## Plain curl.*?```sh\n(.*?)```", manual, re.S)[1])


@pytest.mark.parametrize(
    ("job", "status", "words"),
    [
        (checked(11), 0, "true"),
        (checked(9), 1, "false"),
        (pulled_off(), 1, "no_equilibrium"),
        (block(modle=1), 1, "/modle"),
    ],
    ids=["good", "check", "failed", "invalid"],
)
def test_the_manuals_curl_recipe(abut, daemon, job, status, words):
    run = abut.finish(start_recipe(abut, daemon, job), status)
    assert words in run.stdout + run.stderr
    assert (abut.folder / "fields.vtu").exists() == ("checks" in job)


def test_the_curl_recipe_outlasts_a_restart_in_a_long_poll(abut, gated):
    daemon = gated()
    before = eventually(lambda: bells(daemon))
    recipe = start_recipe(abut, daemon, checked(11))
    eventually(lambda: bells(daemon) > before)
    daemon.kill()
    daemon.gate.touch()
    daemon.start()
    abut.finish(recipe)
    assert (abut.folder / "fields.vtu").read_bytes().startswith(b"<")
    assert len(jobs_of(daemon)) == 1
