"""Runs the worker on a job."""

import json
import subprocess
import tempfile
from pathlib import Path

from harness import BUILD


def solve(job, *arguments, patience=900):
    """The result or failure document."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "job.json").write_text(json.dumps(job))
        command = [BUILD / "abut-worker", *arguments, folder]
        run = subprocess.run(command, capture_output=True, text=True, timeout=patience, check=False)
        assert run.returncode in (0, 1), f"the worker ended with {run.returncode}: {run.stderr}"
        return json.loads((Path(folder) / "result.json").read_text())


def solved(job, *arguments):
    result = solve(job, *arguments)
    assert "code" not in result["error"], result["error"]
    return result
