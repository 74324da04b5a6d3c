"""Units, position, the order of a contact's sides and the thread count change nothing that matters."""

import math

import numpy as np
import pytest
from families import random_job
from models import body, punch, strip
from pytest import approx
from random_jobs import in_units, moved, swapped
from solving import solved


def fixed_meshes(degree):
    """Meshes that do not match, given inline, so that restating the job cannot change them."""
    bodies = [
        body("upper", strip([0, 3, 5, 8], 0, 4)),
        body("lower", strip([0, 2, 4, 6, 8, 11], -4, 0), "soft"),
    ]
    return punch(degree, bodies=bodies)


def assert_alike(result, other, length=1, stress=1, angle=0, tolerance=1e-7):
    turn = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    # The energy is that of the displacement with penetration removed, which is done in mesh order.
    energy = result["energy"]["strain"] * stress * length**3
    assert other["energy"]["strain"] == approx(
        energy, rel=max(tolerance, 1e-3 * result["error"]["relative"] ** 2)
    )
    assert other["error"]["caveats"] == result["error"]["caveats"]
    force = turn @ result["contacts"]["c"]["force"] * stress * length**2
    assert np.linalg.norm(force) > 0
    assert other["contacts"]["c"]["force"] == approx(force, abs=tolerance * np.linalg.norm(force))


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize(("length", "stress"), [(1e-3, 1e6), (1e3, 1e-6), (1e-6, 1)])
def test_units(degree, length, stress):
    job = fixed_meshes(degree)
    result, other = solved(job), solved(in_units(job, length, stress))
    assert_alike(result, other, length, stress)
    assert other["error"]["relative"] == approx(result["error"]["relative"], rel=1e-4)
    assert other["contacts"]["c"]["stick"] == approx(result["contacts"]["c"]["stick"] * length)


@pytest.mark.parametrize("degree", [1, 2])
def test_turning_and_shifting(degree):
    job = fixed_meshes(degree)
    result, other = solved(job), solved(moved(job, 2.2, [1e4, -3e3]))
    assert_alike(result, other, angle=2.2)
    assert other["error"]["relative"] == approx(result["error"]["relative"], rel=0.01)


def test_a_generated_mesh_in_other_terms_agrees_within_the_target():
    job = punch(target_accuracy=0.003)
    other = solved(in_units(moved(job, 0.7, [500, 80]), 1e-3, 1e6))
    assert_alike(solved(job), other, 1e-3, 1e6, 0.7, tolerance=1e-3)


@pytest.mark.parametrize(
    "job", [fixed_meshes(2), punch(target_accuracy=0.01), random_job("2d-linear", 4)]
)
def test_the_order_of_the_sides_changes_only_the_sign(job):
    result, other = solved(job), solved(swapped(job))
    assert other["error"] == result["error"]
    assert result["contacts"].keys() == {contact["name"] for contact in job["contacts"]}
    assert any(any(contact["force"]) for contact in result["contacts"].values())
    for name, contact in result["contacts"].items():
        assert other["contacts"][name] == contact | {"force": [-part for part in contact["force"]]}


def test_supports_and_contacts_balance_the_loads():
    result = solved(punch(target_accuracy=0.01, thickness=3))
    assert np.sum([support["force"] for support in result["supports"]], axis=0) == approx(
        [0, 300], abs=1e-7
    )
    assert result["contacts"]["c"]["force"][1] == approx(300, rel=1e-10)


def test_threads_repeat_themselves_and_agree_with_one():
    def without_times(result):
        return {key: value for key, value in result.items() if key not in ("seconds", "steps")}

    job = punch(mesh={"degree": 1, "size": 0.25})
    first, second = (solved(job, "--threads", "2") for _ in range(2))
    assert first["mesh"]["nodes"] > 5000
    assert without_times(first) == without_times(second)
    assert_alike(first, solved(job), tolerance=1e-10)
