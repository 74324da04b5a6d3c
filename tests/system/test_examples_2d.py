"""The manual's 2D examples meet their targets and pass their own checks."""

import json

import pytest
from harness import SOURCE
from solving import solved

JOBS = {
    path.stem: json.loads(path.read_text()) for path in (SOURCE / "docs/examples").glob("*.json")
}
PLANE = sorted(name for name, job in JOBS.items() if job["model"] != "3d")


def test_some_example_has_checks():
    assert any(JOBS[name].get("checks") for name in PLANE)


@pytest.mark.parametrize("name", PLANE)
def test_an_example_meets_its_target_and_checks(name):
    result = solved(JOBS[name])
    assert result["target_met"] is True
    assert [(check["path"], check["passed"]) for check in result["checks"]] == [
        (check["path"], True) for check in JOBS[name].get("checks", [])
    ]
