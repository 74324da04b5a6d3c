"""The means to build a seeded random job, and to restate a job in other terms."""

import copy
import math
import random

import numpy as np

# Length and stress units, as multiples of mm and MPa.
UNITS = {"mm, MPa": (1, 1), "m, Pa": (1e-3, 1e6), "in, psi": (1 / 25.4, 145.038)}

POINT_KEYS = {"at", "through", "center", "point", "base"}
LENGTH_KEYS = {"radius", "gap", "offset", "size", "mesh_size", "thickness"}
LENGTH_KEYS |= {"from", "to", "min", "max"}
STRESS_KEYS = {"E", "pressure", "traction", "friction_limit"}


def in_units(job, length, stress):
    """The same job with lengths and stresses multiplied."""
    factors = dict.fromkeys(POINT_KEYS | LENGTH_KEYS | {"axis", "displacement", "nodes"}, length)
    factors |= dict.fromkeys(STRESS_KEYS, stress)
    factors |= {"force": stress * length**2, "body_force": stress / length}

    def scale(value, factor):
        if isinstance(value, dict):
            known = factors | {"gradient": (factor or 1) / length}
            return {key: scale(item, known.get(key, factor)) for key, item in value.items()}
        if isinstance(value, list):
            return [scale(item, factor) for item in value]
        return value * factor if factor and type(value) in (int, float) else value

    return scale(job if job["model"] == "3d" else {"thickness": 1} | job, None)


def moved(job, angle, shift):
    """A 2D job of outlines, circles and meshes, turned and shifted. Supports slide or hold x and y."""
    turn = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])

    def visit(key, value):
        if key in POINT_KEYS:
            return (turn @ value + shift).tolist()
        if key == "nodes":
            return [visit("at", node) for node in value]
        if key == "displacement" and isinstance(value, dict):
            return dict(zip("xy", (turn @ [value["x"], value["y"]]).tolist(), strict=True))
        if key in ("normal", "displacement", "traction", "force", "body_force"):
            return (turn @ value).tolist()
        if isinstance(value, dict):
            return {name: visit(name, item) for name, item in value.items()}
        return [visit(None, item) for item in value] if isinstance(value, list) else value

    return visit(None, job)


def swapped(job):
    job = copy.deepcopy(job)
    for contact in job["contacts"]:
        contact["between"].reverse()
    return job


def extruded(job, depth):
    """The 3D job of a plane strain one that has outlines, planes and no linear fields."""
    job = copy.deepcopy(job) | {"model": "3d"}
    for body in job["bodies"]:
        body["geometry"] = {"extrude": body["geometry"] | {"from": 0, "to": depth}}
        ends = [f"{body['name']}.{end}" for end in ("zmin", "zmax")]
        job["supports"].append({"on": ends, "sliding": True})
    for obstacle in job["obstacles"]:
        obstacle["plane"] = {key: [*vector, 0] for key, vector in obstacle["plane"].items()}
    return job


def outline(*vertices):
    """Each vertex is (x, y), (x, y, edge) or (x, y, edge, through)."""
    keys = ("edge", "through")
    return {
        "outline": [
            {"at": [x, y]} | dict(zip(keys, rest, strict=False)) for x, y, *rest in vertices
        ]
    }


def block(x0, y0, x1, y1):
    return outline((x0, y0, "bottom"), (x1, y0, "right"), (x1, y1, "top"), (x0, y1, "left"))


def grid(columns, rows, place):
    """An inline mesh of quadrilaterals; place(s, t) maps the unit square onto the body."""
    step = rows + 1
    nodes = [place(i / columns, j / rows) for i in range(columns + 1) for j in range(step)]
    corners = [i * step + j for i in range(columns) for j in range(rows)]
    bottom = [[i * step, (i + 1) * step] for i in range(columns)]
    return {
        "mesh": {
            "nodes": nodes,
            "cells": [[n, n + step, n + step + 1, n + 1] for n in corners],
            "boundaries": {"bottom": bottom, "top": [[a + rows, b + rows] for a, b in bottom]},
        }
    }


def box(low, high):
    return {"box": {"min": low, "max": high}}


class Maker:
    """Builds one job. Loads strain the softest body by about STRAIN.

    With `twin`, a family that can pose the same problem in another way does so.
    """

    STRAIN = 5e-4

    def __init__(self, seed, dim, twin=False):
        self.twin = twin
        self.peak_pressure = None  # of the first contact, where theory gives it
        self.rng = random.Random(f"{dim} {seed}")
        self.uniform = self.rng.uniform
        self.dim = dim
        model = "3d" if dim == 3 else self.rng.choice(["plane_strain", "plane_stress"])
        self.job = {"model": model, "materials": {}}
        for key in ("bodies", "obstacles", "supports", "loads", "contacts"):
            self.job[key] = []
        self.soft = 10 ** self.uniform(3, 4)
        self.stress = self.soft * self.STRAIN

    def chance(self, probability):
        return self.rng.random() < probability

    def up(self, amount, sideways=0):
        return [sideways, amount] if self.dim == 2 else [0.8 * sideways, 0.6 * sideways, amount]

    def material(self):
        name = f"m{len(self.job['materials'])}"
        young = self.soft * self.rng.choice([1, 10 ** self.uniform(0, 1), 10 ** self.uniform(0, 4)])
        self.job["materials"][name] = {"E": young, "nu": self.uniform(0, 0.42), "alpha": 1e-5}
        return name

    def body(self, name, geometry, **more):
        self.job["bodies"].append(
            {"name": name, "material": self.material(), "geometry": geometry} | more
        )

    def floor(self, gap=0):
        plane = {"point": self.up(-gap), "normal": self.up(1)}
        self.job["obstacles"].append({"name": "floor", "plane": plane})

    def hold(self, on, displacement=None):
        values = dict(zip("xyz", displacement or self.up(0), strict=False))
        self.job["supports"].append({"on": on, "displacement": values})

    def slide(self, on):
        self.job["supports"].append({"on": on, "sliding": True})

    def load(self, on, **what):
        self.job["loads"].append({"on": on} | what)

    def plain_contact(self, first, second, **more):
        contact = {"name": f"c{len(self.job['contacts'])}", "between": [first, second]} | more
        self.job["contacts"].append(contact)
        return contact

    def contact(self, first, second, tresca=True, **more):
        """Draws its law, meshes and order. Returns Coulomb's coefficient."""
        contact = self.plain_contact(first, second, **more)
        law = self.rng.random()
        if law < 0.5:
            contact["friction"] = self.rng.choice([self.uniform(0, 0.5), self.uniform(0, 2)])
        elif law < 0.65 and tresca:
            contact["friction_limit"] = self.stress * self.uniform(0.02, 0.5)
        if "floor" not in (first, second) and "tool" not in (first, second) and self.chance(0.35):
            contact["meshes"] = "independent"
            self.job["bodies"][0]["mesh_size"] = self.uniform(2, 6)
        self.rng.shuffle(contact["between"])
        return contact.get("friction", 0)

    def gap(self, travel):
        return self.rng.choice([0, 0, self.uniform(0, 0.7), self.uniform(-0.5, 0)]) * travel

    def contact_modulus(self):
        """Hertz's E* of the first two bodies."""
        across = self.job["model"] != "plane_stress"
        materials = [self.job["materials"][name] for name in ("m0", "m1")]
        return 1 / sum((1 - across * each["nu"] ** 2) / each["E"] for each in materials)
