"""The daemon with the real worker and renderer. Every reply is held to the schemas."""

import gzip
import json
import os
import signal
from pathlib import Path

import contract
import pytest
from harness import eventually
from scripted import children, job


def test_an_example_from_the_gallery_to_its_files(daemon):
    links = daemon.post("/v1/jobs", daemon.get("/v1/examples/two-blocks").json).json["links"]
    status = daemon.wait(links["self"].rpartition("/")[2])
    result = daemon.get(links["result"]).json
    assert status["steps"] == result["steps"]
    assert status["summary"] == {
        "relative_error": result["error"]["relative"],
        "guaranteed": result["error"]["guaranteed"],
        "target_met": True,
        "stopped_by": "target",
        "suspect": False,
    }
    assert result["steps"]
    for step, entry in enumerate(result["steps"]):
        mesh = daemon.get(f"{links['steps']}/{step}/mesh.json").json
        assert len(mesh["cells"]) == entry["elements"]
    parameters = contract.OPENAPI["paths"]["/v1/jobs/{id}/steps/{step}/{file}"]["parameters"]
    for name in parameters[-1]["schema"]["enum"]:
        reply = daemon.get(f"{links['steps']}/last/{name}")
        assert reply.status == 200, name
        assert gzip.decompress(reply.body) if "Content-Encoding" in reply.headers else reply.body


def test_the_schemas_are_served_and_every_example_is_valid(daemon):
    for name in ("job.schema.json", "result.schema.json"):
        assert daemon.get(f"/v1/{name}").json == json.loads((contract.SCHEMAS / name).read_text())
    examples = daemon.get("/v1/examples").json
    assert examples
    for example in examples:
        assert daemon.post("/v1/validate", daemon.get(example["url"]).body).status == 200


def test_a_failure_keeps_the_workers_words(daemon):
    lifted = job()
    lifted["loads"][0]["pressure"] = -10
    status = daemon.wait(daemon.submit(lifted))
    assert (status["error"]["code"], status["attempts"]) == ("no_equilibrium", 1)
    assert "block" in daemon.get(status["links"]["result"]).json["error"]["message"]


def test_a_killed_daemon_costs_only_time(new_daemon):
    daemon = new_daemon(workers=1, cores=2, job_threads=2).start()
    (worker,) = eventually(lambda: children(daemon))
    eventually(lambda: Path(f"/proc/{worker}/comm").read_text() == "abut-worker\n")
    os.kill(worker, signal.SIGSTOP)  # so that it cannot finish first
    job_id = daemon.submit(job())
    eventually(lambda: daemon.status(job_id)["state"] == "running")
    daemon.kill()
    status = daemon.start().wait(job_id)
    assert (status["attempts"], status["threads"]) == (2, 2)
    force = daemon.get(status["links"]["result"]).json["contacts"]["seat"]["force"]
    assert force[1] == pytest.approx(20)


def test_under_a_small_memory_cap_the_worker_stops_by_itself(new_daemon):
    daemon = new_daemon(worker_memory="100M").start()
    clamped = {**job(), "target_accuracy": 1e-5, "mesh": {"degree": 1}}
    clamped["supports"][0]["displacement"]["y"] = 0
    status = daemon.wait(daemon.submit(clamped))
    assert status.get("summary", {}).get("stopped_by") == "memory", status
