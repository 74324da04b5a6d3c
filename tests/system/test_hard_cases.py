"""Jobs that are ill posed, trivial or cut short get an answer in words."""

import pytest
from contract import validate
from models import POISSON, YOUNG, body, floor, job, lift_off, punch, sliding
from pytest import approx
from random_jobs import block, outline
from solving import solve, solved


def on_floor(*loads, friction=0.3, shape=None, **more):
    return (
        job(
            "plane_stress",
            body("brick", shape or block(0, 0, 20, 5)),
            obstacles=[floor()],
            loads=list(loads),
            contacts=[{"name": "c", "between": ["brick.bottom", "floor"], "friction": friction}],
        )
        | more
    )


def push(x, y):
    return {"on": "brick.top", "traction": [x, y]}


def held(on, **displacement):
    return {"on": on, "displacement": displacement}


@pytest.mark.parametrize(
    ("bad", "code", "words"),
    [
        (on_floor(push(0, 1)), "no_equilibrium", ['"brick"', "(0, 1)", "only push"]),
        (on_floor(push(0.31, -1)), "no_equilibrium", ['"brick"', "friction limit"]),
        (
            on_floor(push(0.01, -1), friction=0),
            "no_equilibrium",
            ["(1, 0)", "no support or contact"],
        ),
        (on_floor(push(0.2, -1), shape=block(0, 0, 5, 20)), "no_equilibrium", ["tip"]),
        (
            on_floor(supports=[held("brick.left", x=0), held("brick.top", x=1)]),
            "invalid_job",
            ["/supports/1", "contradicts"],
        ),
        (
            on_floor(contacts=[{"name": "c", "between": ["brick.top", "floor"]}]),
            "invalid_job",
            ["/contacts/0", "never face"],
        ),
        (
            punch(contacts=[{"name": "c", "between": ["upper.top", "lower.bottom"]}]),
            "invalid_job",
            ["never face"],
        ),
        (
            punch(
                bodies=[body("upper", block(0, -1, 10, 8)), body("lower", block(0, -12, 20, 0))],
                contacts=[],
            ),
            "invalid_job",
            ["upper", "lower", "overlap"],
        ),
        (punch(mesh={"size": 1e-4}), "invalid_job", ["check its units"]),
        (
            on_floor(supports=[held("brick.bottom", y=-0.1)]),
            "invalid_job",
            ["/contacts/0", "supports"],
        ),
    ],
)
def test_an_ill_posed_job_is_explained(bad, code, words):
    error = solve(bad)["error"]
    assert error.get("code") == code
    assert all(word in error["message"] for word in words), error["message"]


def test_just_within_the_friction_limit_there_is_a_solution():
    assert solved(on_floor(push(0.299, -1)))["contacts"]["c"]["force"] == approx([-5.98, 20])


def test_a_load_near_the_edge_is_held_by_refining_there():
    shape = outline((0, 0, "bottom"), (20, 0), (20, 5, "top"), (19.6, 5), (0, 5))
    result = solved(on_floor(push(0, -1), shape=shape, mesh={"degree": 1, "size": 4}))
    assert result["contacts"]["c"]["force"] == approx([0, 0.4], abs=1e-8)


@pytest.mark.parametrize(
    "idle",
    [
        on_floor(),
        on_floor(shape=block(0, 1, 20, 6), supports=[held("brick.top", x=0.3, y=-0.5)]),
        on_floor(bodies=[body("brick", block(0, 0, 20, 5), temperature_change=80)]),
        on_floor(shape=block(0, -0.01, 20, 5)),
    ],
)
def test_a_stress_free_job_has_no_error(idle):
    result = solved(idle | {"target_accuracy": 0.01})
    assert result["target_met"] and result["error"]["relative"] == 0
    assert result["bodies"]["brick"]["max_von_mises"] < 1e-6
    assert result["contacts"]["c"]["open"] == approx(20)


@pytest.mark.parametrize(
    ("doubtful", "word"),
    [
        (on_floor(supports=[held("brick.top", x=4, y=-0.001)]), "slips by"),
        (
            on_floor(
                {"on": "brick.top", "pressure": -300},
                supports=[held("brick.left", x=0, y=0)],
                shape=block(0, 0, 20, 2),
            ),
            "rotation",
        ),
        (punch(1, materials={"steel": {"E": 1e4, "nu": 0.499}}), "lock"),
        (on_floor(push(0, -1), friction=0), "move rigidly"),
    ],
)
def test_a_doubtful_result_carries_a_warning(doubtful, word):
    assert any(word in warning for warning in solved(doubtful)["warnings"])


def test_an_ordinary_result_carries_none():
    assert solved(lift_off(target_accuracy=0.01))["warnings"] == []


def test_supports_that_force_an_overlap_void_the_guarantee():
    result = solved(
        on_floor(friction=0, shape=block(0, -0.01, 20, 5), supports=[held("brick.left", x=0, y=0)])
    )
    assert "penetration" in result["error"]["caveats"]
    assert result["contacts"]["c"]["max_penetration"] == approx(0.01)


@pytest.mark.parametrize("adaptation", ["remesh", "bisect"])
@pytest.mark.parametrize(
    ("limit", "value"), [("max_elements", 900), ("max_steps", 2), ("max_seconds", 1e-3)]
)
def test_a_limit_ends_the_job_with_the_best_mesh_so_far(adaptation, limit, value):
    result = solved(
        punch(1, target_accuracy=1e-3, limits={limit: value}, method={"adaptation": adaptation})
    )
    validate(result, {"$ref": "result.schema.json"})
    assert (result["target_met"], result["stopped_by"]) == (False, limit)
    assert result["error"]["relative"] == min(step["error"] for step in result["steps"])
    assert "over the target" in result["warnings"][0]
    if limit == "max_elements":
        assert 0.6 * value < result["mesh"]["elements"] <= value


def test_a_first_mesh_over_the_element_limit_is_made_coarser():
    result = solved(punch(1, mesh={"degree": 1, "size": 1e-3}, limits={"max_elements": 800}))
    assert 200 < result["mesh"]["elements"] <= 800
    assert result["stopped_by"] == "max_elements"


def test_a_step_that_will_not_fit_ends_the_job_with_the_last_that_did():
    result = solved(punch(target_accuracy=1e-6), "--memory", "150e6")
    assert (result["target_met"], result["stopped_by"]) == (False, "memory")
    assert solve(punch(), "--memory", "1e6")["error"]["code"] == "out_of_memory"


def test_checks_read_the_result():
    checks = [
        {"path": "/contacts/a~1b/force/1", "min": 99, "max": 101},
        {"path": "/error/guaranteed", "min": 1},
        {"path": "/probes/none", "max": 1},
    ]
    contact = {"name": "a/b", "between": ["upper.bottom", "lower.top"], "friction": 0.1}
    result = solved(punch(contacts=[contact], checks=checks))
    validate(result, {"$ref": "result.schema.json"})
    assert [(check["passed"], check["value"]) for check in result["checks"]] == [
        (True, approx(100)),
        (False, 0),
        (False, None),
    ]


def test_one_boundary_serves_several_pairs():
    result = solved(
        job(
            "plane_strain",
            body("left", block(0, 0, 10, 4)),
            body("right", block(10, 0, 20, 4), "soft"),
            body("base", block(0, -5, 20, 0)),
            supports=[sliding("left.left", "right.right", "base.left", "base.bottom")],
            loads=[{"on": "left.top", "pressure": 3}, {"on": "right.top", "pressure": 1}],
            contacts=[
                {"name": "a", "between": ["left.bottom", "base.top"]},
                {"name": "b", "between": ["right.bottom", "base.top"]},
                {"name": "between", "between": ["left.right", "right.left"]},
            ],
            target_accuracy=0.01,
        )
    )
    assert result["target_met"] and result["error"]["guaranteed"]
    assert [result["contacts"][name]["force"][1] for name in "ab"] == approx([30, 10])


def test_a_contact_zone_far_smaller_than_the_first_cells_is_found():
    """Its half width is a ten-thousandth of the radius, and the error stays near 100% for several steps."""
    disc = body("disc", {"circle": {"center": [0, 10], "radius": 10}}, body_force=[0, -1e-4])
    contacts = [{"name": "c", "between": ["disc.rim", "floor"]}]
    result = solved(
        job("plane_strain", disc, obstacles=[floor()], contacts=contacts, target_accuracy=0.01)
    )
    hertz = (1e-4 * 100 * YOUNG / (1 - POISSON**2) / 10) ** 0.5
    assert result["target_met"]
    assert result["contacts"]["c"]["max_pressure"] == approx(hertz, rel=0.03)
