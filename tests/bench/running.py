"""Runs programs for the speed benchmarks, and measures them."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from uniform import Job

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "system"))
harness = import_module("harness")

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "SCOTCH_PTHREAD_NUMBER"), "1"
)

Row = tuple[list[str], bool]  # its cells, and whether it meets its targets


@dataclass(frozen=True)
class Run:
    output: str
    wall: float
    processor: float  # user and system seconds
    megabytes: float


def measure(command: list[Any], folder: str | None = None, **settings: str) -> Run:
    """GNU time reports the peak, because a child of this process would inherit its size."""
    timed = ["/usr/bin/time", "--format", "%e %U %S %M", *command]
    run = subprocess.run(
        timed, capture_output=True, text=True, check=True, cwd=folder, env=os.environ | settings
    )
    wall, user, system, kilobytes = map(float, run.stderr.split()[-4:])
    return Run(run.stdout, wall, user + system, kilobytes / 1024)


def solve(job: Job, threads: int = 1, build: Path = harness.BUILD) -> Any:
    """The result, with the process's `wall` and `processor` seconds and `megabytes` added."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "job.json").write_text(json.dumps(job))
        run = measure([build / "abut-worker", "--threads", str(threads), folder])
        return json.loads((Path(folder) / "result.json").read_text()) | vars(run)


def phases(result: Any) -> Any:
    return result["steps"][-1]["seconds"]


def best_of(count: int, job: Job, threads: int = 1, build: Path = harness.BUILD) -> Any:
    return min(
        (solve(job, threads, build) for _ in range(count)),
        key=lambda result: float(result["seconds"]),
    )
