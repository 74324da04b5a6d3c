"""The manual's 3D examples agree with the formulas that an engineer would check them by."""

import json
import math
from pathlib import Path

import pytest
from solving import solved

EXAMPLES = Path(__file__).parents[2] / "docs/examples"


def solve_example(name, *files):
    job = json.loads((EXAMPLES / f"{name}.json").read_text())
    job["files"] = {file: {"text": (EXAMPLES / file).read_text()} for file in files}
    result = solved(job)
    assert result["target_met"] is True
    return result


def test_the_ball_has_hertzs_pressure():
    force, radius, modulus = 1000, 10, 210000 / (2 * (1 - 0.3**2))
    spot = (3 * force * radius / (4 * modulus)) ** (1 / 3)
    contact = solve_example("ball-on-plate")["contacts"]["spot"]
    assert contact["force"][1] == pytest.approx(force / 4)
    assert contact["max_pressure"] == pytest.approx(1.5 * force / (math.pi * spot**2), rel=0.1)


def test_the_middle_of_the_fit_has_about_lames_pressure():
    pressure = 210000 * 0.04 / (2 * 40) * (1 - (40 / 80) ** 2)
    probe = solve_example("shaft-in-hub")["probes"]["middle"]
    assert probe["pressure"] == pytest.approx(pressure, rel=0.05)


def test_the_lug_carries_the_pins_load_on_one_side():
    result = solve_example("pin-in-lug", "lug.step")
    contact = result["contacts"]["bearing"]
    assert contact["force"][0] == pytest.approx(5000)
    assert contact["open"] == pytest.approx(contact["slip"], rel=0.25)
    # The hole raises the net section's mean stress two to three times.
    net_stress = 20000 / ((40 - 20) * 12)
    assert 2 < result["probes"]["net_section"]["stress"]["xx"] / net_stress < 3
