"""What a job does near its limits. How soon it ends is measured by tests/bench/limits.py."""

import json
import signal
import subprocess
import time
from itertools import pairwise

import pytest
from contract import validate
from harness import BUILD
from models import body, job, punch, stacked_boxes
from random_jobs import block
from solving import solved


def start(folder, document, *arguments):
    (folder / "job.json").write_text(json.dumps(document))
    command = [BUILD / "abut-worker", *arguments, folder]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


@pytest.mark.parametrize("phase", ["mesh", "estimate"])
def test_a_step_at_work_past_the_limit_is_abandoned(tmp_path, phase):
    """The worker is held still in a phase of its second, large step until its time is well over."""
    seconds = 2
    document = punch(mesh={"size": 0.2}, limits={"max_steps": 2})
    with start(tmp_path, document, "--seconds", str(seconds)) as worker:
        events = map(json.loads, worker.stdout)
        next(events)
        started = time.monotonic()
        next((e for e in events if (e["step"], e.get("phase")) == (1, phase)), None)
        worker.send_signal(signal.SIGSTOP)
        time.sleep(max(started + 1.1 * seconds + 0.5 - time.monotonic(), 0))
        worker.send_signal(signal.SIGCONT)
        list(events)
    assert worker.returncode == 0
    result = json.loads((tmp_path / "result.json").read_text())
    validate(result, {"$ref": "result.schema.json"})
    assert result["stopped_by"] == "max_seconds"
    (step,) = result["steps"]
    assert (result["mesh"]["elements"], result["error"]["relative"]) == (
        step["elements"],
        step["error"],
    )
    assert list(tmp_path.glob("steps/*/*")) == [tmp_path / "steps/0/step.bin"]


def test_a_first_mesh_too_fine_for_the_time_gives_way_to_a_coarser_one():
    result = solved(punch(mesh={"size": 0.03}, limits={"max_seconds": 1}))
    assert result["stopped_by"] == "max_seconds"
    assert result["mesh"]["elements"] < 100_000  # of 850,000
    assert "coarser than asked for: allow more time" in result["warnings"][0]


def test_a_job_in_good_time_is_not_changed_by_its_limit():
    free, limited = (
        solved(punch(target_accuracy=0.03, limits=limits)) for limits in ({}, {"max_seconds": 600})
    )
    assert [step["error"] for step in limited["steps"]] == [step["error"] for step in free["steps"]]


@pytest.mark.parametrize("method", [{}, {"elements": 500_000}])
def test_the_last_mesh_fills_the_memory(method):
    """A little more of it gives a larger mesh, though not the four times of a whole stride."""
    small, large = (
        solved(punch(target_accuracy=1e-6, method=method), "--memory", memory)
        for memory in ("100e6", "120e6")
    )
    assert small["stopped_by"] == large["stopped_by"] == "memory"
    assert 1.1 < large["mesh"]["elements"] / small["mesh"]["elements"] < 3


def test_geometry_over_the_element_limit_is_named():
    holes = [
        {"name": "drilled", "circle": {"center": [10 + 10 * i, 10], "radius": 0.5}}
        for i in range(5)
    ]
    result = solved(
        job(
            "plane_stress",
            body("plate", block(0, 0, 60, 20) | {"holes": holes}, body_force=[0, -1]),
            supports=[{"on": "plate.left", "displacement": {"x": 0, "y": 0}}],
            limits={"max_elements": 50},
        )
    )
    assert result["stopped_by"] == "max_elements"
    assert result["flags"][0]["code"] == "geometry_over_limit"
    message = result["warnings"][0]
    assert f"needs about {result['mesh']['elements']} elements, more than the 50 " in message
    assert 'of radius 0.5 on body "plate"' in message
    assert 'in "drilled"' in message
    assert not any("coarser than asked" in warning for warning in result["warnings"])


@pytest.mark.parametrize("document", [stacked_boxes(2, "matching"), punch(target_accuracy=0.003)])
def test_progress_moves_within_a_step_and_never_falls(tmp_path, document):
    with start(tmp_path, document) as worker:
        events = [event for event in map(json.loads, worker.stdout) if event["event"] == "phase"]
    assert all(a["fraction"] <= b["fraction"] < 1 for a, b in pairwise(events))
    assert events[-1]["fraction"] > 0.9
    for phase in ("solve", "estimate"):
        last = (events[-1]["step"], phase)
        assert len({e["fraction"] for e in events if (e["step"], e["phase"]) == last}) >= 4
