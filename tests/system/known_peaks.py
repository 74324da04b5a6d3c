"""Seeded jobs whose peak and probe values are known exactly, for judging their error bars.

Contacts and holes are so small beside the parts that the formulas for a half space or an infinite
plate are out by far less than the error bars.
"""

import math
import random

import numpy as np
from models import body, job, quarter_disc, quarter_ring, sliding
from random_jobs import outline


def von_mises(xx, yy, zz, xy=0.0):
    return np.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * xy**2)


def between(rng, low, high):
    return low * (high / low) ** rng.random()


def material(rng):
    return {"E": between(rng, 7e4, 4e5), "nu": rng.uniform(0.25, 0.35)}


def softness(*materials):
    """1 / E* of Hertz's formulas."""
    return sum((1 - each["nu"] ** 2) / each["E"] for each in materials)


def probe(name, on, *at):
    return {"name": name, "body": on, "at": list(at)}


def hertz_line(rng, stressed):
    """A quarter of a roller, on a plate that may be pulled."""
    radius, roller, plate = between(rng, 2, 50), material(rng), material(rng)
    half = radius * between(rng, 0.002, 0.01)
    peak = half / (2 * radius * softness(roller, plate))
    size, pull = half * between(rng, 5e3, 2e4), stressed * peak * rng.uniform(0.1, 0.5)
    along, depth = rng.uniform(0.2, 0.7), rng.uniform(0.3, 1.5)
    made = job(
        "plane_strain",
        body("roller", quarter_disc(radius), "roller"),
        body("plate", {"rectangle": {"min": [0, -size], "max": [size, 0]}}, "plate"),
        materials={"roller": roller, "plate": plate},
        supports=[sliding("roller.axis", "roller.flat", "plate.left")],
        loads=[{"on": "plate.bottom", "force": [0, math.pi * half * peak / 4]}],
        contacts=[{"name": "c", "between": ["roller.arc", "plate.top"]}],
        probes=[probe("on", "plate", along * half, 0), probe("in", "plate", 0, -depth * half)],
    )
    made["loads"] += [{"on": "plate.right", "pressure": -pull}] * stressed

    def on_axis(z, poisson, across, down=0.0):
        xx = -peak * ((1 + 2 * z**2) / np.sqrt(1 + z**2) - 2 * z) + across
        yy = -peak / np.sqrt(1 + z**2) + down
        return von_mises(xx, yy, poisson * (xx + yy))

    # A disc's stress is the half plane's and a uniform tension.
    even = half * peak / (2 * radius)
    return made, {
        "contacts.c.max_pressure": peak,
        "bodies.roller.max_von_mises": on_axis(np.arange(0, 2, 1e-3), roller["nu"], even).max(),
        "probes.on.pressure": peak * math.sqrt(1 - along**2),
        "probes.in.von_mises": on_axis(depth, plate["nu"], pull),
    }


def hertz_point(rng, stressed):
    """An eighth of a ball, on a block that may be pulled both ways."""
    radius, ball, block = between(rng, 2, 50), material(rng), material(rng)
    reach = radius * between(rng, 0.005, 0.01)
    peak = 2 * reach / (math.pi * radius * softness(ball, block))
    size, pull = radius * between(rng, 1.2, 3), stressed * peak * rng.uniform(0.05, 0.2)
    depth = rng.uniform(0.3, 1.2)
    made = job(
        "3d",
        body("ball", {"revolve": {**quarter_disc(radius), "degrees": 90}}, "ball"),
        body("block", {"box": {"min": [0, -size, -size], "max": [size, 0, 0]}}, "block"),
        materials={"ball": ball, "block": block},
        supports=[sliding("ball.start", "ball.end", "ball.flat", "block.xmin", "block.zmax")],
        loads=[{"on": "block.ymin", "force": [0, math.pi * reach**2 * peak / 6, 0]}],
        contacts=[{"name": "c", "between": ["ball.arc", "block.ymax"]}],
        probes=[probe("in", "block", 0, -depth * reach, 0)],
    )
    made["loads"] += [{"on": ["block.xmax", "block.zmin"], "pressure": -pull}] * stressed

    def on_axis(z, poisson, across):
        radial = 0.5 / (1 + z**2) - (1 + poisson) * (1 - z * np.arctan2(1, z))
        return peak * (radial + 1 / (1 + z**2)) + across

    return made, {
        "contacts.c.max_pressure": peak,
        "bodies.ball.max_von_mises": on_axis(np.arange(0, 2, 1e-3), ball["nu"], 0).max(),
        "probes.in.von_mises": on_axis(depth, block["nu"], pull),
    }


def kirsch(rng, stressed):
    """A quarter of a plate with a hole, pulled along x, and perhaps along y too."""
    radius, pull = between(rng, 0.5, 10), between(rng, 20, 300)
    size, other = radius * between(rng, 150, 1000), stressed * pull * rng.uniform(0.3, 0.9)
    outline = [
        {"at": [radius, 0], "edge": "bottom"},
        {"at": [size, 0], "edge": "right"},
        {"at": [size, size], "edge": "top"},
        {"at": [0, size], "edge": "left"},
        {"at": [0, radius], "edge": "hole", "through": [radius * math.sqrt(0.5)] * 2},
    ]
    out, angle, edge = between(rng, 1.05, 3), rng.uniform(0, math.pi / 2), rng.uniform(0.9, 1.5)
    made = job(
        "plane_stress",
        body("plate", {"outline": outline}),
        supports=[sliding("plate.bottom", "plate.left")],
        loads=[{"on": "plate.right", "pressure": -pull}, {"on": "plate.top", "pressure": -other}],
        probes=[
            probe("in", "plate", out * radius * math.cos(angle), out * radius * math.sin(angle)),
            probe("on", "plate", radius * math.cos(edge), radius * math.sin(edge)),
        ],
    )
    mean, swing, q = (pull + other) / 2, (pull - other) / 2, out**-2
    radial = mean * (1 - q) + swing * (1 - 4 * q + 3 * q**2) * math.cos(2 * angle)
    hoop = mean * (1 + q) - swing * (1 + 3 * q**2) * math.cos(2 * angle)
    shear = swing * (1 + 2 * q - 3 * q**2) * math.sin(2 * angle)
    return made, {
        "bodies.plate.max_von_mises": 3 * pull - other,
        "probes.in.von_mises": von_mises(radial, hoop, 0, shear),
        "probes.on.von_mises": 2 * mean - 4 * swing * math.cos(2 * edge),
    }


def lame(rng, stressed):
    """A quarter of two rings shrunk together, perhaps under an outer pressure."""
    seat, steel = between(rng, 5, 100), material(rng)
    bore, rim = seat * rng.uniform(0.2, 0.8), seat * between(rng, 1.3, 5)
    overlap = seat * between(rng, 3e-4, 2e-3)
    outer = stressed * steel["E"] * overlap / seat * rng.uniform(0.5, 3)
    out = rng.uniform(seat, rim)
    made = job(
        "plane_stress",
        body("shaft", quarter_ring(bore, seat)),
        body("hub", quarter_ring(seat, rim)),
        materials={"steel": steel},
        supports=[sliding("shaft.south", "shaft.west", "hub.south", "hub.west")],
        loads=[{"on": "hub.outer", "pressure": outer}],
        contacts=[{"name": "c", "between": ["shaft.outer", "hub.inner"], "gap": -overlap}],
        probes=[
            probe("in", "hub", 0.8 * out, 0.6 * out),
            probe("on", "hub", 0.6 * seat, 0.8 * seat),
        ],
    )

    def ring(a, b, inside, outside, r):
        mean = (inside * a**2 - outside * b**2) / (b**2 - a**2)
        swing = (inside - outside) * (a * b / r) ** 2 / (b**2 - a**2)
        return mean - swing, mean + swing

    # With one material, the rings' hoop stresses at the seat differ by E overlap / seat.
    def misfit(p):
        return ring(seat, rim, p, outer, seat)[1] - ring(bore, seat, 0, p, seat)[1]

    pressure = (steel["E"] * overlap / seat - misfit(0)) / (misfit(1) - misfit(0))
    return made, {
        "contacts.c.max_pressure": pressure,
        "probes.on.pressure": pressure,
        "bodies.shaft.max_von_mises": von_mises(*ring(bore, seat, 0, pressure, bore), 0),
        "bodies.hub.max_von_mises": von_mises(*ring(seat, rim, pressure, outer, seat), 0),
        "probes.in.von_mises": von_mises(*ring(seat, rim, pressure, outer, out), 0),
    }


def under_tractions(pressure, shear, points, weights, x, depth):
    """Flamant's stresses xx, yy and xy in a half plane, by quadrature."""
    apart = x - points
    radial = (
        -2 / math.pi * weights * (pressure * depth + shear * apart) / (apart**2 + depth**2) ** 2
    )
    return (radial * apart**2).sum(), (radial * depth**2).sum(), (radial * apart * depth).sum()


def cattaneo(rng, stressed):
    """A plate is pressed against a clamped half roller of its material and pushed along, by loads
    with no moment about the contact. A pull in it shifts the stuck zone (Nowell and Hills, 1987)."""
    radius, steel, friction = between(rng, 2, 50), material(rng), rng.uniform(0.2, 0.8)
    half = radius * between(rng, 0.002, 0.01)
    peak = half / (2 * radius * softness(steel, steel))
    load, size = math.pi * half * peak / 2, half * between(rng, 5e3, 1e4)
    stuck = rng.uniform(0.4, 0.8)
    shift = -stressed * (1 - stuck) * rng.uniform(0.3, 0.8)
    push, pull = (1 - stuck**2) * friction * load, -4 * friction * peak * shift
    x, depth = rng.uniform(-1, 1), rng.uniform(0.3, 1)
    rim = outline((-radius, radius, "arc", [0, 0]), (radius, radius, "flat"))
    made = job(
        "plane_strain",
        body("roller", rim),
        body("plate", {"rectangle": {"min": [-size, -size], "max": [size, 0]}}),
        materials={"steel": steel},
        supports=[{"on": "roller.flat", "displacement": {"x": 0, "y": 0}}],
        loads=[
            {"on": "plate.bottom", "force": [0, load]},
            {"on": "plate.left", "force": [push / 2 - pull * size, push / 4]},
            {"on": "plate.right", "force": [push / 2 + pull * size, -push / 4]},
        ],
        contacts=[{"name": "c", "between": ["roller.arc", "plate.top"], "friction": friction}],
        probes=[probe("in", "plate", x * half, -depth * half)],
    )
    points = (np.arange(20000) + 0.5) / 1e4 - 1
    pressure = peak * np.sqrt(1 - points**2)
    shear = friction * (peak * np.sqrt(np.maximum(stuck**2 - (points - shift) ** 2, 0)) - pressure)
    xx, yy, xy = under_tractions(pressure, shear, points, 1e-4, x, depth)
    return made, {
        "contacts.c.max_pressure": peak,
        "probes.in.von_mises": von_mises(xx + pull, yy, steel["nu"] * (xx + pull + yy), xy),
    }


KINDS = [hertz_line, kirsch, lame, cattaneo, hertz_point]


def known_job(kind, seed):
    """The job, and its exact values by their paths in the result. Odd seeds add the background."""
    rng = random.Random(f"{kind.__name__} {seed}")
    made, exact = kind(rng, seed % 2)
    least = 0.01 if made["model"] == "3d" else 0.002
    return made | {"target_accuracy": between(rng, least, 0.05)}, exact


def readings(result, exact):
    """Yields each path, with the true error and the reported one, as shares of the exact value."""
    for path, truth in exact.items():
        group, name, field = path.split(".")
        entry = result[group][name]
        reported = entry[f"{field}_error"]
        yield (
            path,
            abs(entry[field] / truth - 1),
            math.inf if reported is None else reported / truth,
        )
