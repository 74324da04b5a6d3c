"""Families of plane jobs that strain the pairing, the contact solver or the adaptation."""

import math

from random_jobs import block, grid, outline


def circle(radius, center=(0, 0)):
    return {"circle": {"center": list(center), "radius": radius}}


def polar(radius, angle):
    return [radius * math.cos(angle), radius * math.sin(angle)]


def sunk_trapezoid(make):
    """An interference drawn beside a sloping flank. Its twin is drawn touching, with an offset."""
    width, height = make.uniform(6, 15), make.uniform(4, 10)
    depth = height * 10 ** make.uniform(-3.3, -1.8)
    low = 0 if make.twin else -depth
    head = width * make.uniform(0.2, 1.6)
    make.body(
        "a",
        outline(
            (0, low, "foot"), (width, low), (head, low + height, "top"), (0, low + height, "left")
        ),
    )
    make.body("b", block(0, -make.uniform(8, 25), make.uniform(25, 40), 0))
    make.hold(["a.top", "b.bottom"])
    make.slide(["a.left", "b.left"])
    make.contact("a.foot", "b.top", offset=-depth - low)


def blunt_blade(make):
    """A narrow land and the flank above it, from shallow to steep, pushed onto a floor or a block."""
    land, rise = make.uniform(0.2, 2), make.uniform(4, 10)
    run = min(rise / math.tan(math.radians(make.uniform(5, 88))), 15)
    top = rise + 5
    make.body(
        "a",
        outline(
            (0, 0, "edge"),
            (land, 0, "edge"),
            (land + run, rise),
            (land + run, top, "top"),
            (0, top, "left"),
        ),
    )
    make.slide("a.left")
    make.hold("a.top", make.up(-top * make.STRAIN))
    if make.chance(0.5):
        make.floor()
        make.contact("a.edge", "floor", tresca=False)
    else:
        make.body("b", block(0, -15, 25, 0))
        make.slide(["b.left", "b.bottom"])
        make.contact("a.edge", "b.top", tresca=False)


def tilted_sides(make):
    """Flat sides that are not parallel, on grids that nest. In the twin the other grid is finer."""
    cell, height = make.uniform(3, 6), make.uniform(6, 12)
    travel = 2 * height * make.STRAIN
    closed = make.chance(0.5)
    rise = 4 * cell * make.uniform(0.002, 0.03) if closed else travel * make.uniform(0.3, 3)
    upper, lower = (8, 6) if make.twin else (4, 12)
    make.body("a", grid(upper, 3, lambda s, t: [4 * cell * s, rise * s * (1 - t) + height * t]))
    make.body("b", grid(lower, 3, lambda s, t: [6 * cell * s, height * (t - 1)]))
    make.hold("a.top", make.up(-travel, make.uniform(-5, 5) * travel))
    make.hold("b.bottom")
    make.plain_contact("a.bottom", "b.top", **({"gap": 0} if closed else {}))


def ring_of_rollers(make):
    """Floating rollers between two races, of which the inner one is moved off centre."""
    count, inner, radius = make.rng.randint(3, 5), make.uniform(10, 16), make.uniform(3, 6)
    outer = inner + 2 * radius
    make.body("a", circle(inner) | {"holes": [{"name": "bore"} | circle(0.6 * inner)]})
    make.body("b", circle(outer + 5) | {"holes": [{"name": "bore"} | circle(outer)]})
    travel = radius * make.uniform(1, 6) * make.STRAIN
    make.hold("a.bore", make.up(-travel))
    make.hold("b.rim")
    law = {"friction": make.rng.choice([0, make.uniform(0.05, 0.3)])}
    law["offset"] = make.rng.choice([0, -make.uniform(0, 0.7) * travel])
    material, phase = make.material(), make.uniform(0, 2 * math.pi)
    for i in range(count):
        center = polar(inner + radius, phase + 2 * math.pi * i / count)
        make.body(f"r{i}", circle(radius, center), material=material)
        make.plain_contact(f"r{i}.rim", "a.rim", **law)
        make.plain_contact(f"r{i}.rim", "b.bore", **law)


def thin_band(make):
    """A band pulled over a rigid drum: whole and anchored at one end, or half of it."""
    radius, leg = make.uniform(8, 20), make.uniform(3, 20)
    outer = radius * (1 + 10 ** make.uniform(-2, -1))
    if make.chance(0.5):
        shape = outline(
            (radius, -leg, "end"),
            (outer, -leg),
            (outer, 0, "back", [0, outer]),
            (-outer, 0),
            (-outer, -leg, "anchor"),
            (-radius, -leg, "lining"),
            (-radius, 0, "lining", [0, radius]),
            (radius, 0, "lining"),
        )
        make.hold("a.anchor")
    else:
        shape = outline(
            (radius, -leg, "end"),
            (outer, -leg),
            (outer, 0, "back", polar(outer, 1)),
            (0, outer, "anchor"),
            (0, radius, "lining", polar(radius, 1)),
            (radius, 0, "lining"),
        )
        make.slide("a.anchor")
    make.body("a", shape)
    make.load("a.end", pressure=-make.stress)
    make.job["obstacles"].append({"name": "tool"} | circle(radius))
    make.plain_contact("a.lining", "tool", friction=make.rng.choice([0, make.uniform(0.05, 0.5)]))


def roller_on_stressed_plate(make):
    """Half of a Hertz contact that holds next to none of the energy."""
    radius, zone = make.uniform(3, 10), 10 ** make.uniform(-2.7, -1.7)
    through = [0.6 * radius, 0.2 * radius]
    make.body("a", outline((0, 0, "rim", through), (radius, radius, "top"), (0, radius, "left")))
    make.body("b", block(0, -make.uniform(30, 100), make.uniform(50, 200), 0))
    make.peak_pressure = make.contact_modulus() * zone / 2
    make.slide(["a.left", "b.left", "b.bottom"])
    make.load("a.top", pressure=math.pi / 4 * make.peak_pressure * zone)
    make.load("b.right", pressure=make.uniform(-1, 1) * make.peak_pressure)
    make.plain_contact("a.rim", "b.top")
