"""Stored files over HTTP: ranges, tags, compression, and a job's input."""

import gzip
import json
import random
import re
import subprocess
from pathlib import Path

import pytest
from scripted import folder, job

BYTES = random.Random(1).randbytes(100_000)


@pytest.fixture
def stored(scripted):
    """A daemon, the route of a step's file that holds BYTES, and that file."""
    daemon = scripted()
    job_id = daemon.wait(daemon.submit(job()))["id"]
    path = folder(daemon, job_id) / "steps/0/fields.vtu"
    path.write_bytes(BYTES)
    return daemon, f"/v1/jobs/{job_id}/steps/last/fields.vtu", path


def test_a_range_brings_those_bytes(stored):
    daemon, route, _ = stored
    size, huge = len(BYTES), "9" * 30
    for text, (start, end) in {
        "0-0": (0, 1),
        "70000-": (70000, size),
        "10-19": (10, 20),
        "-7": (size - 7, size),
        f"5-{huge}": (5, size),
        f"-{huge}": (0, size),
    }.items():
        reply = daemon.get(route, headers={"Range": f"bytes={text}"})
        assert (reply.status, reply.body) == (206, BYTES[start:end]), text
        assert reply.headers["Content-Range"] == f"bytes {start}-{end - 1}/{size}"
    for text in (f"{size}-", f"{huge}-", "-0"):
        reply = daemon.get(route, headers={"Range": f"bytes={text}"})
        assert (reply.status, reply.headers["Content-Range"]) == (416, f"bytes */{size}")
    for text in ("bytes=5-4", "bytes=0-1,5-6", "bytes=-", "bytes=", "bytes=5", "lines=1-2"):
        reply = daemon.get(route, headers={"Range": text})
        assert (reply.status, reply.body) == (200, BYTES), text
    assert daemon.get(route, headers={"Range": "bytes=0-0"}, token="").status == 401


def test_curl_resumes_beyond_four_gigabytes(stored, tmp_path):
    daemon, route, path = stored
    part, start = tmp_path / "part", 5 << 30
    with path.open("wb") as whole, part.open("wb") as begun:  # both sparse
        whole.seek(start)
        whole.write(BYTES)
        begun.truncate(start)
    token = f"Authorization: Bearer {daemon.token}"
    command = ["curl", "-f", "--noproxy", "*", "-H", token, "-C", "-", "-o", part]
    subprocess.run([*command, daemon.url + route], check=True)
    with part.open("rb") as done:
        done.seek(start)
        assert done.read() == BYTES


def test_a_tag_tells_whether_the_file_has_changed(stored):
    daemon, route, path = stored
    tag = daemon.get(route).headers["ETag"]

    def statuses():
        conditions = (
            {"If-None-Match": f'"other", W/{tag}'},
            {"If-Range": tag, "Range": "bytes=5-"},
            {"If-Match": tag},
        )
        return [daemon.get(route, headers=headers).status for headers in conditions]

    daemon.stop()
    daemon.start()
    assert statuses() == [304, 206, 200]
    path.with_suffix(".new").write_bytes(BYTES[::-1])
    path.with_suffix(".new").rename(path)
    assert statuses() == [200, 200, 412]


def test_the_pages_script_is_compressed_and_kept(scripted):
    daemon = scripted()
    plain = daemon.get("/app.js", headers={"Accept-Encoding": "br, gzip;q=0"})
    packed = daemon.get("/app.js", headers={"Accept-Encoding": "gzip, br;q=0"})
    assert "Content-Encoding" not in plain.headers
    assert packed.headers["Content-Encoding"] == "gzip"
    assert packed.headers.get_content_type() == "text/javascript"
    assert gzip.decompress(packed.body) == plain.body
    assert len(packed.body) < len(plain.body) / 2
    assert packed.headers["ETag"] != plain.headers["ETag"]
    assert packed.headers["Vary"] == "Accept-Encoding"
    assert packed.headers["Cache-Control"] == "no-cache"

    # A body after the first 304 would spoil the second.
    connection = daemon.connect()
    for _ in range(2):
        connection.request("GET", "/app.js", headers={"If-None-Match": plain.headers["ETag"]})
        with connection.getresponse() as response:
            assert response.status == 304
    connection.close()


NAMED = job(name='Träger "a,]" // #\\')
TEXT = json.dumps(NAMED, ensure_ascii=False, indent="\t")
FORGIVEN = [
    TEXT.encode("latin-1"),
    TEXT.encode("utf-8-sig"),
    TEXT.encode("utf-16"),
    TEXT.encode("utf-16-le"),
    *(
        text.encode()
        for text in (
            f"// x\n{TEXT}",
            f"{TEXT} # x",
            f"\xa0{TEXT}",
            f"{TEXT}\x1a",
            TEXT[:-1] + ", }",
        )
    ),
]


@pytest.mark.parametrize("padding", [0, 70_000])
def test_an_input_comes_back_as_plain_json(scripted, padding):
    daemon = scripted()
    posted = TEXT.encode().ljust(padding)
    assert daemon.get(f"/v1/jobs/{daemon.submit(posted)}/input").body == posted
    for posted in [(TEXT[:-1] + " " * padding + ",}").encode(), *FORGIVEN]:
        route = f"/v1/jobs/{daemon.submit(posted)}/input"
        assert [json.loads(daemon.get(route).body.decode()) for _ in range(2)] == [NAMED] * 2


def peak_memory(daemon):
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s+(\d+)", status)[1]) << 10


@pytest.mark.parametrize("comment", ["", "// Converted at the first request only.\n"])
def test_a_large_input_is_not_parsed_again(scripted, comment):
    """Its tree would take some twenty times its size."""
    daemon = scripted()
    job_id = daemon.wait(daemon.submit(job()))["id"]
    large = json.dumps({"nodes": [[0, 1]] * 300_000})
    (folder(daemon, job_id) / "job.json").write_text(comment + large)
    route, token = f"/v1/jobs/{job_id}/input", {"Authorization": f"Bearer {daemon.token}"}

    def fetch():  # past the check against the job's schema
        connection = daemon.connect()
        connection.request("GET", route, headers=token)
        assert json.load(connection.getresponse()) == json.loads(large)
        connection.close()

    if comment:
        fetch()
    daemon.stop()
    before = peak_memory(daemon.start())
    fetch()
    assert peak_memory(daemon) - before < 4 * len(large)
