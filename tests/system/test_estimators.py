"""Every estimator, on exact solutions, against the true error, and driving adaptation."""

import functools
import math

import pytest
from models import (
    LIFT_OFF_POTENTIAL,
    SOFT,
    STEEL,
    body,
    floor,
    job,
    lift_off,
    punch,
    sliding,
    stacked_boxes,
    strip,
)
from pytest import approx
from random_jobs import block, box, in_units
from solving import solve, solved

BOUNDS = ["cre", "cre_classic"]
ESTIMATORS = [
    *BOUNDS,
    "cre_p3",
    "zz",
    "spr",
    "zz_average",
    "residual",
    "residual_reduced",
    "babuska_miller",
    "duality",
    "bubble",
]


def compared(model, **method):
    """Solves with every estimator that the job's degree allows."""
    names = [name for name in ESTIMATORS if name != "bubble" or model["mesh"]["degree"] == 1]
    result = solved(model | {"method": {"compare": names} | method})
    assert list(result["error"]["compare"]) == names
    return result


HEATED = {"steel": STEEL, "soft": SOFT | {"alpha": 5e-5}}


def heated_layers(degree):
    """Two layers in a box, squeezed by their own expansion. The stress along them jumps."""
    regions = [{"material": "soft", "geometry": block(0, 2, 10, 6)}]
    return job(
        "plane_strain",
        body("pad", block(0, 0, 10, 6), regions=regions, temperature_change=50),
        materials=HEATED,
        degree=degree,
        obstacles=[floor()],
        supports=[sliding("pad.left", "pad.right", "pad.top")],
        contacts=[{"name": "c", "between": ["pad.bottom", "floor"]}],
    )


def dragged(degree, **friction):
    """A block that slides on another under a uniform pressure of 10 and shear of 2."""
    return job(
        "plane_stress",
        body(
            "upper",
            strip([0, 3, 5, 8], 0, 4),
            boundaries={"right": {"within": {"min": [8, 0], "max": [8, 4]}}},
        ),
        body("lower", block(0, -4, 8, 0)),
        degree=degree,
        supports=[
            {
                "on": "upper.top",
                "displacement": {"x": {"value": 0.1, "gradient": [3 / STEEL["E"], 0]}},
            },
            {
                "on": "lower.bottom",
                "displacement": {"x": {"value": 0, "gradient": [3 / STEEL["E"], 0]}, "y": 0},
            },
        ],
        loads=[
            {"on": "upper.top", "pressure": 10},
            {"on": ["upper.left", "lower.left"], "traction": [0, -2]},
            {"on": ["upper.right", "lower.right"], "traction": [0, 2]},
        ],
        contacts=[{"name": "c", "between": ["upper.bottom", "lower.top"]} | friction],
    )


def heavy_column():
    """Its stress is linear, which degree 2 holds."""
    return job(
        "3d",
        body("column", box([0, 0, 0], [2, 2, 3]), body_force=[0, 0, -1], mesh_size=2),
        obstacles=[floor(3, 2)],
        supports=[sliding("column.xmin", "column.xmax", "column.ymin", "column.ymax")],
        contacts=[{"name": "c", "between": ["column.zmin", "floor"]}],
    )


EXACT = {
    "layers-1": heated_layers(1),
    "layers-2": heated_layers(2),
    "coulomb-1": dragged(1, friction=0.2),
    "tresca-2": dragged(2, friction_limit=2),
    "boxes-1": stacked_boxes(1, "independent"),
    "column-2": heavy_column(),
}


@pytest.mark.parametrize("model", EXACT.values(), ids=EXACT)
def test_they_vanish_on_an_exact_solution(model):
    result = compared(model)
    assert result["energy"]["strain"] > 0
    # The contact term is linear in round-off, and the error is its root.
    assert max(result["error"]["compare"].values()) < 1e-6


def tilted_load(dim, degree, size):
    """A block in plane strain, pressed unevenly on a floor; in 3D, a slice of unit thickness."""
    names = ["left", "top", "bottom"] if dim == 2 else ["xmin", "ymax", "ymin", "zmin", "zmax"]
    left, top, bottom, *ends = (f"pad.{name}" for name in names)
    return job(
        "plane_strain" if dim == 2 else "3d",
        body("pad", block(0, 0, 1, 1) if dim == 2 else box([0, 0, 0], [1, 1, 1]), mesh_size=size),
        degree=degree,
        obstacles=[floor(dim)],
        supports=[sliding(left, *ends)],
        loads=[{"on": top, "pressure": {"value": 10, "gradient": [-9, 0, 0][:dim]}}],
        contacts=[{"name": "c", "between": [bottom, "floor"]}],
    )


@pytest.fixture(scope="module")
def tilted_potential():
    return solved(tilted_load(2, 2, 0.1) | {"target_accuracy": 3e-5})["energy"]["potential"]


@pytest.mark.parametrize(
    ("dim", "degree", "size"), [(2, 1, 0.1), (2, 2, 0.15), (3, 1, 0.3), (3, 2, 0.5)]
)
def test_they_fall_at_the_true_errors_rate(tilted_potential, dim, degree, size):
    model = tilted_load(dim, degree, size)
    coarse = compared(model)
    fine = compared(tilted_load(dim, degree, size / (4 if dim == 2 else 2.5)))
    excess = [result["energy"]["potential"] - tilted_potential for result in (coarse, fine)]
    true_fall = math.log(excess[0] / excess[1]) / 2
    assert true_fall > math.log(2)
    assert {"cre", "zz", "residual"} <= coarse["error"]["compare"].keys()
    for name, error in coarse["error"]["compare"].items():
        assert math.log(error / fine["error"]["compare"][name]) == approx(true_fall, rel=0.2), name


def heated_pad(dim, degree):
    """Heated, and pressed on a rough floor by a clamp on top. One corner is soft."""
    shape, corner = (
        (block(0, 0, 4, 4), block(2, 2, 4, 4))
        if dim == 2
        else (box([0, 0, 0], [4, 4, 4]), box([2, 2, 0], [4, 4, 4]))
    )
    top, bottom = ("pad.top", "pad.bottom") if dim == 2 else ("pad.ymax", "pad.ymin")
    regions = [{"material": "soft", "geometry": corner}]
    return job(
        "plane_stress" if dim == 2 else "3d",
        body("pad", shape, regions=regions, temperature_change=40, mesh_size=dim / 2),
        materials=HEATED,
        degree=degree,
        obstacles=[floor(dim)],
        supports=[{"on": top, "displacement": dict.fromkeys("xyz"[:dim], 0) | {"y": -0.01}}],
        contacts=[{"name": "c", "between": [bottom, "floor"], "friction": 0.3}],
    )


def rough_punch(degree):
    """Its meshes are inline, so that restating the job cannot change them."""
    upper = body("upper", strip([0, 3, 5, 8], 0, 4), body_force=[0.1, -0.5])
    lower = body("lower", strip([0, 2, 4, 6, 8, 11], -4, 0), "soft")
    return punch(degree, bodies=[upper, lower])


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("dim", [2, 3])
def test_they_do_not_depend_on_the_units(dim, degree):
    model = rough_punch(degree) if dim == 2 else heated_pad(3, degree)
    errors = compared(model)["error"]["compare"]
    assert min(errors.values()) > 1e-4
    # A power of two scales a generated mesh exactly.
    other = in_units(model, 2**-10, 1e6) if degree == 1 else in_units(model, 2**10, 1e-6)
    assert compared(other)["error"]["compare"] == approx(errors, rel=1e-3)


@pytest.mark.parametrize("ratio", [1e-5, 1, 1e5])
def test_they_keep_their_scale_whatever_the_stiffness_ratio(ratio):
    model = punch(1, target_accuracy=0.03)
    model["materials"] = {"steel": STEEL, "other": STEEL | {"E": ratio * STEEL["E"]}}
    model["bodies"][1]["regions"] = [{"material": "other", "geometry": block(0, -6, 14, 0)}]
    errors = compared(model)["error"]["compare"]
    for name in set(ESTIMATORS) - {"cre_classic", "cre_p3"}:
        assert 0.7 < errors[name] / errors["cre"] < 1.4, name


@pytest.mark.parametrize(
    "model", [punch(1), punch(2, friction=0), rough_punch(1), tilted_load(3, 1, 0.4)]
)
def test_the_estimators_of_one_family_are_in_order(model):
    errors = compared(model)["error"]["compare"]
    assert errors["babuska_miller"] <= errors["residual_reduced"] < errors["residual"]
    assert errors["zz"] < errors["zz_average"] < errors["duality"]
    # A displacement's energy is below the local problem's, and an admissible stress's above.
    assert 0.7 * errors["cre_classic"] < errors["cre_p3"] < errors["cre_classic"]
    assert errors["cre"] < errors["cre_classic"]


def test_forbidden_shear_counts_in_the_reduced_residual():
    errors = compared(punch(1, friction=0))["error"]["compare"]
    assert errors["residual_reduced"] > 1.005 * errors["babuska_miller"]


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("size", [10, 2])
def test_the_classic_construction_is_a_bound(degree, size):
    result = compared(lift_off(mesh={"degree": degree, "size": size}), estimator="cre_classic")
    error = result["error"]
    assert error["guaranteed"]
    assert 0 < 2 * (result["energy"]["potential"] - LIFT_OFF_POTENTIAL) <= error["absolute"] ** 2
    assert error["compare"]["cre"] <= error["relative"]


@pytest.fixture(scope="module")
def all_on_one_mesh():
    return compared(punch(1, friction=0))


@pytest.mark.parametrize("name", ESTIMATORS)
def test_only_admissible_stresses_are_guaranteed(all_on_one_mesh, name):
    error = solved(punch(1, friction=0, method={"estimator": name}))["error"]
    assert error["estimator"] == name
    assert error["guaranteed"] == (name in BOUNDS)
    assert error["caveats"] == ([] if name in BOUNDS else ["estimator"])
    assert error["relative"] == all_on_one_mesh["error"]["compare"][name]


def test_comparing_reports_every_step_and_changes_nothing():
    model = punch(target_accuracy=0.005)
    plain = solved(model)
    result = solved(model | {"method": {"compare": ["spr", "cre", "spr"]}})
    assert len(result["steps"]) > 1
    assert result["error"].pop("compare") == result["steps"][-1]["compare"]
    for step, alone in zip(result["steps"], plain["steps"], strict=True):
        assert list(step["compare"]) == ["spr", "cre"]
        assert step["compare"]["cre"] == step["error"] == alone["error"]
        assert "compare" not in alone
    for key in ("error", "bodies", "contacts"):
        assert result[key] == plain[key]


@functools.cache
def first_errors(dim, degree):
    return compared(heated_pad(dim, degree))["error"]["compare"]


@pytest.mark.parametrize(
    ("dim", "degree", "gain", "name"),
    [(2, 1, 3, name) for name in ESTIMATORS[1:]]
    + [(2, 2, 5, name) for name in ESTIMATORS[1:] if name != "bubble"]
    + [(3, 1, 1.4, name) for name in ESTIMATORS[1:]],
)
def test_each_drives_adaptation_to_a_target(dim, degree, gain, name):
    first = first_errors(dim, degree)
    method = {"estimator": name, "compare": ["cre"]}
    result = solved(
        heated_pad(dim, degree) | {"method": method, "target_accuracy": first[name] / gain}
    )
    assert result["target_met"]
    assert result["error"]["compare"]["cre"] < first["cre"] / gain**0.8


@pytest.mark.parametrize(
    ("method", "pointer"),
    [
        ({"estimator": "bubble"}, "/method/estimator"),
        ({"compare": ["zz", "bubble"]}, "/method/compare/1"),
    ],
)
def test_bubbles_need_degree_one(method, pointer):
    failure = solve(punch(2, method=method))["error"]
    assert failure["code"] == "invalid_job"
    assert pointer in failure["message"] and "degree 1" in failure["message"]
    assert solved(punch(mesh={}, method=method))["mesh"]["degree"] == 1
