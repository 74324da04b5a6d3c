"""Jobs that have one plain answer, though their meshes or their free motions make it hard to find."""

import math

import pytest
from families_delicate import circle, polar
from models import POISSON, YOUNG, body, floor, job, sliding
from pytest import approx
from random_jobs import outline
from solving import solved
from sweep import flags, result_faults


def hertz_pressure(force, radius):
    """Between two steel cylinders in plane strain, of that relative radius."""
    return math.sqrt(force * YOUNG / (2 * (1 - POISSON**2)) / (math.pi * radius))


def test_frictionless_discs_in_a_row_do_not_drift():
    """By symmetry nothing moves sideways, and the middle disc goes half as far as the ram."""
    ram = {"name": "ram", "plane": {"point": [0, 24], "normal": [0, -1]}}
    sides = ["floor", "d0.rim", "d1.rim", "d2.rim", "ram"]
    result = solved(
        job(
            "plane_strain",
            *(body(f"d{i}", circle(4, (0, 4 + 8 * i))) for i in range(3)),
            obstacles=[floor(), ram | {"displacement": [0, -0.03]}],
            contacts=[{"name": f"c{i}", "between": sides[i : i + 2]} for i in range(4)],
            probes=[{"name": f"d{i}", "body": f"d{i}", "at": [0, 4 + 8 * i]} for i in range(3)],
            target_accuracy=0.02,
        )
    )
    assert result["target_met"] and "free_motion" in flags(result)
    assert result["probes"]["d1"]["displacement"][1] == approx(-0.015, rel=0.01)
    for name, probe in result["probes"].items():
        assert probe["displacement"][0] == approx(0, abs=0.01 * 0.03)
        assert result["bodies"][name]["max_displacement"] < 1.01 * 0.03


@pytest.mark.parametrize("kink", [-2e-3, 5e-4])
def test_a_slight_kink_does_not_lock_a_sliding_support(kink):
    shape = outline((0, 0, "foot"), (7, 0), (7, 12, "top"), (0, 12, "wall"), (kink, 5, "wall"))
    result = solved(
        job(
            "plane_stress",
            body("bar", shape),
            obstacles=[floor()],
            supports=[sliding("bar.wall")],
            loads=[{"on": "bar.top", "pressure": 60}],
            contacts=[{"name": "c", "between": ["bar.foot", "floor"]}],
            target_accuracy=0.01,
        )
    )
    assert result["target_met"]
    assert result["contacts"]["c"]["force"][1] == approx(60 * 7, rel=1e-3)
    assert result["energy"]["strain"] == approx(60**2 / (2 * YOUNG) * 7 * 12, rel=1e-3)


@pytest.mark.parametrize("thickness", [0.15, 0.6])
def test_a_frictionless_band_presses_on_its_drum_with_its_tension_over_the_radius(thickness):
    outer = 14 + thickness
    shape = outline(
        (14, -25, "end"),
        (outer, -25),
        (outer, 0, "back", [0, outer]),
        (-outer, 0),
        (-outer, -25, "anchor"),
        (-14, -25, "lining"),
        (-14, 0, "lining", [0, 14]),
        (14, 0, "lining"),
    )
    result = solved(
        job(
            "plane_stress",
            body("band", shape),
            obstacles=[{"name": "drum"} | circle(14)],
            supports=[
                {"on": "band.anchor", "displacement": {"x": 0, "y": 0}},
                {"on": "band.end", "displacement": {"x": 0}},
            ],
            loads=[{"on": "band.end", "force": [0, -9]}],
            contacts=[{"name": "c", "between": ["band.lining", "drum"]}],
            probes=[{"name": "crown", "body": "band", "at": [0, 14]}],
            method={"resolve_peaks": False},
            target_accuracy=0.01,
        )
    )
    assert result["target_met"]
    assert result["contacts"]["c"]["force"][1] == approx(2 * 9, rel=2e-3)
    assert result["probes"]["crown"]["pressure"] == approx(9 / 14, rel=0.02)


@pytest.mark.parametrize("friction", [0, 0.15])
def test_a_ring_of_rollers_converges_to_hertz(friction):
    """Of three rollers, the one under the shaft carries the whole load."""
    centers = [polar(16, math.radians(angle)) for angle in (-90, 30, 150)]
    races = {"inner": "shaft.rim", "outer": "housing.bore"}
    result = solved(
        job(
            "plane_strain",
            body("shaft", circle(12) | {"holes": [{"name": "bore"} | circle(7)]}),
            body("housing", circle(26) | {"holes": [{"name": "bore"} | circle(20)]}),
            *(body(f"r{i}", circle(4, center)) for i, center in enumerate(centers)),
            supports=[
                {"on": "housing.rim", "displacement": {"x": 0, "y": 0}},
                {"on": "shaft.bore", "displacement": {"x": 0}},
            ],
            loads=[{"on": "shaft.bore", "force": [0, -600]}],
            contacts=[
                {"name": f"{name}{i}", "between": [f"r{i}.rim", race], "friction": friction}
                for i in range(3)
                for name, race in races.items()
            ],
            target_accuracy=0.01,
        )
    )
    assert result["target_met"] and list(result_faults(result)) == []
    assert len(result["steps"]) <= 14
    for name, radius in (("inner0", 4 * 12 / (12 + 4)), ("outer0", 4 * 20 / (20 - 4))):
        peak = result["contacts"][name]["max_pressure"]
        assert peak == approx(hertz_pressure(600, radius), rel=0.03)
