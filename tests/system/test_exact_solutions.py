"""Results against formulas, and the bound against a known energy."""

import math

import numpy as np
import pytest
from contract import validate
from models import (
    EXPANSION,
    LIFT_OFF_POTENTIAL,
    POISSON,
    YOUNG,
    body,
    floor,
    job,
    lift_off,
    punch,
    quarter_disc,
    quarter_ring,
    sliding,
    stacked_boxes,
    strip,
)
from pytest import approx
from random_jobs import block, box, outline
from solving import solved

DEGREES = pytest.mark.parametrize("degree", [1, 2])


@DEGREES
@pytest.mark.parametrize("cuts", [[0, 3, 6, 9, 12], [0, 4 + 1e-9, 8 - 1e-13, 12], [0, 1, 11.9, 12]])
def test_uniform_pressure_crosses_meshes_that_do_not_match(degree, cuts):
    result = solved(
        job(
            "plane_strain",
            body("upper", strip([0, 4, 8, 12], 0, 4)),
            body("lower", strip(cuts, -4, 0), "soft"),
            degree=degree,
            supports=[sliding("upper.left", "lower.left", "lower.bottom")],
            loads=[{"on": "upper.top", "pressure": 7}],
            contacts=[{"name": "c", "between": ["upper.bottom", "lower.top"]}],
            probes=[{"name": name, "body": name, "at": [7, 0]} for name in ("upper", "lower")],
        )
    )
    assert result["error"]["relative"] < 1e-6
    for name in ("upper", "lower"):
        probe = result["probes"][name]
        assert probe["pressure"] == approx(7, rel=1e-9)
        assert probe["stress"]["yy"] == approx(-7, rel=1e-9)


@DEGREES
@pytest.mark.parametrize("meshes", ["matching", "independent"])
def test_uniform_pressure_crosses_a_contact_in_3d(degree, meshes):
    result = solved(stacked_boxes(degree, meshes))
    validate(result, {"$ref": "result.schema.json"})
    assert result["error"]["relative"] < 1e-6
    assert result["error"]["caveats"] == ([] if meshes == "matching" else ["non_matching_meshes"])
    assert result["contacts"]["c"]["max_pressure"] == approx(7, rel=1e-8)
    assert result["contacts"]["c"]["slip"] == approx(36)
    assert result["probes"]["p"]["principal"] == approx([0, 0, -7], abs=1e-7)
    assert result["probes"]["p"]["principal_directions"][2] == approx([0, 0, 1], abs=1e-7)
    assert result["supports"][1]["force"] == approx([0, 0, 7 * 36], abs=1e-7)


def test_a_side_whose_faces_nest_keeps_the_guarantee():
    nested = punch(
        1,
        0,
        bodies=[
            body("upper", strip([0, 2, 4, 6, 8], 0, 4)),
            body("lower", strip([0, 4, 8, 12], -4, 0)),
        ],
    )
    assert solved(nested)["error"]["guaranteed"]


@pytest.mark.parametrize(("degree", "target"), [(1, 0.03), (2, 0.002)])
def test_the_bound_holds_and_is_tight(degree, target):
    result = solved(lift_off(mesh={"degree": degree}, target_accuracy=target))
    validate(result, {"$ref": "result.schema.json"})
    assert result["target_met"] and result["error"]["guaranteed"]
    excess = result["energy"]["potential"] - LIFT_OFF_POTENTIAL
    digits = 1e-7
    assert -digits <= excess <= result["error"]["absolute"] ** 2 / 2 + digits
    assert result["error"]["absolute"] < 1.1 * math.sqrt(2 * (excess + digits))
    assert math.hypot(*result["error"]["parts"].values()) == approx(result["error"]["relative"])


@pytest.mark.parametrize(("degree", "targets"), [(1, (0.04, 0.012)), (2, (0.005, 0.0004))])
def test_the_error_falls_at_the_optimal_rate_on_a_singular_problem(degree, targets):
    """Uniform meshes would give N^(-1/4) at either degree."""
    coarse, fine = (solved(punch(degree, 0, target_accuracy=target)) for target in targets)
    assert fine["target_met"] and len(fine["steps"]) <= 7
    fall = coarse["error"]["relative"] / fine["error"]["relative"]
    rate = math.log(fall) / math.log(fine["mesh"]["elements"] / coarse["mesh"]["elements"])
    assert rate > 0.88 * degree / 2
    assert any("singularity" in warning for warning in fine["warnings"])


@pytest.mark.parametrize(
    ("degree", "meshes"), [(1, "independent"), (2, "matching"), (2, "independent")]
)
@pytest.mark.parametrize("fit", ["declared", "drawn", "heated"])
def test_rings_follow_lame(degree, meshes, fit):
    interference = 0.02
    bush = body("bush", quarter_ring(10, 20 + interference * (fit == "drawn")), mesh_size=3)
    contact = {"name": "c", "between": ["bush.outer", "hub.inner"], "meshes": meshes}
    if fit == "heated":
        bush["temperature_change"] = interference / (20 * EXPANSION)
    if fit == "declared":
        contact["gap"] = -interference
    target = 0.02 if degree == 1 else 0.005
    result = solved(
        job(
            "plane_stress",
            bush,
            body("hub", quarter_ring(20, 30), mesh_size=4.7),
            degree=degree,
            supports=[sliding("bush.south", "bush.west", "hub.south", "hub.west")],
            contacts=[contact],
            probes=[{"name": "p", "body": "hub", "at": [12, 16]}],
            target_accuracy=target,
        )
    )
    pressure = (
        YOUNG
        * interference
        / 20
        / ((20**2 + 10**2) / (20**2 - 10**2) + (30**2 + 20**2) / (30**2 - 20**2))
    )
    assert result["target_met"] and "curved_geometry" in result["error"]["caveats"]
    assert result["error"]["parts"]["geometry"] > 0
    assert result["probes"]["p"]["pressure"] == approx(pressure, rel=target)
    assert result["contacts"]["c"]["force"] == approx([-20 * pressure] * 2, rel=target)
    assert result["contacts"]["c"]["open"] == 0


def test_a_hole_triples_the_stress_and_refinement_reduces_the_faceting():
    """Kirsch. The plate is 100 radii wide, which changes the factor by 0.03%."""
    shape = outline(
        (1, 0, "south"),
        (100, 0),
        (100, 100, "top"),
        (0, 100, "west"),
        (0, 1, "hole", [math.sqrt(0.5)] * 2),
    )
    plate = job(
        "plane_stress",
        body("plate", shape),
        supports=[sliding("plate.south", "plate.west")],
        loads=[{"on": "plate.top", "pressure": -1}],
        probes=[{"name": "p", "body": "plate", "at": [1, 0]}],
    )
    coarse, fine = (solved(plate | {"target_accuracy": target}) for target in (1e-3, 4e-5))
    assert fine["target_met"]
    assert fine["error"]["parts"]["geometry"] < 0.2 * coarse["error"]["parts"]["geometry"]
    assert fine["probes"]["p"]["stress"]["yy"] == approx(3, rel=0.01)
    assert not fine["warnings"]


def test_two_rollers_follow_hertz():
    load, radius = 2 * 20 * 100, 50
    modulus = YOUNG / (2 * (1 - POISSON**2))
    half_width = math.sqrt(4 * load * radius / (math.pi * modulus))
    peak = 2 * load / (math.pi * half_width)
    stations = np.linspace(0, 0.85, 9)
    spots = [[x, 100 - math.sqrt(100**2 - x**2)] for x in half_width * stations]
    result = solved(
        job(
            "plane_strain",
            body("a", quarter_disc(100)),
            body("b", quarter_disc(-100)),
            supports=[sliding("a.axis", "b.axis", "b.flat")],
            loads=[{"on": "a.flat", "pressure": 20}],
            contacts=[{"name": "c", "between": ["a.arc", "b.arc"]}],
            probes=[{"name": str(i), "body": "a", "at": at} for i, at in enumerate(spots)],
            target_accuracy=0.002,
        )
    )
    assert result["contacts"]["c"]["max_pressure"] == approx(peak, rel=0.01)
    assert result["contacts"]["c"]["slip"] == approx(half_width, rel=0.05)
    pressures = [probe["pressure"] for probe in result["probes"].values()]
    assert pressures == approx(peak * np.sqrt(1 - stations**2), abs=0.015 * peak)
    assert not result["warnings"]


@pytest.mark.parametrize("fine_side", ["roller", "base"])
def test_hertz_pressure_is_smooth_on_meshes_three_to_one(fine_side):
    """A shallow arc of radius 1000, so that uniform meshes resolve the contact."""
    radius, width, force = 1000, 15, 2000

    def arc(x):
        return [x, radius - math.sqrt(radius**2 - x**2)]

    modulus = YOUNG / (2 * (1 - POISSON**2))
    half_width = math.sqrt(8 * force * radius / (math.pi * modulus))
    stations = np.linspace(0, 0.8, 25)
    shape = outline((0, 0, "arc", arc(width / 2)), arc(width), (width, 20, "top"), (0, 20, "left"))
    sizes = {name: 0.4 if name == fine_side else 1.2 for name in ("roller", "base")}
    result = solved(
        job(
            "plane_strain",
            body("roller", shape, mesh_size=sizes["roller"]),
            body("base", block(0, -20, width, 0), mesh_size=sizes["base"]),
            supports=[sliding("roller.left", "base.left", "base.bottom")],
            loads=[{"on": "roller.top", "force": [0, -force]}],
            contacts=[
                {"name": "c", "between": ["roller.arc", "base.top"], "meshes": "independent"}
            ],
            probes=[
                {"name": str(i), "body": "base", "at": [x, 0]}
                for i, x in enumerate(half_width * stations)
            ],
        )
    )
    pressures = np.array([probe["pressure"] for probe in result["probes"].values()])
    ripple = pressures - np.polyval(np.polyfit(stations**2, pressures, 3), stations**2)
    assert np.abs(ripple).max() < 0.015 * pressures[0]


@DEGREES
def test_a_heated_bar_closes_its_gap(degree):
    result = solved(
        job(
            "plane_stress",
            body("bar", block(0, 0, 100, 10), temperature_change=100),
            degree=degree,
            thickness=2,
            obstacles=[{"name": "wall", "plane": {"point": [100.05, 0], "normal": [-1, 0]}}],
            supports=[sliding("bar.left"), sliding("bar.bottom")],
            contacts=[{"name": "c", "between": ["wall", "bar.right"]}],
        )
    )
    stress = YOUNG * (100 * EXPANSION - 0.05 / 100)
    assert result["contacts"]["c"]["force"] == approx([20 * stress, 0], abs=1e-6)
    assert result["supports"][0]["force"] == approx([20 * stress, 0], abs=1e-6)
    assert result["energy"]["strain"] == approx(0.5 * stress**2 / YOUNG * 2000)


def test_heat_in_plane_strain_stresses_the_third_direction():
    heated = body("a", block(0, 0, 2, 1), temperature_change=50)
    result = solved(job("plane_strain", heated, probes=[{"name": "p", "body": "a", "at": [1, 1]}]))
    stress = -YOUNG * EXPANSION * 50
    assert result["probes"]["p"]["stress"]["zz"] == approx(stress)
    assert result["energy"]["strain"] == approx(stress**2 / YOUNG)


def test_a_linear_temperature_bends_a_free_body_without_stress():
    field = {"value": 0, "gradient": [0, 0, 5]}
    result = solved(
        job(
            "3d",
            body("a", box([0, 0, 0], [4, 3, 2]), temperature_change=field),
            target_accuracy=0.01,
        )
    )
    assert result["error"]["relative"] == 0
    assert result["bodies"]["a"]["max_von_mises"] < 1e-8


@pytest.mark.parametrize("law", [{"friction": 0.2}, {"friction_limit": 5}])
def test_friction_opposes_the_slip_on_the_round_cone(law):
    """Dragged obliquely: a square cone would give more than the limit, in another direction."""
    result = solved(
        job(
            "3d",
            body("a", box([0, 0, 0], [8, 8, 1]), mesh_size=2),
            degree=1,
            obstacles=[floor(3, 2)],
            supports=[{"on": "a.zmax", "displacement": {"x": 0.3, "y": 0.4, "z": -0.001}}],
            contacts=[{"name": "c", "between": ["a.zmin", "floor"]} | law],
        )
    )
    *shear, normal = result["contacts"]["c"]["force"]
    limit = 0.2 * normal if "friction" in law else 5 * 64
    assert shear == approx([-0.6 * limit, -0.8 * limit], rel=1e-3)
    assert result["contacts"]["c"]["stick"] == 0
    assert result["error"]["guaranteed"] == ("friction_limit" in law)


def test_a_frictionless_pin_turns_freely():
    hole = {"name": "hole", "circle": {"center": [0, 0], "radius": 5}}
    pin = body("pin", {"circle": {"center": [0, 0], "radius": 5}}, body_force=[3, -4])
    result = solved(
        job(
            "plane_stress",
            pin,
            body("lug", block(-15, -10, 10, 10) | {"holes": [hole]}, mesh_size=2),
            supports=[{"on": "lug.left", "displacement": {"x": 0, "y": 0}}],
            contacts=[{"name": "c", "between": ["pin.rim", "lug.hole"], "meshes": "independent"}],
            target_accuracy=0.02,
        )
    )
    weight = math.pi * 25 * np.array([3, -4])
    assert result["contacts"]["c"]["force"] == approx(list(-weight), rel=1e-3)
    assert result["supports"][0]["force"] == approx(result["contacts"]["c"]["force"], rel=1e-8)
    assert any('"pin" can move rigidly' in warning for warning in result["warnings"])


def test_a_heated_disc_is_held_radially_by_a_sliding_rim():
    disc = body("disc", {"circle": {"center": [0, 0], "radius": 5}}, temperature_change=10)
    probes = [{"name": "p", "body": "disc", "at": [1, 2]}]
    result = solved(
        job(
            "plane_stress",
            disc,
            supports=[sliding("disc.rim")],
            probes=probes,
            target_accuracy=0.01,
        )
    )
    stress = -YOUNG * EXPANSION * 10 / (1 - POISSON)
    assert result["probes"]["p"]["principal"] == approx([0, stress, stress], rel=1e-3)
    assert any("can move rigidly" in warning for warning in result["warnings"])


@pytest.mark.parametrize("dim", [2, 3])
def test_nearly_incompressible_material_converges(dim):
    low, high = ("a.bottom", "a.top") if dim == 2 else ("a.zmin", "a.zmax")
    squeeze = dict.fromkeys("xyz"[:dim], 0) | {"xyz"[dim - 1]: -0.01}
    result = solved(
        job(
            "plane_strain" if dim == 2 else "3d",
            body("a", block(0, 0, 10, 10) if dim == 2 else box([0, 0, 0], [10, 10, 10])),
            materials={"steel": {"E": 10, "nu": 0.49}},
            obstacles=[floor(dim, dim - 1)],
            supports=[{"on": high, "displacement": squeeze}],
            contacts=[{"name": "c", "between": [low, "floor"]}],
            target_accuracy=0.003 if dim == 2 else 0.05,
        )
    )
    assert result["target_met"] and result["error"]["guaranteed"]
    assert result["mesh"]["elements"] < 5000
