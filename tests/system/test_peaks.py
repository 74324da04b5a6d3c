"""Peaks: their error bars, refining for them, and telling singular ones from smooth."""

import math
import statistics

import pytest
from known_peaks import KINDS, hertz_line, hertz_point, kirsch, known_job, readings
from models import body, floor, job, punch, quarter_disc, sliding
from random_jobs import outline
from solving import solved


def codes(result):
    return {flag["code"] for flag in result["flags"]}


def test_error_bars_cover_the_exact_values_and_are_not_idle():
    pairs = []
    for kind in KINDS[:4]:
        for seed in range(4):
            made, exact = known_job(kind, seed)
            made["target_accuracy"] = max(made["target_accuracy"], 0.01)
            result = solved(made)
            assert not codes(result), (kind.__name__, seed)
            for path, true, bar in readings(result, exact):
                pairs.append((true, bar))
                assert "max_" not in path or true < 3 * made["target_accuracy"], (path, seed)
    assert len(pairs) == 56
    assert sum(true <= bar for true, bar in pairs) >= 54
    assert statistics.median(bar / true for true, bar in pairs) < 7


@pytest.mark.parametrize("kind", [hertz_line, kirsch, hertz_point])
def test_a_small_feature_on_a_stressed_part_is_resolved(kind):
    made, exact = known_job(kind, 1)
    result = solved(made | {"target_accuracy": 0.03})
    assert result["target_met"] and not codes(result)
    assert max(true for _, true, _ in readings(result, exact)) < 0.09


@pytest.mark.parametrize(
    "more", [{"limits": {"max_steps": 1}}, {"method": {"resolve_peaks": False}}]
)
def test_a_peak_that_is_left_unresolved_is_suspect(more):
    made, exact = known_job(hertz_line, 1)
    result = solved(made | {"target_accuracy": 0.03} | more)
    assert result["target_met"]
    assert result["contacts"]["c"]["max_pressure"] < 0.8 * exact["contacts.c.max_pressure"]
    (flag,) = (flag for flag in result["flags"] if flag["code"] == "unresolved_peak")
    assert flag["severity"] == "suspect" and '"c"' in flag["message"]


def pressed(geometry):
    return job(
        "plane_strain",
        body("part", geometry),
        obstacles=[floor()],
        supports=[sliding("part.axis")],
        loads=[{"on": "part.flat", "force": [0, -500]}],
        contacts=[{"name": "c", "between": ["part.arc", "floor"]}],
        target_accuracy=0.03,
    )


def test_a_wedge_is_singular_and_a_roller_is_not():
    wedge = solved(pressed(outline((0, 0, "arc"), (10, 0.2), (10, 10, "flat"), (0, 10, "axis"))))
    assert "singular_peak" in codes(wedge)
    assert wedge["contacts"]["c"]["max_pressure_error"] is None

    roller = solved(pressed(quarter_disc(10)))
    contact = roller["contacts"]["c"]
    hertz = math.sqrt(1000 * 210e3 / (1 - 0.3**2) / (math.pi * 10))
    assert not codes(roller)
    assert abs(contact["max_pressure"] - hertz) < contact["max_pressure_error"] < 0.09 * hertz


def test_the_edge_of_a_flat_punch_is_singular():
    result = solved(punch(target_accuracy=0.05))
    assert "singular_peak" in codes(result) and "unresolved_peak" not in codes(result)
