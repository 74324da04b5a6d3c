"""Users' meshes of round parts, against exact solutions."""

import numpy as np
import pytest
from solving import solved

STEEL = {"steel": {"E": 210000, "nu": 0.3}}


def quarter_ring(inner, outer, order, sectors):
    """A deck of quadrilaterals, two thick, with coordinates of seven digits."""
    rows, columns = 2 * order + 1, sectors * order + 1
    label = 1 + np.arange(rows * columns).reshape(rows, columns)
    lines = ["*NODE"]
    for (i, j), number in np.ndenumerate(label):
        radius, angle = inner + (outer - inner) * i / (rows - 1), np.pi / 2 * j / (columns - 1)
        lines.append(f"{number}, {radius * np.cos(angle):.5f}, {radius * np.sin(angle):.5f}")
    lines.append(f"*ELEMENT, TYPE=CPS{4 * order}")
    places = np.array([[0, 2, 2, 0, 1, 2, 1, 0], [0, 0, 2, 2, 0, 1, 2, 1]])[:, : 4 * order]
    for number, corner in enumerate(np.ndindex(2, sectors), 1):
        i, j = order * np.array(corner)[:, None] + places * order // 2
        lines.append(", ".join(map(str, [number, *label[i, j]])))
    for name, nodes in {
        "in": label[0],
        "out": label[-1],
        "x": label[:, 0],
        "y": label[:, -1],
    }.items():
        lines += [f"*NSET, NSET={name}", ", ".join(map(str, nodes))]
    return {"text": "\n".join(lines)}


def press_fit(order):
    """The two sides' nodes do not match, and each chord sags by many times the interference."""
    return {
        "model": "plane_stress",
        "materials": STEEL,
        "bodies": [
            {"name": name, "material": "steel", "geometry": {"mesh": {"file": name}}}
            for name in ("shaft", "hub")
        ],
        "files": {
            "shaft": quarter_ring(10, 20.01, order, 8 // order),
            "hub": quarter_ring(20, 40, order, 6 // order),
        },
        "supports": [
            {"on": ["shaft.x", "hub.x"], "displacement": {"y": 0}},
            {"on": ["shaft.y", "hub.y"], "displacement": {"x": 0}},
        ],
        "contacts": [{"name": "fit", "between": ["shaft.out", "hub.in"]}],
        "target_accuracy": "0.5%",
    }


@pytest.mark.parametrize("order", [1, 2])
def test_a_fit_follows_lame(order):
    result = solved(press_fit(order))
    pressure = 210000 * 0.01 / (20 * (5 / 3 + 5 / 3))
    assert result["contacts"]["fit"]["max_pressure"] == pytest.approx(pressure, rel=5e-3)
    assert result["contacts"]["fit"]["force"] == pytest.approx([-20 * pressure] * 2, rel=5e-3)
    assert not result["error"]["guaranteed"]
