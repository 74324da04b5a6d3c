"""Benchmark problems of several bodies at degree 2. Two of them are meshed here, by Debian's
python3-gmsh, so that Abut and CalculiX solve the same curved 10-node tetrahedra."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np
from uniform import PROBLEMS, Cells, Job, Points, uniform_mesh

STEEL = {"E": 210000, "nu": 0.3}
ALUMINIUM = {"E": 71000, "nu": 0.33}
# The corners of faces S1 to S4 of a C3D10, and its nodes in Gmsh's numbering.
FACE_CORNERS = ((0, 1, 2), (0, 1, 3), (1, 2, 3), (0, 2, 3))
FROM_GMSH = [*range(8), 9, 8]


@dataclass(frozen=True)
class Part:
    name: str
    material: dict[str, float]
    radius: float  # of its side of the contact, round the z axis


@dataclass(frozen=True)
class Hold:
    """The nodes of a part on a plane across an axis, moved along one."""

    part: str
    plane: tuple[int, float]
    axis: int
    value: float = 0

    @property
    def name(self) -> str:
        return f"{self.part}{'XYZ'[self.plane[0]]}{abs(self.plane[1]):g}"


@dataclass(frozen=True)
class Assembly:
    """One part in the bore of another. The first hold's reaction is the force compared."""

    outer: Part
    inner: Part
    friction: float
    holds: list[Hold]


def symmetric(parts: list[str], axes: list[int]) -> list[Hold]:
    return [Hold(part, (axis, 0), axis) for part in parts for axis in axes]


# A quarter of a shaft shrunk into a hub, and a quarter of a pin pushed along a lug.
ASSEMBLIES = {
    "fit": Assembly(
        Part("HUB", STEEL, 20),
        Part("SHAFT", STEEL, 20.02),
        0,
        symmetric(["HUB", "SHAFT"], [0, 1, 2]),
    ),
    "lug": Assembly(
        Part("LUG", ALUMINIUM, 10),
        Part("PIN", STEEL, 10),
        0.2,
        [
            Hold("LUG", (0, -50), 0),
            Hold("PIN", (2, 10), 0, 0.05),
            *symmetric(["LUG", "PIN"], [1, 2]),
        ],
    ),
}


def draw(occ: Any, name: str) -> list[int]:
    """The outer and the inner volume."""

    def sector(radius: float, height: float, turns: float) -> list[tuple[int, int]]:
        return [(3, occ.addCylinder(0, 0, 0, 0, 0, height, radius, angle=2 * math.pi * turns))]

    if name == "fit":
        blank, bore, inner = sector(40, 25, 0.25), sector(20, 25, 0.25), sector(20.02, 25, 0.25)
    else:
        eye, bore, inner = sector(20, 6, 0.5), sector(10, 6, 0.5), sector(10, 10, 0.5)
        blank, _ = occ.fuse(eye, [(3, occ.addBox(-50, 0, 0, 50, 20, 6))])
    outer, _ = occ.cut(blank, bore)
    occ.synchronize()
    return [outer[0][1], inner[0][1]]


def mesh(name: str, size: float) -> tuple[Points, list[Cells]]:
    """The points, by node number, and each volume's cells."""
    gmsh = import_module("gmsh")
    gmsh.initialize()
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("Mesh.MeshSizeMax", size)
        gmsh.option.setNumber("Mesh.ElementOrder", 2)
        volumes = draw(gmsh.model.occ, name)
        gmsh.model.mesh.generate(3)
        numbers, coordinates, _ = gmsh.model.mesh.getNodes()
        points = np.zeros((int(numbers.max()) + 1, 3))
        points[numbers] = coordinates.reshape(-1, 3)
        cells = [gmsh.model.mesh.getElementsByType(11, volume)[1] for volume in volumes]
        return points, [each.astype(np.int64).reshape(-1, 10)[:, FROM_GMSH] for each in cells]
    finally:
        gmsh.finalize()


def mesh_lines(assembly: Assembly, points: Points, cells: list[Cells]) -> Iterator[str]:
    yield "*NODE"
    for number, (x, y, z) in enumerate(points[1:], 1):
        yield f"{number}, {x:.12e}, {y:.12e}, {z:.12e}"
    first = 1
    for part, own in zip((assembly.outer, assembly.inner), cells, strict=True):
        yield f"*ELEMENT, TYPE=C3D10, ELSET={part.name}"
        for number, cell in enumerate(own, first):
            yield ", ".join(map(str, [number, *cell]))
        yield f"*SURFACE, NAME={part.name}SIDE, TYPE=ELEMENT"
        on_side = np.isclose(np.hypot(points[:, 0], points[:, 1]), part.radius, 0, 1e-6)
        for face, corners in enumerate(FACE_CORNERS, 1):
            for index in np.flatnonzero(on_side[own[:, corners]].all(axis=1)):
                yield f"{first + index}, S{face}"
        nodes = np.unique(own)
        for hold in assembly.holds:
            if hold.part == part.name:
                yield f"*NSET, NSET={hold.name}"
                axis, place = hold.plane
                yield from map(str, nodes[np.isclose(points[nodes, axis], place, 0, 1e-6)])
        first += len(own)


def step_lines(assembly: Assembly) -> Iterator[str]:
    for part in (assembly.outer, assembly.inner):
        yield from (f"*MATERIAL, NAME={part.name}", "*ELASTIC")
        yield f"{part.material['E']}, {part.material['nu']}"
        yield f"*SOLID SECTION, ELSET={part.name}, MATERIAL={part.name}"
    yield "*SURFACE INTERACTION, NAME=TOUCH"
    yield from ("*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=LINEAR", "2.e6")
    if assembly.friction:
        yield from ("*FRICTION", f"{assembly.friction}, 2.e5")
    yield "*CONTACT PAIR, INTERACTION=TOUCH, TYPE=SURFACE TO SURFACE"
    yield f"{assembly.outer.name}SIDE, {assembly.inner.name}SIDE"
    yield from ("*STEP, INC=200", "*STATIC", "1., 1.", "*BOUNDARY")
    for hold in assembly.holds:
        yield f"{hold.name}, {hold.axis + 1}, {hold.axis + 1}, {hold.value}"
    yield from (f"*NODE PRINT, NSET={assembly.holds[0].name}, TOTALS=ONLY", "RF")
    yield from ("*NODE FILE", "U", "*EL FILE", "S", "*CONTACT FILE", "CSTR", "*END STEP", "")


def deck_and_job(name: str, size: float) -> tuple[str, Job]:
    """CalculiX's input, and a job that reads its mesh from the file model.inp."""
    assembly = ASSEMBLIES[name]
    parts = (assembly.outer, assembly.inner)
    deck = "\n".join([*mesh_lines(assembly, *mesh(name, size)), *step_lines(assembly)])
    return deck, {
        "model": "3d",
        "materials": {part.name: part.material for part in parts},
        "bodies": [
            {
                "name": part.name,
                "material": part.name,
                "geometry": {"mesh": {"file": "model.inp", "group": part.name}},
            }
            for part in parts
        ],
        "supports": [
            {"on": f"{hold.part}.{hold.name}", "displacement": {"xyz"[hold.axis]: hold.value}}
            for hold in assembly.holds
        ],
        "contacts": [
            {
                "name": "c",
                "between": [f"{part.name}.{part.name}SIDE" for part in parts],
                "friction": assembly.friction,
            }
        ],
    }


def stack(count: int, sides: tuple[float, float, float], size: float | None) -> Job:
    """Steel boxes on top of each other, each with Coulomb friction on the next."""
    length, width, height = sides
    corners = [
        {"min": [0, 0, i * height], "max": [length, width, (i + 1) * height]} for i in range(count)
    ]
    return {
        "model": "3d",
        "materials": {"steel": STEEL},
        "bodies": [
            {"name": f"s{i}", "material": "steel", "geometry": {"box": box}}
            for i, box in enumerate(corners)
        ],
        "contacts": [
            {"name": f"c{i}", "between": [f"s{i}.zmax", f"s{i + 1}.zmin"], "friction": 0.2}
            for i in range(count - 1)
        ],
        "mesh": {"size": size},
    }


def three_sheets() -> Job:
    """A leaf spring: sheets 50 times longer than thick, clamped at one end and pressed."""
    clamp = {"on": [f"s{i}.xmin" for i in range(3)], "displacement": dict.fromkeys("xyz", 0)}
    return stack(3, (100, 40, 2), None) | {
        "supports": [clamp],
        "loads": [{"on": "s2.zmax", "pressure": 0.02}],
    }


def dragged_plate(thickness: float, size: float, drag: float) -> Job:
    """A plate that floats on a fixed one, pressed, and dragged by that share of its friction limit."""
    return stack(2, (100, 100, thickness), size) | {
        "supports": [{"on": "s0.zmin", "displacement": dict.fromkeys("xyz", 0)}],
        "loads": [
            {"on": "s1.zmax", "pressure": 10},
            {"on": "s1.xmax", "force": [20000 * drag, 0, 0]},
        ],
    }


def two_squares(n: int) -> Job:
    """In the plane, one square pressed and pushed along another, on given meshes of n boxes a side."""
    side = PROBLEMS["long-bar"].side
    points, cells = uniform_mesh(PROBLEMS["long-bar"], n)

    def level(y: float) -> Job:
        return {"within": {"min": [0, y], "max": [side, y]}}

    return {
        "model": "plane_strain",
        "materials": {"steel": STEEL},
        "bodies": [
            {
                "name": name,
                "material": "steel",
                "geometry": {
                    "mesh": {
                        "nodes": (points + np.array([0, base])).tolist(),
                        "cells": cells.tolist(),
                    }
                },
                "boundaries": {"bottom": level(base), "top": level(base + side)},
            }
            for name, base in (("lower", 0), ("upper", side))
        ],
        "supports": [
            {"on": "lower.bottom", "displacement": {"x": 0, "y": 0}},
            {"on": "upper.top", "displacement": {"x": 0.02, "y": -0.02}},
        ],
        "contacts": [{"name": "c", "between": ["lower.top", "upper.bottom"], "friction": 0.2}],
    }
