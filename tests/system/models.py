"""Small jobs whose answers are known, in mm and MPa."""

import math

from random_jobs import block, box, outline

YOUNG, POISSON, EXPANSION = 210e3, 0.3, 1.2e-5
STEEL = {"E": YOUNG, "nu": POISSON, "alpha": EXPANSION}
SOFT = {"E": 3000, "nu": 0.4}


def body(name, geometry, material="steel", **more):
    return {"name": name, "material": material, "geometry": geometry} | more


def floor(dim=2, axis=1):
    normal = [int(i == axis) for i in range(dim)]
    return {"name": "floor", "plane": {"point": [0] * dim, "normal": normal}}


def job(model, *bodies, degree=2, **more):
    materials = {"steel": STEEL, "soft": SOFT}
    return {
        "model": model,
        "materials": materials,
        "bodies": list(bodies),
        "mesh": {"degree": degree},
    } | more


def sliding(*names):
    return {"on": list(names), "sliding": True}


def lift_off(**more):
    """A beam pressed on a floor at one end, so that the other lifts. An independent solver, on graded
    quadratic elements, gives LIFT_OFF_POTENTIAL."""
    shape = outline((0, 0, "bottom"), (100, 0), (100, 10), (10, 10, "pad"), (0, 10, "axis"))
    return (
        job(
            "plane_stress",
            body("beam", shape),
            obstacles=[floor()],
            supports=[sliding("beam.axis")],
            loads=[{"on": "beam.pad", "pressure": 20}],
            contacts=[{"name": "c", "between": ["beam.bottom", "floor"]}],
        )
        | more
    )


LIFT_OFF_POTENTIAL = -0.0869383


def punch(degree=2, friction=0.3, **more):
    """A block on a wider one; the stress is singular at its corner."""
    return (
        job(
            "plane_strain",
            body("upper", block(0, 0, 10, 8)),
            body("lower", block(0, -12, 20, 0)),
            degree=degree,
            supports=[
                sliding("upper.left", "lower.left"),
                {"on": "lower.bottom", "displacement": {"x": 0, "y": 0}},
            ],
            loads=[{"on": "upper.top", "pressure": 10}],
            contacts=[
                {"name": "c", "between": ["upper.bottom", "lower.top"], "friction": friction}
            ],
        )
        | more
    )


def quarter_ring(inner, outer):
    diagonal = math.sqrt(0.5)
    return outline(
        (inner, 0, "south"),
        (outer, 0, "outer", [outer * diagonal] * 2),
        (0, outer, "west"),
        (0, inner, "inner", [inner * diagonal] * 2),
    )


def quarter_disc(radius):
    """Touches y = 0 at the origin: from above, or with a negative radius from below."""
    through = [abs(radius) * math.sqrt(0.5), radius * (1 - math.sqrt(0.5))]
    return outline((0, 0, "arc", through), (abs(radius), radius, "flat"), (0, radius, "axis"))


def strip(cuts, bottom, top):
    """An inline mesh of one row of triangles between the given x."""
    count = len(cuts)
    nodes = [[x, y] for y in (bottom, top) for x in cuts]
    cells = [
        cell
        for i in range(count - 1)
        for cell in ([i, i + 1, count + i + 1], [i, count + i + 1, count + i])
    ]
    edges = [[i, i + 1] for i in range(count - 1)]
    names = {
        "bottom": edges,
        "top": [[a + count, b + count] for a, b in edges],
        "left": [[0, count]],
    }
    return {"mesh": {"nodes": nodes, "cells": cells, "boundaries": names}}


def stacked_boxes(degree, meshes):
    return job(
        "3d",
        body("upper", box([0, 0, 0], [6, 6, 2]), mesh_size=3),
        body("lower", box([0, 0, -2], [6, 6, 0]), "soft", mesh_size=2),
        degree=degree,
        supports=[
            sliding("upper.xmin", "upper.ymin", "lower.xmin", "lower.ymin"),
            sliding("lower.zmin"),
        ],
        loads=[{"on": "upper.zmax", "pressure": 7}],
        contacts=[{"name": "c", "between": ["upper.zmin", "lower.zmax"], "meshes": meshes}],
        probes=[{"name": "p", "body": "lower", "at": [3.3, 2.1, 0]}],
    )
