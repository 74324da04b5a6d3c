"""The problem that is solved depends on the job's geometry, and never on its mesh."""

import math

import pytest
from models import POISSON, SOFT, YOUNG, body, floor, job, quarter_disc, sliding
from pytest import approx
from random_jobs import block, grid, outline, swapped
from solving import solved
from sweep import bracket, flags


def contact(first, second, **more):
    return [{"name": "c", "between": [first, second]} | more]


def held(on, x=0, y=0):
    return {"on": on, "displacement": {"x": x, "y": y}}


def assert_one_energy(*results):
    assert all(result["error"]["guaranteed"] for result in results)
    lows, highs = zip(*map(bracket, results), strict=True)
    assert max(lows) <= min(highs)


def trapezoid(low, head):
    return outline((0, low, "foot"), (12, low), (head, low + 7, "top"), (0, low + 7, "left"))


@pytest.mark.parametrize("size", [3, 0.7])
@pytest.mark.parametrize("head", [3, 20])
def test_a_drawn_interference_acts_up_to_a_sloping_flank(head, size):
    """The punch is all but rigid and as wide as the pad, which is then compressed evenly."""
    press = job(
        "plane_stress",
        body("punch", trapezoid(-0.25, head), "rigid"),
        body("pad", block(0, -16, 12, 0), "soft"),
        supports=[held("punch.top"), sliding("pad.left", "pad.bottom")],
        contacts=contact("punch.foot", "pad.top"),
        mesh={"size": size},
    )
    press["materials"]["rigid"] = {"E": 1e8 * SOFT["E"], "nu": 0}
    result = solved(press)
    assert result["contacts"]["c"]["force"] == approx([0, SOFT["E"] * 0.25 / 16 * 12], rel=1e-5)
    assert result["contacts"]["c"]["slip"] == approx(12)


def test_a_drawn_interference_is_the_same_as_an_offset_however_fine_the_mesh():
    drawn, declared = (
        solved(
            job(
                "plane_strain",
                body("punch", trapezoid(low, 4)),
                body("pad", block(0, -15, 35, 0), "soft"),
                supports=[held(["punch.top", "pad.bottom"]), sliding("punch.left", "pad.left")],
                contacts=contact("punch.foot", "pad.top", offset=-0.15 - low),
                target_accuracy=0.005,
            )
        )
        for low in (-0.15, 0)
    )
    assert drawn["target_met"] and drawn["contacts"]["c"]["slip"] == approx(12)
    assert drawn["energy"]["potential"] == approx(declared["energy"]["potential"], rel=1e-4)


@pytest.mark.parametrize("degrees", [4, 25])
def test_a_blade_is_stopped_however_steep_its_faces(degrees):
    """A block a million times stiffer must stop it as the rigid floor does."""
    half = 14 * math.tan(math.radians(degrees))
    shape = outline((0, 0, "edge"), (half, 14), (half, 18, "top"), (0, 18, "axis"))
    common = {"probes": [{"name": "tip", "body": "blade", "at": [0, 0]}], "target_accuracy": 0.05}
    supports = [sliding("blade.axis"), held("blade.top", y=-0.03)]
    on_floor = job(
        "plane_strain",
        body("blade", shape),
        obstacles=[floor()],
        supports=supports,
        contacts=contact("blade.edge", "floor"),
        **common,
    )
    on_anvil = job(
        "plane_strain",
        body("blade", shape),
        body("anvil", block(0, -5, 10, 0), "rigid"),
        supports=[*supports, sliding("anvil.left", "anvil.bottom")],
        contacts=contact("blade.edge", "anvil.top"),
        **common,
    )
    on_anvil["materials"]["rigid"] = {"E": 1e6 * YOUNG, "nu": 0}
    results = [solved(on_floor), solved(on_anvil)]
    for result in results:
        assert result["target_met"] and result["contacts"]["c"]["force"][1] > 0
        assert result["probes"]["tip"]["displacement"][1] == approx(0, abs=1e-6)
    assert results[0]["energy"]["strain"] == approx(results[1]["energy"]["strain"], rel=0.02)


@pytest.mark.parametrize("height", [0.01, 0, -0.01])
@pytest.mark.parametrize("anvil_from", [-2, 0])
def test_a_tip_is_pressed_along_the_normal_of_what_it_touches(anvil_from, height):
    """Not along that of its own flank, though that is the larger of two plane sides."""
    chisel = outline((0, height, "flank"), (15, 9, "top"), (0, 9))
    result = solved(
        job(
            "plane_stress",
            body("chisel", chisel),
            body("anvil", block(anvil_from, -3, 4, 0)),
            supports=[held("anvil.bottom"), held("chisel.top", y=-0.04)],
            contacts=contact("chisel.flank", "anvil.top"),
            target_accuracy=0.3,
        )
    )
    sideways, up = result["contacts"]["c"]["force"]
    assert up > 0 and sideways == approx(0, abs=1e-9 * up)


def test_a_ramp_on_the_corner_of_a_block_is_pressed_along_its_own_normal():
    result = solved(
        job(
            "plane_stress",
            body("ramp", outline((-3, -0.6, "slope"), (3, 0.6), (3, 4, "top"), (-3, 4))),
            body("block", block(0, -5, 20, 0)),
            supports=[held("block.bottom"), held("ramp.top", y=-0.02)],
            contacts=contact("ramp.slope", "block.top"),
            target_accuracy=0.3,
        )
    )
    sideways, up = result["contacts"]["c"]["force"]
    assert up > 0 and sideways == approx(-0.2 * up)


def under_a_ledge(split, **more):
    """A ledge of the base stands between the lid and the seat, up to x = 5.3."""
    base = outline(
        (-4, -8, "bottom"),
        (16, -8),
        (16, 0, "seat"),
        (5.3, 0, "unlisted") if split else (0, 0, "seat"),
        (-1, 0),
        (-1, 1),
        (5.3, 1),
        (5.3, 2),
        (-4, 2),
    )
    return job(
        "plane_stress",
        body("lid", block(0, 3, 16, 9)),
        body("base", base),
        supports=[held("base.bottom"), held("lid.top", y=-0.004)],
        contacts=contact("lid.bottom", "base.seat", gap=0),
        **more,
    )


@pytest.mark.parametrize("size", [9, 4, 1.3])
def test_a_shaded_seat_bears_exactly_where_it_is_in_sight(size):
    result = solved(under_a_ledge(split=False, mesh={"size": size}))
    zone = result["contacts"]["c"]
    assert zone["open"] + zone["slip"] == approx(16 - 5.3)
    exact = solved(under_a_ledge(split=True, target_accuracy=0.005))["energy"]["potential"]
    low, high = bracket(result)
    assert low <= exact <= high or not result["error"]["guaranteed"]
    assert high == approx(exact, abs=2 * (high - low))


def tilted(upper, lower):
    """The upper side rises by 1 in 50, and the drag would work against a tilted normal."""
    return job(
        "plane_strain",
        body("upper", grid(upper, 4, lambda s, t: [12 * s, 0.24 * s * (1 - t) + 8 * t])),
        body("lower", grid(lower, 4, lambda s, t: [18 * s, 8 * (t - 1)])),
        supports=[held("lower.bottom"), held("upper.top", 0.06, -0.008)],
        contacts=contact("upper.bottom", "lower.top", gap=0),
    )


def test_tilted_sides_pose_one_problem_whichever_is_finer_or_first():
    jobs = [tilted(4, 12), tilted(8, 6), tilted(16, 24)]
    results = [solved(each) for each in [*jobs, *map(swapped, jobs)]]
    assert_one_energy(*results)
    assert [result["contacts"]["c"]["force"][0] for result in results] == approx([0] * 6, abs=1e-9)


@pytest.mark.parametrize("degree", [1, 2])
def test_a_bore_does_not_bear_on_the_ends_of_a_shorter_shaft(degree):
    """Its facets lean towards them, but listing them must change nothing."""
    rings = block(-8, -8, 8, 8) | {"from": 0, "to": 10}
    rings["holes"] = [{"name": "bore", "circle": {"center": [0, 0], "radius": 5}}]
    side, whole = (
        solved(
            job(
                "3d",
                body("shaft", {"cylinder": {"base": [0, 0, 2.3], "axis": [0, 0, 5], "radius": 5}}),
                body("hub", {"extrude": rings}),
                supports=[sliding("shaft.base", "hub.zmin")],
                contacts=contact(listed, "hub.bore", gap=-0.004, meshes="independent"),
                mesh={"degree": degree, "size": 4},
            )
        )
        for listed in ("shaft.side", ["shaft.side", "shaft.base", "shaft.top"])
    )
    for key in ("max_pressure", "open", "slip"):
        assert whole["contacts"]["c"][key] == approx(side["contacts"]["c"][key])


@pytest.mark.parametrize(("offset", "squeeze"), [(-0.31, 0.015), (0.2, 0), ("touch", 0.005)])
def test_an_offset_adds_to_the_drawn_gap(offset, squeeze):
    result = solved(
        job(
            "plane_stress",
            body("bar", block(0, 0.3, 4, 10.3)),
            obstacles=[floor()],
            supports=[sliding("bar.left"), {"on": "bar.top", "displacement": {"y": -0.005}}],
            contacts=contact("bar.bottom", "floor", offset=offset),
        )
    )
    assert result["contacts"]["c"]["force"][1] == approx(YOUNG * squeeze / 10 * 4, abs=1e-6)


def hovering_roller(**closing):
    """Its lowest point is 0.4 over the floor, and at no vertex."""
    return job(
        "plane_strain",
        body("roller", outline((-8, 8.4, "arc", [0, 0.4]), (8, 8.4, "top"))),
        obstacles=[floor()],
        supports=[{"on": "roller.top", "displacement": {"x": 0}}],
        loads=[{"on": "roller.top", "force": [0, -300]}],
        contacts=contact("roller.arc", "floor", **closing),
        target_accuracy=0.005,
    )


def test_touch_closes_the_narrowest_gap_and_keeps_the_shape():
    result, by_number = (
        solved(hovering_roller(offset="touch")),
        solved(hovering_roller(offset=-0.4)),
    )
    hertz = math.sqrt(300 * YOUNG / (1 - POISSON**2) / (math.pi * 8))
    assert result["contacts"]["c"]["max_pressure"] == approx(hertz, rel=0.015)
    assert result["energy"]["potential"] == approx(by_number["energy"]["potential"], rel=1e-4)
    assert "gap_replaces_shape" not in flags(result)


def test_a_gap_that_flattens_a_curve_is_suspect():
    flattened = job(
        "plane_strain",
        body("roller", quarter_disc(8)),
        obstacles=[floor()],
        supports=[sliding("roller.axis")],
        loads=[{"on": "roller.flat", "pressure": 20}],
        contacts=contact("roller.arc", "floor", gap=0),
    )
    flag = flags(solved(flattened))["gap_replaces_shape"]
    assert flag["severity"] == "suspect" and '"offset"' in flag["message"]
