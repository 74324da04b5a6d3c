"""What a client cannot make the daemon do, and the files that it serves."""

import base64
import contextlib
import json
import select
import socket
import time

import pytest
from harness import PATIENCE, SOURCE, eventually
from scripted import folder, job, listed, parked


def dial(daemon, text=""):
    connection = socket.create_connection(("127.0.0.1", daemon.port), PATIENCE)
    connection.sendall(text.encode())
    return connection


def head(daemon, line, *headers, token=None):
    lines = [
        f"{line} HTTP/1.1",
        "Host: localhost",
        f"Authorization: Bearer {token or daemon.token}",
    ]
    return "\r\n".join([*lines, *headers, "", ""])


def answered(connections, seconds=0):
    return select.select(connections, [], [], seconds)[0]


def test_an_oversize_request_is_refused_on_its_headers(scripted):
    daemon = scripted()
    with dial(daemon, head(daemon, "POST /v1/jobs", f"Content-Length: {(256 << 20) + 1}")) as peer:
        assert peer.recv(12) == b"HTTP/1.1 413"


def test_a_client_that_sends_before_it_reads_still_hears_the_refusal(scripted):
    daemon = scripted(max_request="1M")
    body = b" " * (12 << 20)
    assert "max_request" in daemon.post("/v1/jobs", body).json["detail"]
    assert daemon.post("/v1/jobs", body, token="").status == 401
    assert daemon.post("/v1/jobs", iter([body[: 1 << 20]] * 3)).status == 413  # chunked


def test_a_large_job_is_spooled_and_stored_whole(scripted):
    daemon = scripted(max_request="1M")
    body = json.dumps(job()).encode().ljust(1 << 20)
    for sent in (body, iter([body[:1000], body[1000:]])):
        job_id = daemon.submit(sent)
        assert (folder(daemon, job_id) / "job.json").read_bytes() == body
    assert daemon.post("/v1/jobs", body + b" ").status == 413
    assert list((daemon.state / "tmp").iterdir()) == []


def test_the_parser_is_bounded(scripted):
    daemon = scripted(parser_memory="4M")
    reply = daemon.post("/v1/jobs", b'{"bodies": [' + b"{}," * 300000 + b"{}]}")
    assert reply.status == 413
    assert "parser_memory" in reply.json["detail"]
    assert daemon.post("/v1/jobs", b"[" * 500000).status == 400
    assert daemon.post("/v1/jobs", job(**{f"k{n}": "v" * 200 for n in range(30)})).status == 422
    assert daemon.wait(daemon.submit(job()))["state"] == "succeeded"


def test_a_long_name_is_cut_between_characters(scripted):
    daemon = scripted()
    assert daemon.status(daemon.submit(job(name="€" * 90)))["name"] == "€" * 85


@pytest.mark.parametrize("stage", ["headers", "body"])
def test_a_client_that_trickles_is_dropped(scripted, stage):
    daemon = scripted(client_timeout=1)
    start = head(daemon, "POST /v1/jobs", "Content-Length: 60000")
    with dial(daemon, start if stage == "body" else start[:-2] + "X-Slow: ") as peer:
        deadline = time.monotonic() + PATIENCE
        with contextlib.suppress(ConnectionError):
            while not answered([peer], 0.1):
                assert time.monotonic() < deadline
                peer.sendall(b"x")
            assert peer.recv(100) == b""
    assert listed(daemon) == []


def test_a_full_daemon_says_so_and_recovers(scripted):
    daemon = scripted(max_connections=4)
    with contextlib.ExitStack() as stack:
        for _ in range(4):
            start = head(daemon, "POST /v1/jobs", "Content-Length: 9", "Expect: 100-continue")
            assert b"100 Continue" in stack.enter_context(dial(daemon, start)).recv(100)
        reply = daemon.get("/healthz")
        assert (reply.status, reply.headers["Retry-After"]) == (503, "1")
    eventually(lambda: daemon.get("/healthz").status == 200)


def test_idle_connections_give_way(scripted):
    daemon = scripted(max_connections=4, client_timeout="10m")
    with contextlib.ExitStack() as stack:
        idle = [stack.enter_context(dial(daemon)) for _ in range(4)]
        eventually(lambda: daemon.get("/healthz").status == 200)
        assert answered(idle, PATIENCE) == idle[:1]


def test_one_user_cannot_take_every_long_poll_or_upload(scripted):
    daemon = scripted(max_connections=32)
    ana = daemon.add_user("ana")
    job_id = daemon.submit(job("await"), token=ana)
    parked(daemon, job_id)
    path = f"/v1/jobs/{job_id}?wait="
    with contextlib.ExitStack() as stack:
        for start, cap in (
            (head(daemon, f"GET {path}300", token=ana), 16),
            (head(daemon, "POST /v1/jobs", "Content-Length: 100000", token=ana), 4),
        ):
            peers = [stack.enter_context(dial(daemon, start)) for _ in range(cap + 1)]
            (refused,) = answered(peers, PATIENCE)
            assert refused.recv(12) == b"HTTP/1.1 429"
        assert daemon.get(path + "0.01").status == 200
        assert daemon.post("/v1/validate", json.dumps(job()).ljust(100000)).status == 200
    # Clients that have left free their places.
    eventually(lambda: daemon.get(path + "0.01", token=ana).status == 200)


@pytest.fixture
def data(tmp_path):
    """A data folder with a page and an example, and a secret beside them."""
    root = tmp_path / "data"
    (root / "web/assets").mkdir(parents=True)
    (root / "examples/parts").mkdir(parents=True)
    (root / "schema").symlink_to(SOURCE / "schema")
    (root / "secret.json").write_text("{}")
    (root / "web/index.html").write_text("<!doctype html>")
    (root / "web/assets/app.js").write_text("0")
    example = {**job(name="Two parts"), "description": "From files.", "thickness": 0.3}
    example["bodies"] = [
        {"name": name, "material": "steel", "geometry": {"mesh": {"file": f"parts/{name}.msh"}}}
        for name in ("text", "binary")
    ]
    (root / "examples/parts.json").write_text(json.dumps(example))
    (root / "examples/parts/text.msh").write_text("$MeshFormat\n")
    (root / "examples/parts/binary.msh").write_bytes(b"\x00\xff")
    return root


def test_the_page_is_served_with_a_strict_policy(scripted, data):
    daemon = scripted(data_dir=data)
    for path, kind in (("/", "text/html"), ("/assets/app.js", "text/javascript")):
        reply = daemon.get(path, token="")
        assert reply.headers.get_content_type() == kind
        assert reply.headers["X-Content-Type-Options"] == "nosniff"
        (policy,) = reply.headers.get_all("Content-Security-Policy")
        assert policy.startswith("default-src 'none'; script-src 'self';")
    for path in ("/../secret.json", "/%2e%2e/secret.json", "/assets", "/v1/examples/..%2Fsecret"):
        assert daemon.get(path).status == 404
    (data / "web/index.html").unlink()
    assert b"web page is missing" in daemon.get("/").body


def test_examples_come_with_their_files(scripted, data):
    daemon = scripted(data_dir=data)
    (entry,) = daemon.get("/v1/examples", token="").json
    assert (entry["name"], entry["title"], entry["model"]) == ("parts", "Two parts", "plane_strain")
    reply = daemon.get(entry["url"], token="")
    assert b'"thickness":0.3,' in reply.body
    assert reply.json["files"] == {
        "parts/text.msh": {"text": "$MeshFormat\n"},
        "parts/binary.msh": {"base64": base64.b64encode(b"\x00\xff").decode()},
    }


def test_a_job_cannot_name_the_servers_files(daemon):
    for name in ("../../admin.token", str(daemon.state / "admin.token")):
        for kind, model in (("mesh", "plane_strain"), ("step", "3d")):
            body = {"name": "b", "material": "steel", "geometry": {kind: {"file": name}}}
            reply = daemon.post(
                "/v1/jobs", {"model": model, "materials": job()["materials"], "bodies": [body]}
            )
            assert reply.status == 422
            pointers = [fault["pointer"] for fault in reply.json["errors"]]
            assert f"/bodies/0/geometry/{kind}/file" in pointers
            assert daemon.token.encode() not in reply.body
    job_id = daemon.submit({**job(), "files": {"../../escaped": {"text": "x"}}})
    assert daemon.wait(job_id)["state"] == "succeeded"
    assert list(daemon.folder.rglob("escaped")) == []
