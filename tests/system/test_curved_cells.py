"""Isoparametric cells: their shape, their exactness, and the estimate beside the true error."""

import math

import numpy as np
import pytest
from models import EXPANSION, POISSON, YOUNG, body, floor, job, quarter_disc, sliding
from solving import solved
from true_error import kirsch, lame, polar, solve_with_steps


def disc(radius, hole=0, center=(0, 0)):
    holes = [{"name": "bore", "circle": {"center": [0, 0], "radius": hole}}] if hole else []
    return {"circle": {"center": list(center), "radius": radius}, "holes": holes}


def tube(inner, outer, length):
    rim = [{"at": [x, 0], "through": [0, x], "edge": "rim"} for x in (outer, -outer)]
    return {
        "extrude": {"outline": rim, "holes": disc(outer, inner)["holes"], "from": 0, "to": length}
    }


def lame_ring(dim=2):
    shape = disc(40, 20) if dim == 2 else tube(20, 40, 15)
    loads = [{"on": "ring.bore", "pressure": 100}]
    model = job("plane_stress" if dim == 2 else "3d", body("ring", shape), loads=loads)
    return model, lambda at, _: lame(at, 20, 40, 100)


def kirsch_disc():
    pull = {"on": "plate.rim", "traction": [{"gradient": [100 / 30, 0]}, 0]}
    model = job("plane_stress", body("plate", disc(30, 5)), loads=[pull])
    return model, lambda at, _: kirsch(at, 5, 30, 100)


def lame_fit(**contact):
    pressure = YOUNG * 0.02 / 20 * (1 - 0.25) / 2
    contacts = [{"name": "fit", "between": ["shaft.rim", "hub.bore"], "gap": -0.02} | contact]
    shaft = body("shaft", disc(20), mesh_size=9)
    model = job("plane_stress", shaft, body("hub", disc(40, 20)), contacts=contacts)

    def exact(at, bodies):
        inside = (bodies == 0)[:, None, None]
        return np.where(inside, polar(at, -pressure, -pressure), lame(at, 20, 40, pressure))

    return model, exact


def uniformly(model, steps):
    more = {"method": {"adaptation": "uniform"}, "limits": {"max_steps": steps}}
    return model | more | {"target_accuracy": 1e-9}


def effectivities(model, exact):
    result, steps = solve_with_steps(model)
    norm = 2 * math.sqrt(2 * result["energy"]["strain"])
    errors = [step.error(exact, YOUNG, POISSON) / norm for step in steps]
    return result, [
        entry["error"] / true for entry, true in zip(result["steps"], errors, strict=True)
    ]


PROBLEMS = {"lame": lame_ring(), "kirsch": kirsch_disc(), "fit": lame_fit()}


@pytest.mark.parametrize("name", PROBLEMS)
def test_under_uniform_refinement_the_estimate_is_tight_and_falls_as_h_squared(name):
    model, exact = PROBLEMS[name]
    result, ratios = effectivities(uniformly(model, 4), exact)
    assert all(1 <= ratio <= 1.3 for ratio in ratios), ratios
    before, after = result["steps"][-2:]
    halvings = math.log(after["elements"] / before["elements"], 4)
    assert math.log2(before["error"] / after["error"]) / halvings > 1.8
    assert result["error"]["caveats"] == ["curved_geometry"]


@pytest.mark.parametrize("name", [*PROBLEMS, "lame in 3d"])
def test_on_adapted_meshes_the_estimate_is_tight(name):
    model, exact = PROBLEMS.get(name) or lame_ring(3)
    target = 0.001 if name in PROBLEMS else 0.008
    result, ratios = effectivities(model | {"target_accuracy": target}, exact)
    assert result["target_met"]
    assert all(1 <= ratio <= 1.3 for ratio in ratios), ratios


def test_the_estimate_is_tight_on_a_hertz_contact():
    """With no friction, the true e^2 is twice the excess of the potential over its least."""
    model = job(
        "plane_strain",
        body("roller", quarter_disc(50)),
        obstacles=[floor()],
        supports=[sliding("roller.axis")],
        loads=[{"on": "roller.flat", "pressure": 200}],
        contacts=[{"name": "c", "between": ["roller.arc", "floor"]}],
    )
    least = solved(model | {"target_accuracy": 1e-4})["energy"]["potential"]
    for target in (0.02, 0.006, 0.002):
        result = solved(model | {"target_accuracy": target})
        true = math.sqrt(2 * (result["energy"]["potential"] - least))
        assert 1 <= result["error"]["absolute"] / true <= 1.3


SOLIDS = {
    "disc": (disc(10, 4), ["rim", "bore"], math.pi * 84),
    "tube": (tube(4, 10, 6), ["rim", "bore", "zmin", "zmax"], math.pi * 84 * 6),
    "ball": ({"sphere": {"center": [1, 2, 3], "radius": 5}}, ["surface"], math.pi * 500 / 3),
    "rod": (
        {"cylinder": {"base": [0, 0, 0], "axis": [30, 0, 40], "radius": 2}},
        ["base", "top", "side"],
        math.pi * 200,
    ),
}


def solid(name, **more):
    geometry, faces, _ = SOLIDS[name]
    part = body("a", geometry, mesh_size=50, **more)
    return job("plane_stress" if name == "disc" else "3d", part), [f"a.{face}" for face in faces]


@pytest.mark.parametrize("name", SOLIDS)
def test_the_coarsest_cells_are_valid_and_pass_the_patch_test(name):
    model, faces = solid(name)
    result, (step,) = solve_with_steps(model | {"loads": [{"on": faces, "pressure": 7}]})
    assert step.least_jacobian() > 0.02
    assert step.volume() == pytest.approx(SOLIDS[name][2], rel=0.02)
    assert result["error"]["parts"]["bulk"] < 1e-8
    uniform = -7 * np.eye(step.dim)
    size = math.sqrt(result["energy"]["strain"])
    assert step.error(lambda *_: uniform, YOUNG, POISSON) < 1e-9 * size


@pytest.mark.parametrize("name", SOLIDS)
def test_rigid_motions_and_free_expansion_cause_no_stress(name):
    model, faces = solid(name, temperature_change=50)
    dim = 2 if name == "disc" else 3
    gradient = np.array([[0, -3, 2], [3, 0, -1], [-2, 1, 0]])[:dim, :dim] * 1e-4
    gradient += 50 * EXPANSION * np.eye(dim)
    moved = {"xyz"[i]: {"value": 0.1, "gradient": gradient[i].tolist()} for i in range(dim)}
    result, (step,) = solve_with_steps(model | {"supports": [{"on": faces, "displacement": moved}]})
    assert result["bodies"]["a"]["max_von_mises"] < 1e-7
    assert step.displacement == pytest.approx(0.1 + step.nodes @ gradient.T, abs=1e-12)


@pytest.mark.parametrize("adaptation", ["remesh", "bisect"])
def test_every_node_of_a_curved_face_lies_on_the_true_surface(adaptation):
    model, _ = lame_ring(3)
    more = {"target_accuracy": 0.01, "method": {"adaptation": adaptation}}
    result, steps = solve_with_steps(model | more)
    assert len(steps) > 1 and result["target_met"]
    for step in steps:
        points = step.nodes[step.faces]
        radii = np.hypot(points[..., 0], points[..., 1])[np.ptp(points[..., 2], axis=1) > 1e-9]
        assert np.minimum(abs(radii - 20), abs(radii - 40)).max() < 1e-9
        assert step.least_jacobian() > 0.02


def test_a_round_foot_keeps_matching_faces_on_a_flat_plate():
    """The plate's own faces are all flat, and its copy of the outline must bend too."""
    foot = {"cylinder": {"base": [0, 0, 0], "axis": [0, 0, 4], "radius": 3}}
    plate = {"box": {"min": [-8, -8, -4], "max": [8, 8, 0]}}
    result, (step,) = solve_with_steps(
        job(
            "3d",
            body("foot", foot),
            body("plate", plate),
            supports=[{"on": "plate.zmin", "displacement": {"x": 0, "y": 0, "z": 0}}],
            loads=[{"on": "foot.top", "force": [0, 0, -1000]}],
            contacts=[{"name": "c", "between": ["foot.base", "plate.zmax"]}],
        )
    )
    assert result["error"]["caveats"] == ["curved_geometry"]
    assert result["contacts"]["c"]["slip"] == pytest.approx(math.pi * 9, rel=1e-3)
    nodes = [step.nodes[np.unique(step.cells[step.bodies == which])] for which in (0, 1)]
    sole = nodes[0][abs(nodes[0][:, 2]) < 1e-12]
    assert np.linalg.norm(sole[:, None] - nodes[1], axis=2).min(1).max() < 1e-10


def test_a_fit_on_meshes_that_do_not_match_follows_lame():
    model, exact = lame_fit(meshes="independent", friction=0.2)
    result, steps = solve_with_steps(model | {"target_accuracy": 0.005})
    norm = 2 * math.sqrt(2 * result["energy"]["strain"])
    assert steps[-1].error(exact, YOUNG, POISSON) / norm <= result["error"]["relative"] <= 0.005


ESTIMATORS = ["cre_classic", "cre_p3", "zz", "spr", "zz_average", "residual", "duality"]


def test_every_estimator_sees_a_curved_patch_as_exact_and_follows_the_rate():
    model, faces = solid("tube")
    more = {"loads": [{"on": faces, "pressure": 7}], "method": {"compare": ESTIMATORS}}
    error = solved(model | more)["error"]
    for name in ESTIMATORS:
        assert error["compare"][name] == pytest.approx(error["parts"]["geometry"], rel=1e-6), name
    model = uniformly(lame_ring()[0], 3)
    model["method"]["compare"] = ESTIMATORS
    last = solved(model)["steps"][-1]
    for name in ESTIMATORS:
        assert 0.5 < last["compare"][name] / last["error"] < 5, name


def test_a_round_inclusion_has_a_uniform_stress():
    """Lame's solution for a core in a ring of another material."""
    core = {"material": "soft", "geometry": {"circle": {"center": [0, 0], "radius": 4}}}
    model = job(
        "plane_stress",
        body("a", disc(10), regions=[core]),
        loads=[{"on": "a.rim", "pressure": 10}],
        probes=[{"name": "core", "body": "a", "at": [1, 2]}],
        target_accuracy=0.002,
    )
    soft = model["materials"]["soft"]
    ratio = 0.16
    bore = ((1 + ratio) / (1 - ratio) + POISSON) / YOUNG
    pressure = 2 * 10 / (1 - ratio) / YOUNG / (bore + (1 - soft["nu"]) / soft["E"])
    result = solved(model)
    assert result["mesh"]["elements"] < 1500
    assert result["probes"]["core"]["stress"]["xx"] == pytest.approx(-pressure, rel=1e-3)
