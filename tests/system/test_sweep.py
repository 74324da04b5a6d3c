"""A sample of the random sweep, with a job of each family, and proof that the sweep can fail."""

import pytest
from families import NARROW, PLANE, SOLID
from sweep import examine

SAMPLE = [("2d-linear", seed) for seed in range(len(PLANE))]
SAMPLE += [("2d", 60 + seed) for seed in range(len(PLANE))]
SAMPLE += [("3d" if seed in (0, 3) else "3d-linear", seed) for seed in range(len(SOLID))]


@pytest.mark.parametrize(("group", "seed"), SAMPLE)
def test_a_random_job_is_solved(group, seed):
    assert examine(group, seed).faults == []


@pytest.mark.parametrize("seed", range(1, len(NARROW) - 1))
def test_a_narrow_bracket_in_3d_agrees_with_its_twin(seed):
    verdict = examine("3d-narrow", seed)
    assert verdict.faults == []
    assert verdict.width < 0.001


def test_a_body_that_is_a_thousandth_too_stiff_is_caught():
    (fault,) = examine("3d-narrow", 0, planted=0.001).faults
    assert "the bound is violated" in fault
