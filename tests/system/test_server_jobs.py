"""The job routes, with a scripted worker."""

import gzip
import json
import re
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import contract
import pytest
from harness import SOURCE, eventually
from scripted import attempts, folder, is_running, job, listed, parked, release


def test_routes_and_openapi_agree(scripted):
    table = (SOURCE / "server/api/routes.c").read_text()
    served = set(re.findall(r'\{"([A-Z]+)", "(/[^"]*)"', table))
    described = {
        (method.upper(), path)
        for path, item in contract.OPENAPI["paths"].items()
        for method in item
        if method in contract.METHODS
    }
    assert served == described != set()
    daemon = scripted()
    assert daemon.get("/v1/openapi.json").json == contract.OPENAPI
    for method, path in described:
        target = re.sub(r"\{\w+\}", "0", path)
        refused = daemon.request("PUT", target)
        assert refused.status == 405
        allowed = {m for m, p in described if p == path}
        allowed |= {"HEAD"} if "GET" in allowed else set()
        assert set(refused.headers["Allow"].split(", ")) == allowed
        public = contract.OPENAPI["paths"][path][method.lower()].get("security") == []
        assert (daemon.request(method, target, token="").status != 401) == public, path
    assert daemon.get("/v1/nothing").status == 404


def test_a_job_from_submission_to_result(scripted):
    daemon = scripted()
    posted = job("step step await step", name="Träger", team="fatigue")
    contract.validate(posted, {"$ref": "job.schema.json"})
    reply = daemon.post("/v1/jobs", posted)
    job_id, links = reply.json["id"], reply.json["links"]
    assert (reply.status, reply.headers["Location"]) == (201, links["self"])

    parked(daemon, job_id)
    status = daemon.get(links["self"] + "?wait=0.05").json
    assert (status["state"], status["name"], status["owner"]) == ("running", "Träger", "admin")
    assert status["progress"] == {"step": 2, "phase": "solve", "fraction": 0.5}
    assert len(status["steps"]) == 2
    assert status["finished"] is None
    assert daemon.get(links["result"]).status == 409
    assert daemon.get("/v1/jobs").json["jobs"][0]["progress"] == status["progress"]

    release(daemon, job_id)
    status = daemon.wait(job_id)
    result = daemon.get(links["result"]).json
    assert status["state"] == "succeeded"
    assert status["steps"] == result["steps"]
    assert len(result["steps"]) == 3
    assert status["summary"]["relative_error"] == result["error"]["relative"]
    assert status["created"] <= status["started"] <= status["finished"]
    assert status["labels"] == posted["labels"]
    assert daemon.get(links["input"]).body == json.dumps(posted).encode()
    head = daemon.request("HEAD", links["result"])
    size = len(daemon.get(links["result"]).body)
    assert (head.status, int(head.headers["Content-Length"])) == (200, size)


def test_a_nul_does_not_cut_a_path_or_a_query_short(scripted):
    daemon = scripted()
    job_id = daemon.submit(job())
    assert daemon.request("DELETE", f"/v1/jobs/{job_id}%00/log").status == 400
    assert daemon.get("/v1/jobs?label=script%00x").status == 400
    assert daemon.get("/v1/jobs?label=%2500").json["jobs"] == []
    assert listed(daemon) == [job_id]


def test_every_fault_is_listed_and_nothing_is_queued(scripted):
    daemon = scripted()
    bad = job()
    bad["materials"]["steel"]["nu"] = 0.5
    bad["loads"][0]["on"] = "block.roof"
    for route in ("/v1/jobs", "/v1/validate"):
        reply = daemon.post(route, bad)
        assert reply.status == 422
        pointers = {fault["pointer"] for fault in reply.json["errors"]}
        assert pointers == {"/materials/steel/nu", "/loads/0/on"}
        broken = daemon.post(route, b'{\n  "model": }')
        assert (broken.status, broken.json["line"]) == (400, 2)
        assert daemon.post(route, b"").status == 400
        packed = gzip.compress(json.dumps(job()).encode())
        assert daemon.post(route, packed, headers={"Content-Encoding": "gzip"}).status == 415
    assert daemon.post("/v1/validate", job()).json["valid"]
    assert listed(daemon) == []
    assert list((daemon.state / "jobs").iterdir()) == []


def test_an_idempotency_key_makes_one_job(scripted):
    daemon = scripted()
    key = {"Idempotency-Key": "build 41/shaft"}
    with ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(lambda _: daemon.post("/v1/jobs", job(), headers=key), range(8)))
    (job_id,) = {reply.json["id"] for reply in replies}
    assert sum("Idempotent-Replayed" in reply.headers for reply in replies) == 7
    daemon.kill()
    daemon.start()
    assert daemon.submit(job(), headers=key) == job_id
    padded = {"Idempotency-Key": " build 41/shaft  ", "Authorization": f"Bearer {daemon.token}\t"}
    assert daemon.submit(job(), headers={"Idempotency-Key": "build 41/shaft "}) == job_id
    assert daemon.submit(job(), headers=padded) == job_id
    assert daemon.post("/v1/jobs", job(name="other"), headers=key).status == 422
    assert daemon.post("/v1/jobs", job(), headers={"Idempotency-Key": "k" * 256}).status == 400
    assert [path.name for path in (daemon.state / "jobs").iterdir()] == [job_id]
    assert daemon.submit(job(), headers=key, token=daemon.add_user("ana")) != job_id


def test_lists_filter_and_page_newest_first(scripted):
    daemon = scripted()
    ana = daemon.add_user("ana")
    made = []
    for n in range(12):
        script = "fail:not_converged" if n % 3 == 0 else "step"
        labels = {"part": "a=b" if n % 2 else "é"} if n < 10 else {}
        made.append(daemon.submit(job(script, **labels), token=ana if n % 4 == 0 else None))
    for job_id in made:
        daemon.wait(job_id)

    def expect(query, wanted, **options):
        assert listed(daemon, query, **options) == [made[n] for n in reversed(wanted)]

    expect("limit=5", range(12))
    expect("limit=4&state=failed", [0, 3, 6, 9])
    expect("limit=2&label=part=a=b", [1, 3, 5, 7, 9])
    expect("label=part", range(10))
    expect(f"label={quote('part=é')}&state=failed", [0, 6])
    expect("label=part&state=succeeded&owner=ana", [4, 8])
    expect("state=&label=", [0, 4, 8], token=ana)
    expect("state=failed", [0], token=ana)
    expect("owner=admin", [], token=ana)
    assert daemon.get("/v1/jobs?limit=12").json["next"] is None
    for query in ("state=done", "limit=0", "limit=x", "after=x", "colour=red", "state=&state="):
        assert daemon.get(f"/v1/jobs?{query}").status == 400


def test_a_label_is_found_wherever_its_equals_signs_are(scripted):
    daemon = scripted()
    labels = [{"a=b": "c"}, {"a": "b=c"}, {"a=b": "d"}, {"a=b=c": ""}, {"a": "b=c", "a=b": "c"}]
    made = [daemon.submit(job(**each)) for each in labels * 2]
    for label, wanted in {"a=b=c": (0, 1, 3, 4), "a=b": (0, 2, 4), "a=b=d": (2,), "=": ()}.items():
        expected = [made[n] for n in reversed(range(10)) if n % 5 in wanted]
        for limit in (1, 3, 50):
            assert listed(daemon, f"limit={limit}&label={quote(label)}") == expected


def test_cancelling_stops_the_worker_and_keeps_its_steps(scripted):
    daemon = scripted(workers=1)
    running, queued, spared = (daemon.submit(job("step await")) for _ in range(3))
    pid = parked(daemon, running)["pid"]
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(daemon.wait, queued)
        for job_id in (queued, running, running):
            assert daemon.post(f"/v1/jobs/{job_id}/cancel").json["state"] == "cancelled"
        assert waiting.result()["state"] == "cancelled"
    release(daemon, spared)
    assert daemon.wait(spared)["state"] == "succeeded"
    assert not is_running(pid)
    assert attempts(daemon, queued) == []
    assert len(daemon.status(running)["steps"]) == 1
    assert daemon.get(f"/v1/jobs/{running}/result").status == 409
    assert daemon.post(f"/v1/jobs/{spared}/cancel").status == 409


def test_deleting_removes_the_job_and_its_folder(scripted):
    daemon = scripted()
    ended, running = daemon.submit(job()), daemon.submit(job("step await"))
    daemon.wait(ended)
    pid = parked(daemon, running)["pid"]
    for job_id in (ended, running):
        assert daemon.request("DELETE", f"/v1/jobs/{job_id}").status == 204
        assert daemon.get(f"/v1/jobs/{job_id}").status == 404
        assert daemon.request("DELETE", f"/v1/jobs/{job_id}").status == 404
    assert not folder(daemon, ended).exists()
    eventually(lambda: not folder(daemon, running).exists())
    assert not is_running(pid)
    assert listed(daemon, "label=script") == []


def test_a_long_poll_outlasts_the_timeout_for_slow_clients(scripted):
    daemon = scripted(client_timeout=1)
    job_id = daemon.submit(job("await"))
    parked(daemon, job_id)
    assert daemon.get(f"/v1/jobs/{job_id}?wait=2.2").json["state"] == "running"
    for wait in ("-1", "soon", "nan"):
        assert daemon.get(f"/v1/jobs/{job_id}?wait={wait}").status == 400


@pytest.fixture
def renderer(tmp_path):
    """Notes each call, and waits for the file `go` beside it. It cannot make mesh.msh."""
    path = tmp_path / "renderer"
    path.write_text(
        '#!/bin/sh\necho "$3" >>"$0.calls"\n[ "$3" = mesh.msh ] && exit 1\n'
        f'until [ -e "{tmp_path}/go" ]; do sleep 0.01; done\necho "$1" >"$2/$3"\n'
    )
    path.chmod(0o755)
    return path


def test_step_files_are_rendered_in_turn_and_once(scripted, renderer):
    daemon = scripted(renderer=renderer, renders=1)
    calls = renderer.with_suffix(".calls")
    job_id = daemon.submit(job("step step await"))
    steps = f"/v1/jobs/{job_id}/steps"
    parked(daemon, job_id)
    with ThreadPoolExecutor(4) as pool:
        fetches = [pool.submit(daemon.get, f"{steps}/last/error.svg") for _ in range(4)]
        eventually(calls.exists)
        assert daemon.status(job_id)["state"] == "running"  # the daemon answers meanwhile
        renderer.with_name("go").touch()
        assert all(fetch.result().body.endswith(b"/steps/1/step.bin\n") for fetch in fetches)
    assert daemon.get(f"{steps}/1/error.svg").headers["Content-Type"] == "image/svg+xml"
    assert daemon.get(f"{steps}/0/view.bin").headers["Content-Encoding"] == "gzip"
    assert calls.read_text().split() == ["error.svg", "view.bin.gz"]
    index = daemon.get(daemon.status(job_id)["links"]["steps"]).json["steps"]
    files = [entry.pop("files") for entry in index]
    assert index == daemon.status(job_id)["steps"]
    assert daemon.get(files[1]["error.svg"]).body.endswith(b"/steps/1/step.bin\n")
    assert daemon.get(f"{steps}/2/error.svg").status == 409
    assert daemon.get(f"{steps}/0/mesh.msh").status == 500
    assert list((daemon.state / "tmp").iterdir()) == []

    release(daemon, job_id)
    before = daemon.wait(job_id)["bytes"]
    size = len(daemon.get(f"{steps}/0/contact.csv").body)
    assert daemon.status(job_id)["bytes"] == before + size
    for tail in ("2/error.svg", "-1/error.svg", "0/step.bin", "../job.json", "0/..%2F..%2Flog"):
        assert daemon.get(f"{steps}/{tail}").status == 404
