"""The seeded, well-posed jobs of the random sweep, in groups."""

import math
from typing import NamedTuple

import families_2d
import families_3d
import families_delicate
import families_narrow
from random_jobs import UNITS, Maker, in_units, moved

PLANE = [
    families_2d.polygon_on_floor,
    families_2d.dragged_block,
    families_2d.stack,
    families_2d.cantilever,
    families_2d.roller,
    families_2d.pin_in_hole,
    families_2d.indented_block,
    families_2d.wedge_in_groove,
    families_2d.block_in_corner,
    families_delicate.sunk_trapezoid,
    families_delicate.blunt_blade,
    families_delicate.tilted_sides,
    families_delicate.ring_of_rollers,
    families_delicate.thin_band,
    families_delicate.roller_on_stressed_plate,
]
SOLID = [
    families_3d.prism_on_floor,
    families_3d.dragged_box,
    families_3d.box_stack,
    families_3d.shaft_in_hub,
    families_2d.indented_block,
    families_3d.ball_on_box,
    families_3d.sunk_frustum,
    families_3d.short_shaft,
    families_3d.ball_on_stressed_box,
]
NARROW = [
    families_narrow.lifting_prism,
    families_narrow.tapered_prisms,
    families_narrow.box_on_tilted_floor,
    families_narrow.bowed_boxes,
]


class Group(NamedTuple):
    families: list
    dim: int
    degree: int
    target: float
    max_elements: int
    count: int  # of jobs in the full sweep


GROUPS = {
    "2d-linear": Group(PLANE, 2, 1, 0.05, 20000, 150),
    "2d": Group(PLANE, 2, 2, 0.01, 8000, 225),
    "3d-linear": Group(SOLID, 3, 1, 0.2, 12000, 18),
    "3d": Group(SOLID, 3, 2, 0.1, 3000, 18),
    "3d-narrow": Group(NARROW, 3, 2, 0.01, 3000, 44),
}


def random_job(name, seed, twin=False):
    """Seeds go through the group's families in turn. A twin is the same problem, on other meshes."""
    group = GROUPS[name]
    make = Maker(seed, group.dim, twin)
    family = group.families[seed % len(group.families)]
    family(make)
    job = make.job | {"name": f"{family.__name__} {seed}", "mesh": {"degree": group.degree}}
    target = job["target_accuracy"] = group.target * make.uniform(0.8, 1.6)
    job["limits"] = {"max_elements": group.max_elements}
    if group.families is NARROW:
        job["method"] = {"resolve_peaks": False}
        job["target_accuracy"] /= 1 if job["model"] == "3d" else 5
    if twin:
        job["mesh"]["size"] = 3.7
    if group.dim == 2 and make.chance(0.5):
        job = moved(
            job, make.uniform(0, 2 * math.pi), [make.uniform(-500, 500), make.uniform(-500, 500)]
        )
    length, stress = make.rng.choice(list(UNITS.values()))
    job = in_units(job, length, stress)
    if make.peak_pressure:
        # Three times the target is promised; Hertz's half spaces are good to another 1%.
        peak, margin = make.peak_pressure * stress, 3 * target + 0.01
        allowed = {"min": peak * (1 - margin), "max": peak * (1 + margin)}
        job["checks"] = [{"path": "/contacts/c0/max_pressure"} | allowed]
    return job
