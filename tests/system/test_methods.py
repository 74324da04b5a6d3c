"""The solvers, discretisations and ways to adapt that a job's `method` chooses."""

import functools

import pytest
from random_jobs import block, box, in_units
from solving import solve, solved
from sweep import bracket

STEEL = {"m": {"E": 130000, "nu": 0.2}}
ITERATIVE = ["fixed_point", "augmented_lagrangian", "uzawa"]
LAWS = {"frictionless": {}, "tresca": {"friction_limit": 8}, "coulomb": {"friction": 0.3}}
CASES = [(solver, law) for solver in ITERATIVE for law in ("tresca", "coulomb")]
CASES += [("frank_wolfe", "frictionless")]


def tipped_block(dim, law, degree=1):
    """A block that only contact holds, pressed unevenly on a clamped one, so that it lifts off."""
    top, bottom = ("top", "bottom") if dim == 2 else ("zmax", "zmin")
    if dim == 2:
        shapes = [block(0, 0, 20, 4), block(-4, -8, 20, 0)]
    else:
        shapes = [box([0, 0, 0], [20, 8, 4]), box([-4, 0, -8], [20, 8, 0])]
    pressure = {"value": 100, "gradient": [-6.5, 0, 0][:dim]}
    loads = [{"on": f"a.{top}", "pressure": pressure}]
    if law != "frictionless":
        loads.append({"on": f"a.{top}", "traction": [-3, 0, 0][:dim]})
    return {
        "model": "plane_strain" if dim == 2 else "3d",
        "materials": STEEL,
        "bodies": [
            {"name": name, "material": "m", "geometry": shape}
            for name, shape in zip("ab", shapes, strict=True)
        ],
        "supports": [{"on": f"b.{bottom}", "displacement": dict.fromkeys("xyz"[:dim], 0)}],
        "loads": loads,
        "contacts": [{"name": "c", "between": [f"a.{bottom}", f"b.{top}"]} | LAWS[law]],
        "mesh": {"degree": degree, "size": 2 if dim == 2 else 4},
    }


def louf_block(**method):
    """Half of the block of Louf, Pelle and Combe (2001), which opens, slips and sticks."""
    return {
        "model": "plane_strain",
        "materials": STEEL,
        "bodies": [{"name": "a", "material": "m", "geometry": block(0, 0, 40, 40)}],
        "obstacles": [{"name": "floor", "plane": {"point": [0, 0], "normal": [0, 1]}}],
        "supports": [{"on": "a.right", "displacement": {"x": 0}}],
        "loads": [{"on": "a.top", "pressure": 50}, {"on": "a.left", "pressure": 100}],
        "contacts": [{"name": "c", "between": ["a.bottom", "floor"], "friction": 1}],
        "mesh": {"degree": 1, "size": 5},
        "method": method,
    }


@functools.cache
def by_newton(dim, law, degree=1):
    return solved(tipped_block(dim, law, degree))


def distance(result, reference):
    """Between two results on one mesh, relative."""
    assert result["mesh"] == reference["mesh"]
    paths = [("energy", "strain"), ("energy", "potential"), ("error", "relative")]
    pairs = [(result[a][b], reference[a][b]) for a, b in paths]
    pairs.append([each["contacts"]["c"]["max_pressure"] for each in (result, reference)])
    return max(abs(ours / theirs - 1) for ours, theirs in pairs)


def assert_overlap(result, reference):
    """Both brackets hold the true potential energy."""
    assert result["error"]["guaranteed"], result["error"]
    assert reference["error"]["guaranteed"]
    (low, high), (other_low, other_high) = bracket(result), bracket(reference)
    assert max(low, other_low) <= min(high, other_high)
    assert result["error"]["iteration"] <= result["error"]["relative"]


@pytest.mark.parametrize(("dim", "degree"), [(2, 2), (3, 1)])
@pytest.mark.parametrize(("solver", "law"), CASES)
def test_each_solver_agrees_with_newton(solver, law, dim, degree):
    reference = by_newton(dim, law, degree)
    result = solved(tipped_block(dim, law, degree) | {"method": {"solver": solver}})
    assert distance(result, reference) < 1e-4
    assert result["error"]["caveats"] == reference["error"]["caveats"]
    assert result["warnings"] == reference["warnings"]
    assert reference["contacts"]["c"]["open"] > 0
    for state in ("open", "stick", "slip"):
        assert result["contacts"]["c"][state] == pytest.approx(reference["contacts"]["c"][state])


@pytest.mark.parametrize("dim", [2, 3])
def test_the_penalty_error_falls_with_its_parameter(dim):
    job = tipped_block(dim, "coulomb")
    methods = [{"solver": "penalty", "penalty": penalty} for penalty in (1e-3, 1e-5, 1e-7)]
    distances = [
        distance(solved(job | {"method": method}), by_newton(dim, "coulomb")) for method in methods
    ]
    assert distances[1] == pytest.approx(distances[0] / 100, rel=0.3)
    assert distances[2] == pytest.approx(distances[1] / 100, rel=0.3)


@pytest.mark.parametrize(
    "method", [{"solver": "penalty", "penalty": 1}, {"solver": "uzawa", "max_iterations": 5}]
)
def test_the_options_do_not_depend_on_units(method):
    job = louf_block(**method)
    results = [solved(each) for each in (job, in_units(job, 2**-10, 2**20))]
    assert results[0]["error"]["relative"] == pytest.approx(results[1]["error"]["relative"], 1e-4)


@pytest.mark.parametrize(
    ("dim", "law", "method"),
    [
        (3, "tresca", {"solver": "uzawa", "max_iterations": 3}),
        (2, "tresca", {"solver": "augmented_lagrangian", "max_iterations": 1, "penalty": 10}),
        (2, "tresca", {"solver": "penalty", "penalty": 10}),
        (3, "frictionless", {"solver": "frank_wolfe", "max_iterations": 2}),
    ],
)
def test_a_solver_stopped_early_still_brackets_the_energy(law, method, dim):
    result = solved(tipped_block(dim, law) | {"method": method})
    assert distance(result, by_newton(dim, law)) > 0.03
    assert_overlap(result, by_newton(dim, law, 2))
    force = result["contacts"]["c"]["force"]
    assert force == pytest.approx(by_newton(dim, law)["contacts"]["c"]["force"], abs=1e-7)
    is_warned = any("short of its tolerance" in text for text in result["warnings"])
    assert is_warned == ("max_iterations" in method)


def test_refining_stalls_on_iteration_error_unless_the_loop_solves_further():
    goal = {"target_accuracy": 0.015, "limits": {"max_elements": 3000}}
    loose = {"solver": "fixed_point", "tolerance": 0.1, "closing_pass": False}
    stalled = solved(louf_block(**loose, solve_further=False) | goal)
    assert not stalled["target_met"]
    assert stalled["error"]["iteration"] > 0.5 * stalled["error"]["relative"]
    for cure in ({}, {"closing_pass": True, "solve_further": False}):
        result = solved(louf_block(**loose | cure) | goal)
        assert result["target_met"]
        assert result["mesh"]["elements"] < 900


@pytest.mark.parametrize(
    "method",
    [
        {"penalty": 3},
        {"solver": "uzawa", "tolerance": 0.5},
        {"solver": "fixed_point", "discretisation": "nodal", "tolerance": 0.3},
    ],
)
def test_solving_further_spares_elements(method):
    goal = {"target_accuracy": 0.015}
    result = solved(louf_block(**{"solver": "penalty"} | method) | goal)
    assert result["target_met"]
    assert result["mesh"]["elements"] < 1.5 * solved(louf_block() | goal)["mesh"]["elements"]


@pytest.mark.parametrize(("dim", "law"), [(2, "frictionless"), (3, "tresca")])
def test_nodal_contact_is_bounded_and_balanced(law, dim):
    job = tipped_block(dim, law) | {"method": {"discretisation": "nodal"}}
    del job["mesh"]["degree"]
    result = solved(job)
    assert result["mesh"]["degree"] == 1
    assert distance(result, by_newton(dim, law)) > 1e-4
    assert_overlap(result, by_newton(dim, law, 2))
    force = by_newton(dim, law)["contacts"]["c"]["force"]
    assert result["contacts"]["c"]["force"] == pytest.approx(force, abs=1e-7)
    assert result["supports"][0]["force"] == pytest.approx(force, abs=1e-6)


def test_nodal_contact_converges_to_the_mortar_answer():
    goal = {"target_accuracy": 0.005, "probes": [{"name": "p", "body": "a", "at": [0, 0]}]}
    result = solved(louf_block(discretisation="nodal", solver="fixed_point") | goal)
    reference = solved(louf_block() | goal | {"mesh": {"degree": 2}, "target_accuracy": 0.001})
    assert result["target_met"]
    assert result["energy"]["strain"] == pytest.approx(reference["energy"]["strain"], rel=5e-4)
    slip = reference["probes"]["p"]["displacement"][0]
    assert result["probes"]["p"]["displacement"][0] == pytest.approx(slip, rel=2e-3)
    for state in ("open", "stick", "slip"):
        assert result["contacts"]["c"][state] == pytest.approx(
            reference["contacts"]["c"][state], abs=1.5
        )


ADAPTATIONS = [{"adaptation": name} for name in ("remesh", "bisect", "uniform")] + [
    {"adaptation": "bisect", "marking": name}
    for name in ("fixed_fraction", "equidistribution", "bulk")
]


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("method", ADAPTATIONS, ids=lambda method: "-".join(method.values()))
def test_each_adaptation_reaches_its_target(method, dim):
    first = by_newton(dim, "frictionless")["error"]["relative"]
    target = first * (0.4 if dim == 2 else 0.8)
    job = tipped_block(dim, "frictionless") | {"method": method, "target_accuracy": target}
    result = solved(job)
    assert (result["target_met"], result["stopped_by"]) == (True, "target")
    assert result["error"]["relative"] <= target
    assert_overlap(result, by_newton(dim, "frictionless", 2))
    counts = [step["elements"] for step in result["steps"]]
    if method["adaptation"] == "uniform":
        assert counts == [counts[0] * 2 ** (dim * index) for index in range(len(counts))]


@pytest.mark.parametrize(("marking", "sign"), [("fixed_fraction", -1), ("bulk", 1)])
def test_the_fraction_sets_how_much_is_marked(marking, sign):
    goal = {"target_accuracy": 0.001, "limits": {"max_steps": 2}}
    jobs = [louf_block(adaptation="bisect", marking=marking, fraction=part) for part in (0.2, 0.9)]
    low, high = (solved(job | goal)["mesh"]["elements"] for job in jobs)
    assert sign * (high - low) > 20


@pytest.mark.parametrize("method", ADAPTATIONS[2:4], ids=["uniform", "marked"])
def test_bisection_keeps_to_the_element_limit(method):
    goal = {"target_accuracy": 0.001, "limits": {"max_elements": 700}}
    result = solved(louf_block(**method) | goal)
    assert (result["target_met"], result["stopped_by"]) == (False, "max_elements")
    assert 300 < result["mesh"]["elements"] <= 700


@pytest.mark.parametrize(
    ("dim", "adaptation", "count", "even_size"),
    [
        (2, "remesh", 900, 0.8),
        (2, "bisect", 900, 0.8),
        (2, "remesh", 100, 2.5),
        (3, "remesh", 3000, 1.6),
    ],
)
def test_the_best_mesh_for_a_count(dim, adaptation, count, even_size):
    job = tipped_block(dim, "frictionless")
    result = solved(job | {"method": {"adaptation": adaptation, "elements": count}})
    assert (result["target_met"], result["stopped_by"]) == (None, "max_elements")
    assert 0.9 * count <= result["mesh"]["elements"] <= count
    assert not any("target" in text for text in result["warnings"])
    even = solved(job | {"mesh": {"degree": 1, "size": even_size}})
    assert even["mesh"]["elements"] >= count
    assert result["error"]["relative"] < even["error"]["relative"]


def test_a_count_with_a_target_ends_at_whichever_comes_first():
    assert solved(louf_block(elements=2000) | {"target_accuracy": 0.02})["stopped_by"] == "target"
    result = solved(louf_block(elements=200) | {"target_accuracy": 0.005})
    assert (result["target_met"], result["stopped_by"]) == (False, "max_elements")
    assert "method.elements" in result["warnings"][0]


def test_a_count_that_bisection_cannot_come_down_to_is_reported():
    result = solved(louf_block(adaptation="bisect", elements=20))
    assert result["mesh"]["elements"] > 20
    assert any("method.elements" in text for text in result["warnings"])


@pytest.mark.parametrize(
    ("method", "key"),
    [
        ({"solver": "frank_wolfe"}, "solver"),
        ({"discretisation": "nodal"}, "discretisation"),
        ({"tolerance": 1e-3}, "tolerance"),
        ({"solve_further": False}, "solve_further"),
        ({"solver": "penalty", "max_iterations": 5}, "max_iterations"),
        ({"solver": "uzawa", "penalty": 1}, "penalty"),
        ({"solver": "uzawa", "closing_pass": True}, "closing_pass"),
        ({"marking": "bulk"}, "marking"),
        ({"adaptation": "bisect", "marking": "equidistribution", "fraction": 0.5}, "fraction"),
        ({"adaptation": "uniform", "elements": 500}, "elements"),
        ({"elements": 3000000}, "elements"),
    ],
)
def test_what_is_not_built_is_refused(method, key):
    error = solve(louf_block(**method) | {"mesh": {"degree": 2}})["error"]
    assert error["code"] == "invalid_job"
    assert f"/method/{key}" in error["message"]
