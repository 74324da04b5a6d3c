"""Families of random jobs in 3D."""

import math

from random_jobs import block, box, outline


def prism_on_floor(make):
    """A floating prism or cylinder, pushed sideways within its friction limit."""
    height = make.uniform(3, 6)
    if make.chance(0.6):
        count = make.rng.randint(4, 6)
        turns = [
            (make.uniform(7, 11), 2 * math.pi * (i + make.uniform(0, 0.4)) / count)
            for i in range(count)
        ]
        base = outline(*[(r * math.cos(t), r * math.sin(t)) for r, t in turns])
        make.body("a", {"extrude": base | {"from": 0, "to": height}})
        bottom, top = "a.zmin", "a.zmax"
    else:
        make.body(
            "a",
            {"cylinder": {"base": [0, 0, 0], "axis": [0, 0, height], "radius": make.uniform(5, 9)}},
        )
        bottom, top = "a.base", "a.top"
    make.floor(make.gap(0.05))
    sideways = make.uniform(-1, 1) * min(0.8 * make.contact(bottom, "floor"), 0.4)
    make.load(top, traction=make.up(-make.stress, sideways * make.stress))


def dragged_box(make):
    height = make.uniform(4, 10)
    travel = 2 * height * make.STRAIN
    x, y = make.uniform(-3, 3), make.rng.choice([0, make.uniform(-3, 3)])
    make.body(
        "a",
        box([x, y, make.gap(travel)], [x + make.uniform(7, 12), y + make.uniform(7, 12), height]),
    )
    make.body("b", box([0, 0, -make.uniform(4, 10)], [12, 12, 0]))
    make.hold("a.zmax", make.up(-travel, make.uniform(-3, 3) * travel))
    make.hold("b.zmin")
    make.contact("a.zmin", "b.zmax")


def box_stack(make):
    top, below = 0, "floor"
    make.floor()
    for name in "abc"[: make.rng.randint(2, 3)]:
        height = make.uniform(3, 7)
        make.body(name, box([0, 0, top], [make.uniform(6, 12), make.uniform(6, 12), top + height]))
        make.slide([f"{name}.xmin", f"{name}.ymin"])
        make.contact(f"{name}.zmin", below)
        top, below = top + height, f"{name}.zmax"
    make.load(below, pressure=make.stress)


def shaft_in_hub(make):
    """A heated shaft in a hub that may be shorter."""
    radius, length = make.uniform(3, 6), make.uniform(4, 8)
    shaft = {
        "base": [0, 0, 0],
        "axis": [0, 0, length * make.rng.choice([1, 1.5])],
        "radius": radius,
    }
    make.body("a", {"cylinder": shaft}, temperature_change=make.uniform(20, 60))
    bore = {"name": "bore", "circle": {"center": [0, 0], "radius": radius}}
    make.body(
        "b", {"extrude": block(-10, -10, 10, 10) | {"holes": [bore], "from": 0, "to": length}}
    )
    make.slide("a.base")
    make.hold("b.left")
    make.contact("a.side", "b.bore", gap=make.uniform(-1, 0.2) * make.STRAIN * radius)


def ball_on_box(make):
    radius = make.uniform(4, 7)
    make.body(
        "a",
        {"sphere": {"center": [0, 0, radius], "radius": radius}},
        body_force=make.up(-4 * make.stress / radius),
    )
    make.body("b", box([-5, -5, -4], [5, 5, 0]))
    make.hold("b.zmin")
    make.contact("a.surface", "b.zmax", tresca=False)


def sunk_frustum(make):
    """A tapered prism drawn into a box. Its twin is drawn touching, with an offset."""
    width, height = make.uniform(5, 9), make.uniform(3, 6)
    depth = 2 * height * make.STRAIN
    low = 0 if make.twin else -depth
    shape = outline(
        (0, low, "foot"),
        (width, low),
        (width * make.uniform(0.4, 1.3), low + height, "head"),
        (0, low + height),
    )
    make.body("a", {"extrude": shape | {"from": 1, "to": make.uniform(5, 9)}})
    make.body("b", box([-2, -5, 0], [13, 0, 10]))
    make.hold(["a.head", "b.ymin"])
    make.contact("a.foot", "b.ymax", offset=-depth - low)


def short_shaft(make):
    """A shaft pressed into a longer bore, with its end faces listed in the contact too."""
    radius, start = make.uniform(3, 6), make.uniform(1, 3)
    shaft = {"base": [0, 0, start], "axis": [0, 0, make.uniform(3, 6)], "radius": radius}
    make.body("a", {"cylinder": shaft})
    bore = {"name": "bore", "circle": {"center": [0, 0], "radius": radius}}
    make.body("b", {"extrude": block(-9, -9, 9, 9) | {"holes": [bore], "from": 0, "to": 11}})
    make.slide("a.base")
    make.hold("b.left")
    make.contact(["a.side", "a.base", "a.top"], "b.bore", gap=-make.STRAIN * radius)


def ball_on_stressed_box(make):
    """A quarter of a Hertz contact that holds next to none of the energy."""
    radius, zone = make.uniform(4, 7), make.uniform(0.01, 0.04)
    diagonal = radius * math.sqrt(0.5)
    shape = outline(
        (0, 0, "rim", [diagonal, radius - diagonal]), (radius, radius, "top"), (0, radius)
    )
    make.body("a", {"revolve": shape | {"degrees": 90}})
    make.body("b", box([0, -12, -15], [15, 0, 0]))
    make.peak_pressure = 2 * make.contact_modulus() * zone / math.pi
    make.slide(["a.start", "a.end", "b.xmin", "b.ymin", "b.zmax"])
    make.load("a.top", pressure=2 / 3 * make.peak_pressure * zone**2)
    make.load("b.xmax", pressure=-make.uniform(0.1, 0.5) * make.peak_pressure)
    make.plain_contact("a.rim", "b.ymax")
