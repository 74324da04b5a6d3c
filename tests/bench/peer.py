#!/usr/bin/python3
"""Solves a benchmark problem with GetFEM 5.4, and prints its time and strain energy as JSON.

    tests/bench/peer.py PROBLEM N

The time runs from the finished mesh to the solution, as Abut's `seconds.solve` does. GetFEM gets the
settings that suit it: nodal contact, MUMPS, a start with every node closed, and the symmetry as a
penalty, which factors faster than multipliers.
"""

import json
import sys
import time
from typing import Any

import getfem
import numpy as np
from uniform import PROBLEMS, SIDE_PRESSURE, TOP_MOTION, TOP_PRESSURE, Problem, uniform_mesh

BOTTOM, TOP, LEFT, RIGHT = 1, 2, 3, 4


def make_mesh(problem: Problem, n: int) -> Any:
    points, cells = uniform_mesh(problem, n)
    mesh = getfem.Mesh("ptND", points.T, cells.T)
    up, along = np.eye(problem.dim)[-1], np.eye(problem.dim)[0]
    for region, normal in {BOTTOM: -up, TOP: up, LEFT: -along, RIGHT: along}.items():
        mesh.set_region(region, mesh.outer_faces_with_direction(normal, 0.01))
    return mesh


def add_contact(model: Any, space: Any, rule: Any, problem: Problem, spacing: float) -> None:
    nodes = space.basic_dof_on_region(BOTTOM)[:: problem.dim]
    held = np.isin(nodes, space.basic_dof_on_region(RIGHT)) & (problem.dim == 2)
    model.add_initialized_data("friction", np.where(held, 0.0, problem.friction))
    model.add_initialized_data("ratio", [problem.young * spacing ** (problem.dim - 2)])
    model.add_variable("normal", len(nodes))
    model.add_variable("shear", len(nodes) * (problem.dim - 1))
    model.set_variable("normal", np.full(len(nodes), -(spacing ** (problem.dim - 1))))
    height = "xyz"[problem.dim - 1]
    model.add_nodal_contact_with_rigid_obstacle_brick(
        rule, "u", "normal", "shear", "ratio", "friction", BOTTOM, height, 1
    )


def solve(problem: Problem, n: int) -> dict[str, float]:
    mesh = make_mesh(problem, n)
    started = time.perf_counter()
    space = getfem.MeshFem(mesh, problem.dim)
    space.set_classical_fem(1)
    rule = getfem.MeshIm(
        mesh, getfem.Integ("IM_TRIANGLE(2)" if problem.dim == 2 else "IM_TETRAHEDRON(1)")
    )
    model = getfem.Model("real")
    model.add_fem_variable("u", space)
    shear = problem.young / (2 * (1 + problem.poisson))
    model.add_initialized_data("modulus", [shear])
    model.add_initialized_data("lame", [2 * shear * problem.poisson / (1 - 2 * problem.poisson)])
    model.add_isotropic_linearized_elasticity_brick(rule, "u", "lame", "modulus")
    if problem.dim == 2:
        model.add_source_term(rule, f"-{TOP_PRESSURE}*Test_u(2)", TOP)
        model.add_source_term(rule, f"{SIDE_PRESSURE}*Test_u(1)", LEFT)
        model.add_linear_term(rule, "1e13*u(1)*Test_u(1)", RIGHT)
    else:
        model.add_initialized_data("motion", list(TOP_MOTION))
        model.add_Dirichlet_condition_with_simplification("u", TOP, "motion")
    add_contact(model, space, rule, problem, problem.side / n)
    _, converged = model.solve(
        "max_iter", 60, "max_res", 1e-8, "lsolver", "mumps", "lsearch", "simplest"
    )
    seconds = time.perf_counter() - started
    if not converged:
        sys.exit("GetFEM did not converge")
    density = "modulus*Norm_sqr(Sym(Grad_u)) + lame*sqr(Div_u)/2"
    return {"seconds": seconds, "energy": getfem.asm_generic(rule, 0, density, -1, model)}


if __name__ == "__main__":
    getfem.util_trace_level(0)
    getfem.util_warning_level(0)
    print(json.dumps(solve(PROBLEMS[sys.argv[1]], int(sys.argv[2]))))
