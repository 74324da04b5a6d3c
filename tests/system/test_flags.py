"""Each doubt about a result is flagged, with its severity, and a sound result has none."""

import pytest
from models import STEEL, body, floor, job, lift_off, punch, quarter_disc, sliding
from random_jobs import block, outline
from solving import solved
from sweep import flags


def held(on, x=0, y=0):
    return {"on": on, "displacement": {"x": x, "y": y}}


def pressed(pressure, model="plane_stress", **more):
    """A bar under even compression, which every mesh solves exactly."""
    bar = job(
        model,
        body("bar", block(0, 0, 6, 9)),
        obstacles=[floor()],
        supports=[sliding("bar.left")],
        loads=[{"on": "bar.top", "pressure": pressure}],
        contacts=[{"name": "c", "between": ["bar.bottom", "floor"]}],
    )
    return bar | more


def turned(angle):
    motion = {"x": {"gradient": [0, -angle]}, "y": {"gradient": [angle, 0]}}
    return job(
        "plane_stress",
        body("bar", block(0, 0, 6, 9)),
        supports=[{"on": "bar.bottom", "displacement": motion}],
    )


def roller(**more):
    return job(
        "plane_strain",
        body("roller", quarter_disc(7)),
        obstacles=[floor()],
        supports=[sliding("roller.axis")],
        loads=[{"on": "roller.flat", "pressure": 4}],
        contacts=[{"name": "c", "between": ["roller.arc", "floor"]}],
        **more,
    )


def over_a_step(x, y, **more):
    """A slider that is drawn over the low part of a stair, 0.5 short of the step and 0.2 above it."""
    stair = outline(
        (0, -4, "bottom"), (20, -4), (20, 2, "treads"), (8.5, 2), (8.5, 0, "treads"), (0, 0)
    )
    return job(
        "plane_stress",
        body("slider", block(0, 2.2, 8, 6)),
        body("stair", stair),
        supports=[held("stair.bottom"), held("slider.top", x, y)],
        **more,
    )


TREADS = [{"name": "c", "between": ["slider.bottom", "stair.treads"]}]
CEILING = {"name": "ceiling", "plane": {"point": [0, 6.1], "normal": [0, -1]}}
RUBBER = {"steel": STEEL | {"nu": 0.499}}


def closing_fork():
    shape = outline(
        (0, 0), (30, 0), (30, 2), (4, 2), (4, 2.1), (30, 2.1), (30, 4.1, "top"), (0, 4.1, "wall")
    )
    return job(
        "plane_stress",
        body("fork", shape),
        supports=[held("fork.wall")],
        loads=[{"on": "fork.top", "pressure": 2}],
    )


def into_a_wall():
    """A brick slides on its seat, by very little, into a wall that no contact lists."""
    seat = outline((0, -3, "bottom"), (14, -3), (14, 5), (10, 5), (10, 0, "seat"), (0, 0))
    return job(
        "plane_stress",
        body("brick", block(2, 0, 10, 4)),
        body("base", seat),
        supports=[held("base.bottom"), held("brick.top", 0.01, -0.002)],
        contacts=[{"name": "c", "between": ["brick.bottom", "base.seat"]}],
    )


PROVOKED = [
    ("unloaded", True, pressed(0)),
    ("large_strain", False, pressed(0.08 * STEEL["E"])),
    ("large_strain", True, pressed(0.5 * STEEL["E"])),
    ("large_rotation", False, turned(0.08)),
    ("large_rotation", True, turned(0.4)),
    ("free_motion", False, pressed(5, supports=[])),
    ("locking", False, pressed(5, "plane_strain", materials=RUBBER)),
    ("long_slip", False, pressed(5, supports=[{"on": "bar.left", "displacement": {"x": 1}}])),
    ("singular_peak", False, punch(target_accuracy=0.01)),
    ("unresolved_peak", True, roller()),
    ("target_missed", False, lift_off(target_accuracy=1e-4, limits={"max_steps": 2})),
    ("limit_reached", False, lift_off(mesh={"size": 0.5}, limits={"max_elements": 300})),
    ("too_many_elements", False, punch(method={"elements": 2})),
    ("solver_unconverged", False, lift_off(method={"solver": "uzawa", "max_iterations": 2})),
    ("penetration", True, over_a_step(3, -0.9, contacts=TREADS)),
    ("undeclared_overlap", True, over_a_step(3, -0.9)),
    ("undeclared_overlap", True, closing_fork()),
    ("undeclared_overlap", True, into_a_wall()),
    ("undeclared_overlap", False, over_a_step(0, 0.5, obstacles=[CEILING])),
]


@pytest.mark.parametrize(("code", "suspect", "doubtful"), PROVOKED, ids=[c[0] for c in PROVOKED])
def test_a_doubt_is_flagged(code, suspect, doubtful):
    result = solved(doubtful)
    assert (flags(result)[code]["severity"] == "suspect") == suspect
    assert flags(result)[code]["message"] in result["warnings"]


def test_penetration_says_how_deep_and_withholds_the_guarantee():
    result = solved(over_a_step(3, -0.9, contacts=TREADS))
    assert " 0.7 inside" in flags(result)["penetration"]["message"]
    assert not result["error"]["guaranteed"] and "pairing" in result["error"]["caveats"]


@pytest.mark.parametrize(
    "sound",
    [pressed(5), roller(target_accuracy=0.01), over_a_step(3, -0.19), over_a_step(0.49, -0.9)],
    ids=["even stress", "Hertz", "just over the step", "just short of the step"],
)
def test_a_plain_job_has_no_flag(sound):
    assert solved(sound)["flags"] == []


def sunk_punch():
    """The pad's surface slips under the punch's edge, which is no fault of the job."""
    return job(
        "plane_stress",
        body("punch", block(0, 0, 10, 6)),
        body("pad", block(0, -15, 30, 0), "soft"),
        supports=[held("punch.top", y=-0.2), held("pad.bottom"), sliding("punch.left", "pad.left")],
        contacts=[{"name": "c", "between": ["punch.bottom", "pad.top"]}],
        materials={"steel": STEEL, "soft": {"E": 2000, "nu": 0.1}},
        target_accuracy=0.01,
    )


@pytest.mark.parametrize("sound", [sunk_punch(), lift_off(target_accuracy=0.01)])
def test_a_sound_job_with_corners_is_not_suspect(sound):
    assert [flag for flag in solved(sound)["flags"] if flag["severity"] == "suspect"] == []
