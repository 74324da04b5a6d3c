#!/usr/bin/python3
"""Measures abutd on loopback, with 100,000 jobs stored and both workers busy. Needs wrk.

    tests/bench/daemon.py

Prints the figures of docs/operating.md beside their targets, and exits with 1 if a target is missed.
"""

import http.client
import json
import random
import re
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from importlib import import_module
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
harness = import_module("harness")
small_job = import_module("scripted").job

STORED = 100_000
USERS = 10
SECONDS = 5
LISTS = [
    "",
    "limit=200",
    "limit=200&after=50000",
    "state=failed&limit=200",
    "state=cancelled",
    "owner=user3&state=succeeded&limit=200",
    "label=commit=77",
    "label=suite&state=cancelled",  # every job has this label, and none that state
    "label=suite=nightly&owner=nobody",
]
RANDOM_POLLS = """
request = function()
    return wrk.format("GET", string.format("/v1/jobs/%016x", math.random({stored})))
end
"""

Row = tuple[str, float, float | None, bool]  # what, measured, target, whether more is better


class Client:
    """One connection, kept open."""

    def __init__(self, daemon: Any) -> None:
        self.connection: http.client.HTTPConnection = daemon.connect()
        self.headers = {"Authorization": f"Bearer {daemon.token}"}

    def call(self, path: str, body: bytes | None = None) -> bytes:
        self.connection.request("POST" if body else "GET", path, body, self.headers)
        response = self.connection.getresponse()
        text = response.read()
        assert response.status in (200, 201), text
        return text


def store_jobs(state: Path) -> None:
    """Rows of ended jobs with eight steps each, written directly. No request reads their files."""
    chance = random.Random(1)
    seconds = dict.fromkeys(("mesh", "solve", "estimate", "total"), chance.random())
    step = {"elements": 9000, "dofs": 9500, "error": 0.0123, "iterations": 7, "seconds": seconds}
    steps = json.dumps([step] * 8)
    summary = {"relative_error": 0.0123, "guaranteed": True, "target_met": True}
    outcomes = {
        "succeeded": json.dumps({**summary, "stopped_by": "target"}),
        "failed": json.dumps({"code": "no_equilibrium", "message": "nothing holds the body"}),
    }
    with closing(sqlite3.connect(state / "abut.db")) as database, database:
        database.execute("PRAGMA cache_size = -400000")
        for n in range(1, STORED + 1):
            end = "failed" if chance.random() < 0.02 else "succeeded"
            labels = json.dumps({"suite": "nightly", "commit": str(n // 50)})
            database.execute(
                "INSERT INTO jobs (id, owner, name, state, created, started, finished, attempts,"
                " threads, bytes, labels, outcome, step_count, steps)"
                " VALUES (?, ?, 'bracket', ?, 1, 2, 3, 1, 1, 0, ?, ?, 8, ?)",
                (f"{n:016x}", f"user{n % USERS}", end, labels, outcomes[end], steps),
            )


def overhead(daemon: Any) -> Row:
    """From POST to the result's last byte, less the seconds that the worker reports."""
    client, body, times = Client(daemon), json.dumps(small_job()).encode(), []
    for _ in range(11):
        time.sleep(0.4)  # for the next worker to load
        start = time.perf_counter()
        links = json.loads(client.call("/v1/jobs", body))["links"]
        client.call(links["self"] + "?wait=60")
        result = json.loads(client.call(links["result"]))
        times.append(time.perf_counter() - start - result["seconds"])
    return (
        "POST to result beyond the solve, idle, median (ms)",
        1e3 * statistics.median(times),
        None,
        False,
    )


def occupy_workers(daemon: Any) -> None:
    """Queues more work than the benchmark lasts."""
    job = {**small_job(), "mesh": {"size": 0.01}}
    for _ in range(100):
        daemon.submit(job)
    harness.eventually(lambda: both_busy(daemon))


def both_busy(daemon: Any) -> bool:
    return b"\nabut_workers_busy 2\n" in daemon.get("/metrics").body


def polls(daemon: Any) -> list[Row]:
    script = daemon.folder / "polls.lua"
    script.write_text(RANDOM_POLLS.format(stored=STORED))
    command = ["wrk", "-t1", "-c16", f"-d{SECONDS}", "--latency", "-s", script, daemon.url]
    report = subprocess.check_output(
        [*command, "-H", f"Authorization: Bearer {daemon.token}"], text=True
    )
    rate = re.search(r"Requests/sec: +([\d.]+)", report)
    tail = re.search(r"99% +([\d.]+)(us|ms|s)", report)
    assert rate and tail and "Non-2xx" not in report and "Socket errors" not in report, report
    milliseconds = float(tail[1]) * {"us": 1e-3, "ms": 1, "s": 1e3}[tail[2]]
    return [
        ("Status polls a second", float(rate[1]), 5000, True),
        ("Status poll, 99th percentile (ms)", milliseconds, 20, False),
    ]


def submissions(daemon: Any) -> Row:
    body = json.dumps(small_job()).encode()
    start = time.perf_counter()

    def submit(_: int) -> int:
        client, count = Client(daemon), 0
        while time.perf_counter() < start + SECONDS:
            client.call("/v1/jobs", body)
            count += 1
        return count

    with ThreadPoolExecutor(4) as pool:
        total = sum(pool.map(submit, range(4)))
    return ("Durable submissions a second", total / (time.perf_counter() - start), 200, True)


def lists(daemon: Any) -> Row:
    client = Client(daemon)

    def duration(query: str) -> float:
        start = time.perf_counter()
        client.call(f"/v1/jobs?{query}")
        return 1e3 * (time.perf_counter() - start)

    slowest = max(statistics.median(duration(query) for _ in range(21)) for query in LISTS)
    return (f"Slowest of {len(LISTS)} kinds of list page, median (ms)", slowest, 20, False)


def peak_memory(daemon: Any) -> Row:
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    kilobytes = int(status.partition("VmHWM:")[2].split()[0])
    return ("The daemon's peak resident memory (MB)", kilobytes / 1024, 50, False)


def main() -> int:
    with tempfile.TemporaryDirectory(dir=harness.BUILD) as folder:  # /tmp may not be a disk
        daemon = harness.Daemon(folder, user_queued_jobs=1_000_000).start()
        try:
            daemon.stop()
            store_jobs(daemon.state)
            daemon.start()
            idle = overhead(daemon)
            occupy_workers(daemon)
            rows = [*polls(daemon), lists(daemon), submissions(daemon), peak_memory(daemon), idle]
            harness.eventually(lambda: both_busy(daemon), 1)
        finally:
            daemon.stop()
    print("| Figure | Measured | Target |\n|---|---|---|")
    missed = False
    for name, value, target, more in rows:
        aim = "" if target is None else f"{'at least' if more else 'under'} {target:,}"
        miss = target is not None and (value >= target) != more
        print(f"| {name} | {value:,.{0 if value > 100 else 1}f} | {aim}{', MISSED' * miss} |")
        missed = missed or miss
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
