"""Families of guaranteed 3D jobs with no strong singularity, so that their brackets are narrow.

Each contact opens or slips in part. The twin of a prism is its section in plane strain.
"""

from random_jobs import block, box, extruded, outline


def law(make):
    limit = make.stress * make.uniform(0.01, 0.05)
    return {"friction_limit": limit} if make.chance(0.3) else {}


def as_prism(make):
    depth = make.uniform(2, 4)
    if make.twin:
        make.job |= {"model": "plane_strain", "thickness": depth}
    else:
        make.job = extruded(make.job, depth)


def plane(make, normal):
    make.job["obstacles"].append(
        {"name": "floor", "plane": {"point": [0] * len(normal), "normal": normal}}
    )


def lifting_prism(make):
    """Pressed on a floor at one end, so that the other lifts."""
    length, height, pad = make.uniform(14, 22), make.uniform(4, 6), make.uniform(3, 6)
    shape = outline(
        (0, 0, "bottom"), (length, 0), (length, height), (pad, height, "pad"), (0, height, "left")
    )
    make.body("a", shape)
    plane(make, [0, 1])
    make.slide("a.left")
    make.load("a.pad", pressure=make.stress)
    make.plain_contact("a.bottom", "floor", **law(make))
    as_prism(make)


def tapered_prisms(make):
    """An interference beside a sloping flank: an offset in 3D, and drawn in the plane."""
    width, height = make.uniform(6, 10), make.uniform(4, 7)
    depth = 2 * height * make.STRAIN
    low = -depth if make.twin else 0
    head = width * make.uniform(0.5, 0.9)
    make.body(
        "a",
        outline(
            (0, low, "foot"), (width, low), (head, low + height, "top"), (0, low + height, "left")
        ),
    )
    make.body("b", block(0, -make.uniform(4, 7), width, 0))
    make.slide(["a.top", "a.left", "b.left", "b.bottom"])
    make.plain_contact("a.foot", "b.top", offset=-depth - low, **law(make))
    as_prism(make)


def box_on_tilted_floor(make):
    """The floor falls away along both axes, so that a corner of the box bears."""
    size = [make.uniform(6, 10), make.uniform(6, 10), make.uniform(4, 7)]
    travel = size[2] * make.STRAIN
    make.body("a", box([0, 0, 0], size))
    plane(make, [*(make.uniform(0.5, 0.9) * travel / side for side in size[:2]), 1])
    make.slide(["a.xmin", "a.ymin"])
    make.job["supports"].append({"on": "a.zmax", "displacement": {"z": -travel}})
    make.plain_contact("a.zmin", "floor", **law(make))


def bowed_boxes(make):
    """A temperature gradient bows one box off another, against a pressure."""
    width, depth, height = make.uniform(6, 10), make.uniform(6, 10), make.uniform(3, 5)
    make.body("a", box([0, 0, 0], [width, depth, height]))
    make.body("b", box([0, 0, -make.uniform(3, 5)], [width, depth, 0]))
    materials = make.job["materials"].values()
    strain = make.stress / min(material["E"] for material in materials)
    slope = make.rng.choice([-1, 1]) * make.uniform(1, 3) * strain / 1e-5 / height
    make.job["bodies"][0]["temperature_change"] = {"gradient": [0, 0, slope]}
    make.slide(["a.xmin", "a.ymin", "b.xmin", "b.ymin", "b.zmin"])
    make.load("a.zmax", pressure=make.stress)
    make.plain_contact("a.zmin", "b.zmax", **law(make))
