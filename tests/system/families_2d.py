"""Families of everyday random jobs in the plane."""

import math

from random_jobs import block, box, outline


def polygon_on_floor(make):
    """A floating polygon, perhaps with a hole, pushed sideways within its friction limit."""
    width, height = make.uniform(20, 60), make.uniform(8, 20)
    left, right = make.uniform(0.2, 0.4) * width, make.uniform(0.6, 0.8) * width
    geometry = outline(
        (0, 0, "bottom"),
        (width, 0),
        (width * make.uniform(0.9, 1.2), height * make.uniform(0.4, 1.3)),
        (right, height, "top"),
        (left, height),
        (width * make.uniform(-0.2, 0.1), height * make.uniform(0.4, 1.3)),
    )
    if make.chance(0.3):
        geometry["holes"] = [{"circle": {"center": [width / 2, height / 2], "radius": height / 4}}]
    make.body("a", geometry, body_force=make.up(-make.uniform(0, 0.3) * make.stress / height))
    make.floor(make.gap(0.05))
    friction = make.contact("a.bottom", "floor")
    sideways = make.uniform(-1, 1) * min(0.8 * friction, 0.2 * width / height)
    make.load("a.top", traction=make.up(-make.stress, sideways * make.stress))


def dragged_block(make):
    """A block whose top is moved down and along a wider or narrower one."""
    width, height, shift = make.uniform(10, 40), make.uniform(5, 25), make.uniform(-5, 5)
    travel = 2 * height * make.STRAIN
    gap = make.gap(travel)
    make.body("a", block(shift, gap, shift + width, height))
    make.body("b", block(0, -make.uniform(5, 25), make.uniform(15, 50), 0))
    make.hold("a.top", make.up(-travel, make.uniform(-3, 3) * travel))
    make.hold("b.bottom")
    make.contact("a.bottom", "b.top")


def stack(make):
    """Blocks held only by each other and the floor, on a plane of symmetry."""
    top, below = 0, "floor"
    make.floor()
    for name in "abcd"[: make.rng.randint(2, 4)]:
        height = make.uniform(4, 15)
        make.body(name, block(0, top, make.uniform(8, 30), top + height))
        make.slide(f"{name}.left")
        make.contact(f"{name}.bottom", below)
        top, below = top + height, f"{name}.top"
    make.load(below, pressure=make.stress)


def cantilever(make):
    """A heated beam of two materials that bends down to a seat."""
    length, height = make.uniform(30, 60), make.uniform(6, 12)
    start = make.uniform(0.4, 0.8) * length
    geometry = outline(
        (0, 0), (start, 0, "seat"), (length, 0), (length, height, "top"), (0, height, "wall")
    )
    region = {
        "material": make.material(),
        "geometry": block(0.2 * length, height / 2, 0.35 * length, height),
    }
    make.body("a", geometry, regions=[region], temperature_change=make.uniform(-1, 1))
    make.hold("a.wall")
    make.load("a.top", pressure=0.1 * make.stress)
    make.floor(make.gap(1e-3))
    make.contact("a.seat", "floor")


def roller(make):
    """A disc under its own weight on a block, or a quarter disc on another."""
    radius = make.uniform(5, 20)
    if make.chance(0.5):
        make.body(
            "a",
            {"circle": {"center": [0, radius], "radius": radius}},
            body_force=make.up(-make.stress / radius),
        )
        make.body("b", block(-radius, -radius, radius, 0))
        make.contact("a.rim", "b.top", tresca=False)
    else:
        for name, size in (("a", radius), ("b", -make.uniform(5, 20))):
            through = [abs(size) * math.sqrt(0.5), size * (1 - math.sqrt(0.5))]
            flat = "top" if name == "a" else "bottom"
            make.body(
                name, outline((0, 0, "arc", through), (abs(size), size, flat), (0, size, "axis"))
            )
        make.slide(["a.axis", "b.axis"])
        make.load("a.top", pressure=3 * make.stress)
        make.contact("a.arc", "b.arc", tresca=False)
    make.hold("b.bottom")


def pin_in_hole(make):
    """A floating pin with a clearance or an interference, drawn or declared."""
    radius = make.uniform(3, 7)
    gap = make.uniform(-2, 2) * make.STRAIN * radius
    drawn = make.chance(0.5)
    angle = make.uniform(0, 2 * math.pi)
    weight = [make.stress / radius * part for part in (math.cos(angle), math.sin(angle))]
    make.body(
        "a", {"circle": {"center": [0, 0], "radius": radius - gap * drawn}}, body_force=weight
    )
    hole = {"name": "hole", "circle": {"center": [0, 0], "radius": radius}}
    make.body("b", block(-make.uniform(10, 25), -10, 10, 10) | {"holes": [hole]})
    make.hold("b.left")
    make.contact("a.rim", "b.hole", **({} if drawn else {"gap": gap}))


def indented_block(make):
    """A rigid circle or sphere moved into a block."""
    radius, depth = make.uniform(10, 60), make.uniform(0.02, 0.1)
    if make.dim == 2:
        make.body("a", block(-make.uniform(8, 20), -10, make.uniform(8, 20), 0))
    else:
        make.body("a", box([-6, -make.uniform(4, 8), -5], [make.uniform(4, 8), 6, 0]))
    shape = {"circle" if make.dim == 2 else "sphere": {"center": make.up(radius), "radius": radius}}
    move = make.up(-depth, make.uniform(-1, 1) * depth)
    make.job["obstacles"].append({"name": "tool", "displacement": move} | shape)
    make.hold("a.bottom" if make.dim == 2 else "a.zmin")
    make.contact("a.top" if make.dim == 2 else "a.zmax", "tool", tresca=False)


def wedge_in_groove(make):
    """Contact round a corner."""
    depth, half = make.uniform(5, 12), make.uniform(5, 12)
    make.body("a", outline((0, 0, "flank"), (half, depth, "top"), (-half, depth, "flank")))
    rim = make.uniform(0.6, 1.3)
    make.body(
        "b",
        outline(
            (-25, -10, "bottom"),
            (25, -10),
            (25, rim * depth),
            (rim * half, rim * depth, "groove"),
            (0, 0, "groove"),
            (-rim * half, rim * depth),
            (-25, rim * depth),
        ),
    )
    make.hold("b.bottom")
    make.load("a.top", pressure=make.stress)
    make.contact("a.flank", "b.groove")


def block_in_corner(make):
    """A heated block between a floor and a wall: one body in several pairs."""
    width, height = make.uniform(15, 30), make.uniform(6, 15)
    make.body("a", block(0, 0, width, height), temperature_change=make.uniform(0, 50))
    make.floor()
    make.job["obstacles"].append({"name": "tool", "plane": {"point": [0, 0], "normal": [1, 0]}})
    make.load("a.top", pressure=make.stress)
    make.load("a.right", pressure=make.uniform(0.1, 2) * make.stress)
    make.contact(["a.bottom", "a.left"], "floor")
    make.contact(["a.bottom", "a.left"], "tool")
