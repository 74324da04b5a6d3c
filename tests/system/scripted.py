"""Jobs for scripted_worker.py, and ways of watching them."""

import json
from pathlib import Path

import contract
from harness import Daemon, eventually

WORKER = Path(__file__).with_name("scripted_worker.py")


class CheckedDaemon(Daemon):
    """Every reply is held to openapi.json."""

    def request(self, method, path, *rest, **options):
        reply = super().request(method, path, *rest, **options)
        stand_ins = ("getResult",) if "worker" in self.settings else ()
        contract.check_reply(method, path, reply, stand_ins)
        return reply


def job(script="step", name="block", **labels):
    """A valid job, which the real worker solves and the scripted one plays."""
    square = {"rectangle": {"min": [0, 0], "max": [2, 2]}}
    return {
        "name": name,
        "labels": {"script": script, **labels},
        "model": "plane_strain",
        "materials": {"steel": {"E": 200000, "nu": 0.25}},
        "bodies": [{"name": "block", "material": "steel", "geometry": square}],
        "obstacles": [{"name": "floor", "plane": {"point": [0, 0], "normal": [0, 1]}}],
        "supports": [{"on": "block.left", "displacement": {"x": 0}}],
        "loads": [{"on": "block.top", "pressure": 10}],
        "contacts": [{"name": "seat", "between": ["block.bottom", "floor"]}],
    }


def folder(daemon, job_id):
    return daemon.state / "jobs" / job_id


def attempts(daemon, job_id):
    """What each worker that took the job was told, and its process id."""
    path = folder(daemon, job_id) / "orders"
    return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []


def parked(daemon, job_id):
    """Waits until the worker has reached `await`, and returns its orders."""
    eventually(lambda: daemon.status(job_id)["progress"]["phase"] == "solve")
    return attempts(daemon, job_id)[-1]


def release(daemon, job_id):
    (folder(daemon, job_id) / "go").touch()


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def children(daemon):
    found = []
    for path in Path(f"/proc/{daemon.process.pid}/task").glob("*/children"):
        try:
            found += map(int, path.read_text().split())
        except (FileNotFoundError, ProcessLookupError):
            continue  # a connection's thread has ended
    return found


def bells(daemon):
    """The daemon's eventfds, of which each long poll adds one; 0 if they changed meanwhile."""
    descriptors = Path(f"/proc/{daemon.process.pid}/fdinfo").iterdir()
    try:
        return sum("eventfd" in path.read_text() for path in descriptors)
    except FileNotFoundError:
        return 0


def listed(daemon, query="", **options):
    """The ids on every page of a list."""
    ids, after = [], ""
    while after is not None:
        page = daemon.get(f"/v1/jobs?after={after}&{query}".rstrip("&"), **options).json
        ids += [entry["id"] for entry in page["jobs"]]
        after = page["next"]
    return ids
