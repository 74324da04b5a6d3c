"""The error of a saved step against an exact stress, integrated with none of the product's code."""

import itertools
import json
import math
import struct
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from harness import BUILD
from stepfile import EDGES


class Step:
    """The quadratic cells of one step.bin."""

    def __init__(self, data):
        sections, at = {}, 16
        while at < len(data):
            name, _, size = struct.unpack_from("<20sIQ", data, at)
            sections[name.rstrip(b"\0").decode()] = data[at + 32 : at + 32 + size]
            at += 32 + size + -size % 8
        self.dim = dim = struct.unpack_from("<i", sections["summary"])[0]
        self.edges = EDGES[: dim * (dim + 1) // 2]
        self.nodes = np.frombuffer(sections["nodes"]).reshape(-1, 3)[:, :dim]
        self.displacement = np.frombuffer(sections["displacement"]).reshape(-1, 3)[:, :dim]
        self.cells = np.frombuffer(sections["cells"], "<i4").reshape(-1, dim + 1 + len(self.edges))
        self.bodies = np.frombuffer(sections["cell_body"], "<i4")
        self.faces = np.frombuffer(sections["faces"], "<i4").reshape(-1, len(self.edges))

    def shape(self, xi):
        """Lagrange's functions and their derivatives at a point of the reference simplex."""
        at = np.array([1 - sum(xi), *xi])
        slope = np.vstack([-np.ones(self.dim), np.eye(self.dim)])
        values = [*(at * (2 * at - 1)), *(4 * at[a] * at[b] for a, b in self.edges)]
        slopes = [*((4 * at - 1)[:, None] * slope)]
        slopes += [4 * (at[a] * slope[b] + at[b] * slope[a]) for a, b in self.edges]
        return np.array(values), np.array(slopes)

    def least_jacobian(self, cuts=6):
        """Over a lattice in every cell, as a share of that cell's mean."""
        lattice = [
            np.array(steps) / cuts
            for steps in itertools.product(range(cuts + 1), repeat=self.dim)
            if sum(steps) <= cuts
        ]
        points = self.nodes[self.cells]
        values = np.array(
            [np.linalg.det(np.einsum("cni,nj->cij", points, self.shape(xi)[1])) for xi in lattice]
        )
        return (values.min(0) / abs(values.mean(0))).min()

    def samples(self, count=5):
        """Yields each cell's position, weight and strain, at every point of a collapsed Gauss rule."""
        roots, weights = np.polynomial.legendre.leggauss(count)
        points, moved = self.nodes[self.cells], self.displacement[self.cells]
        for picks in itertools.product(range(count), repeat=self.dim):
            xi, left, weight = [], 1.0, 1.0
            for pick in picks:
                xi.append(left * (1 + roots[pick]) / 2)
                weight *= left * weights[pick] / 2
                left -= xi[-1]
            values, slopes = self.shape(xi)
            jacobian = np.einsum("cni,nj->cij", points, slopes)
            gradient = np.einsum("cni,nj->cij", moved, slopes) @ np.linalg.inv(jacobian)
            strain = (gradient + gradient.transpose(0, 2, 1)) / 2
            yield values @ points, weight * np.linalg.det(jacobian), strain

    def volume(self):
        return sum(weight.sum() for _, weight, _ in self.samples(3))

    def error(self, exact_stress, young, poisson):
        """In the energy norm, in plane stress or 3D. exact_stress takes positions and bodies."""
        shear = young / (2 * (1 + poisson))
        lame = young * poisson / ((1 + poisson) * (1 - (self.dim - 1) * poisson))
        total = 0
        for position, weight, strain in self.samples():
            stress = 2 * shear * strain
            stress += lame * np.einsum("cii->c", strain)[:, None, None] * np.eye(self.dim)
            miss = stress - exact_stress(position, self.bodies)
            density = (1 + poisson) * (miss**2).sum((1, 2))
            density -= poisson * np.einsum("cii->c", miss) ** 2
            total += weight @ density / young
        return math.sqrt(total)


def solve_with_steps(job):
    """The result, and each step."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "job.json").write_text(json.dumps(job))
        subprocess.run([BUILD / "abut-worker", folder], capture_output=True, timeout=900)
        result = json.loads((folder / "result.json").read_text())
        assert "steps" in result, result
        count = len(result["steps"])
        return result, [Step((folder / f"steps/{i}/step.bin").read_bytes()) for i in range(count)]


def polar(position, radial, hoop, shear=0):
    """A stress from its components about the z axis."""
    out = np.zeros_like(position)
    out[:, :2] = position[:, :2] / np.hypot(position[:, 0], position[:, 1])[:, None]
    round_ = np.zeros_like(out)
    round_[:, 0], round_[:, 1] = -out[:, 1], out[:, 0]

    def term(amount, a, b):
        return np.reshape(amount, (-1, 1, 1)) * a[:, :, None] * b[:, None, :]

    return (
        term(radial, out, out)
        + term(hoop, round_, round_)
        + term(shear, out, round_)
        + term(shear, round_, out)
    )


def lame(position, inner, outer, pressure):
    """A thick ring under pressure in its bore."""
    scale = pressure * inner**2 / (outer**2 - inner**2)
    ratio = outer**2 / (position[:, 0] ** 2 + position[:, 1] ** 2)
    return polar(position, scale * (1 - ratio), scale * (1 + ratio))


def kirsch(position, inner, outer, tension):
    """A hole in a disc whose rim carries the traction of a tension along x. Airy's function has the
    terms of Kirsch's, and r^4 cos 2t besides, which vanishes as the disc grows."""

    def second_harmonic(r):
        """Radial, shear and hoop stress of (r^2, r^4, r^-2, 1) cos 2t."""
        one = np.ones_like(r)
        return (
            np.array([-2 * one, 0 * one, -6 / r**4, -4 / r**2]),
            np.array([2 * one, 6 * r**2, -6 / r**4, -2 / r**2]),
            np.array([2 * one, 12 * r**2, 6 / r**4, 0 * one]),
        )

    rows = [*second_harmonic(np.float64(inner))[:2], *second_harmonic(np.float64(outer))[:2]]
    amounts = np.linalg.solve(rows, [0, 0, tension / 2, -tension / 2])
    r, angle = np.hypot(*position[:, :2].T), np.arctan2(position[:, 1], position[:, 0])
    radial, shear, hoop = (amounts @ terms for terms in second_harmonic(r))
    mean = tension / 2 / (1 - (inner / outer) ** 2)
    return polar(
        position,
        mean * (1 - (inner / r) ** 2) + radial * np.cos(2 * angle),
        mean * (1 + (inner / r) ** 2) + hoop * np.cos(2 * angle),
        shear * np.sin(2 * angle),
    )
