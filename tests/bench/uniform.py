"""The benchmark problems, as Abut jobs on uniform meshes."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt

Job = dict[str, Any]
Cells = npt.NDArray[np.int64]
Points = npt.NDArray[np.float64]


@dataclass(frozen=True)
class Problem:
    """A square or cube standing on a rigid floor, with Coulomb friction."""

    dim: int
    side: float
    young: float
    poisson: float
    friction: float


# The bar of Louf, Pelle and Combe (2001), section 6.2, and a cube whose top is pushed down and along.
PROBLEMS = {
    "long-bar": Problem(2, 40, 130e3, 0.2, 1),
    "cube-friction": Problem(3, 10, 200e3, 0.3, 0.3),
}
TOP_PRESSURE, SIDE_PRESSURE = 50, 100
TOP_MOTION = (0.004, 0, -0.01)


def uniform_mesh(problem: Problem, n: int, layers: int = 0) -> tuple[Points, Cells]:
    """n boxes a side, or fewer layers upward, each cut into simplices round its diagonal."""
    counts = np.array([n] * (problem.dim - 1) + [layers or n])
    points = np.indices(tuple(counts + 1)).reshape(problem.dim, -1).T * (problem.side / counts)
    numbers = np.arange(len(points)).reshape(tuple(counts + 1))
    first = numbers[(slice(-1),) * problem.dim].ravel()
    strides = [stride // numbers.itemsize for stride in numbers.strides]
    walks = [np.cumsum([0, *order]) for order in itertools.permutations(strides)]
    return points, (first[:, None, None] + np.array(walks)).reshape(-1, problem.dim + 1)


def conditions(problem: Problem) -> Job:
    if problem.dim == 3:
        return {
            "supports": [{"on": "b.top", "displacement": dict(zip("xyz", TOP_MOTION, strict=True))}]
        }
    return {
        "supports": [{"on": "b.right", "displacement": {"x": 0}}],
        "loads": [
            {"on": "b.top", "pressure": TOP_PRESSURE},
            {"on": "b.left", "pressure": SIDE_PRESSURE},
        ],
    }


def job_on(problem: Problem, geometry: Job, degree: int) -> Job:
    def side(axis: int, at: float) -> Job:
        low, high = [-1.0] * problem.dim, [problem.side + 1] * problem.dim
        low[axis], high[axis] = at - 1e-6, at + 1e-6
        return {"within": {"min": low, "max": high}}

    sides = {
        "bottom": (-1, 0),
        "top": (-1, problem.side),
        "left": (0, 0),
        "right": (0, problem.side),
    }
    body: Job = {"name": "b", "material": "m", "geometry": geometry}
    if "rectangle" not in geometry:
        body["boundaries"] = {name: side(*where) for name, where in sides.items()}
    floor = {"point": [0] * problem.dim, "normal": [0] * (problem.dim - 1) + [1]}
    return {
        "model": "plane_strain" if problem.dim == 2 else "3d",
        "materials": {"m": {"E": problem.young, "nu": problem.poisson}},
        "bodies": [body],
        "obstacles": [{"name": "floor", "plane": floor}],
        "contacts": [{"name": "c", "between": ["b.bottom", "floor"], "friction": problem.friction}],
        "mesh": {"degree": degree},
    } | conditions(problem)


def uniform_job(problem: Problem, n: int, layers: int = 0) -> Job:
    points, cells = uniform_mesh(problem, n, layers)
    return job_on(problem, {"mesh": {"nodes": points.tolist(), "cells": cells.tolist()}}, 1)


def adaptive_job(problem: Problem, degree: int, target: float) -> Job:
    corners = {"min": [0] * problem.dim, "max": [problem.side] * problem.dim}
    job = job_on(problem, {"rectangle" if problem.dim == 2 else "box": corners}, degree)
    if problem.dim == 2:
        job["mesh"]["size"] = 5
    return job | {"target_accuracy": target}
