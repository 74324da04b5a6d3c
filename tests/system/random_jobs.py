"""Seeded random jobs that are well posed, and the means to restate a job in other terms."""

import copy
import math
import random

import numpy as np

# Length and stress units, as multiples of mm and MPa.
UNITS = {"mm, MPa": (1, 1), "m, Pa": (1e-3, 1e6), "in, psi": (1 / 25.4, 145.038)}

POINT_KEYS = {"at", "through", "center", "point", "base"}
LENGTH_KEYS = {"radius", "gap", "size", "mesh_size", "thickness", "from", "to", "min", "max"}
STRESS_KEYS = {"E", "pressure", "traction", "friction_limit"}


def in_units(job, length, stress):
    """The same job with lengths and stresses multiplied. It may hold no linear fields."""
    factors = dict.fromkeys(POINT_KEYS | LENGTH_KEYS | {"axis", "displacement", "nodes"}, length)
    factors |= dict.fromkeys(STRESS_KEYS, stress)
    factors |= {"force": stress * length**2, "body_force": stress / length}

    def scale(value, factor):
        if isinstance(value, dict):
            return {key: scale(item, factors.get(key, factor)) for key, item in value.items()}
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


def box(low, high):
    return {"box": {"min": low, "max": high}}


class Maker:
    """Builds one job. Loads strain the softest body by about STRAIN."""

    STRAIN = 5e-4

    def __init__(self, seed, dim):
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

    def contact(self, first, second, tresca=True, **more):
        """Returns Coulomb's coefficient."""
        contact = {"name": f"c{len(self.job['contacts'])}", "between": [first, second]} | more
        law = self.rng.random()
        if law < 0.5:
            contact["friction"] = self.rng.choice([self.uniform(0, 0.5), self.uniform(0, 2)])
        elif law < 0.65 and tresca:
            contact["friction_limit"] = self.stress * self.uniform(0.02, 0.5)
        if "floor" not in (first, second) and "tool" not in (first, second) and self.chance(0.35):
            contact["meshes"] = "independent"
            self.job["bodies"][0]["mesh_size"] = self.uniform(2, 6)
        self.rng.shuffle(contact["between"])
        self.job["contacts"].append(contact)
        return contact.get("friction", 0)

    def gap(self, travel):
        return self.rng.choice([0, 0, self.uniform(0, 0.7), self.uniform(-0.5, 0)]) * travel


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


FAMILIES = {
    2: [
        polygon_on_floor,
        dragged_block,
        stack,
        cantilever,
        roller,
        pin_in_hole,
        indented_block,
        wedge_in_groove,
        block_in_corner,
    ],
    3: [prism_on_floor, dragged_box, box_stack, shaft_in_hub, indented_block, ball_on_box],
}


def random_job(seed, dim, degree):
    """Seeds go through the families in turn."""
    make = Maker(seed, dim)
    family = FAMILIES[dim][seed % len(FAMILIES[dim])]
    family(make)
    job = make.job | {"name": f"{family.__name__} {seed}", "mesh": {"degree": degree}}
    job["target_accuracy"] = {(2, 1): 0.05, (2, 2): 0.01, (3, 1): 0.2, (3, 2): 0.1}[dim, degree]
    job["target_accuracy"] *= make.uniform(0.8, 1.6)
    job["limits"] = {
        "max_elements": {(2, 1): 20000, (2, 2): 8000, (3, 1): 12000, (3, 2): 3000}[dim, degree]
    }
    if dim == 2 and make.chance(0.5):
        job = moved(
            job, make.uniform(0, 2 * math.pi), [make.uniform(-500, 500), make.uniform(-500, 500)]
        )
    return in_units(job, *make.rng.choice(list(UNITS.values())))
