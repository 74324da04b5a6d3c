"""Other programs read a solved job's files, and find the exact solution in them."""

import csv
import json
from dataclasses import dataclass
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from command import Command
from stepfile import EDGES

PRESSURE, STIFF, SOFT, WIDTH = 5, 1000, 400, 2
CELL_TYPES = {(2, 1): "triangle", (2, 2): "triangle6", (3, 1): "tetra", (3, 2): "tetra10"}


@dataclass
class Stack:
    """Two blocks, each 1 high, pressed together along the last axis. With nu = 0 the displacement
    is linear, or quadratic under their weight, so the elements hold it exactly."""

    dim: int
    degree: int
    lower: str = "lower"
    upper: str = "upper"
    contact: str = "joint"

    @property
    def weight(self):
        return 3 * (self.degree - 1)

    @property
    def sides(self):
        """Those held by symmetry, then the bottom and the top."""
        return ["left", "bottom", "top"] if self.dim == 2 else ["xmin", "ymin", "zmin", "zmax"]

    def body(self, name, material, level):
        across = [WIDTH, 1][: self.dim - 1]
        box = {"min": [0] * (self.dim - 1) + [level], "max": [*across, level + 1]}
        return {
            "name": name,
            "material": material,
            "geometry": {"rectangle" if self.dim == 2 else "box": box},
            "body_force": [0] * (self.dim - 1) + [-self.weight],
        }

    def job(self, imported=False):
        bodies = [self.body(self.lower, "stiff", 0), self.body(self.upper, "soft", 1)]
        if imported:
            for body in bodies:
                body["geometry"] = {"mesh": {"file": "out/mesh.msh", "group": body["name"]}}
        lower, upper = (f"{name}." * (1 + imported) for name in (self.lower, self.upper))
        *symmetric, bottom, top = self.sides
        supports = [{"on": lower + bottom, "displacement": {"xyz"[self.dim - 1]: 0}}]
        for axis, side in zip("xy", symmetric, strict=False):
            supports.append({"on": [lower + side, upper + side], "displacement": {axis: 0}})
        return {
            "name": self.contact,
            "model": "plane_stress" if self.dim == 2 else "3d",
            "materials": {"stiff": {"E": STIFF, "nu": 0}, "soft": {"E": SOFT, "nu": 0}},
            "bodies": bodies,
            "supports": supports,
            "loads": [{"on": upper + top, "pressure": PRESSURE}],
            "contacts": [{"name": self.contact, "between": [upper + bottom, lower + top]}],
            "mesh": {"degree": self.degree, "size": 0.6},
        }

    def compression(self, points):
        return PRESSURE + self.weight * (2 - points[:, self.dim - 1])

    def displacement(self, points):
        def load_below(height):
            return (PRESSURE + self.weight * (2 - height / 2)) * height

        height = points[:, self.dim - 1]
        joint = load_below(np.minimum(height, 1))
        return np.outer(-joint / STIFF - (load_below(height) - joint) / SOFT, self.up)

    @property
    def up(self):
        return np.eye(3)[self.dim - 1]


def solve(folder, job, out="out", status=0):
    abut = Command(folder)
    result = abut.json("solve", abut.save(job), "--out", out, status=status)
    abut.scratch.rmdir()  # the next command in this folder makes its own
    return result


@pytest.fixture(scope="module", params=CELL_TYPES, ids=CELL_TYPES.values())
def solved(request, tmp_path_factory):
    stack, folder = Stack(*request.param), tmp_path_factory.mktemp("stack")
    return stack, solve(folder, stack.job()), folder / "out"


def close(values, exact):
    return np.abs(values - exact).max() <= 1e-7 * np.abs(exact).max()


def check_cells(stack, points, cells):
    """They are positive, fill the blocks, and have their mid-edge nodes in VTK's order."""
    corners = points[cells[:, : stack.dim + 1], : stack.dim]
    volumes = np.linalg.det(corners[:, 1:] - corners[:, :1]) / (2 if stack.dim == 2 else 6)
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(2 * WIDTH)
    for middle, edge in zip(cells.T[stack.dim + 1 :], EDGES, strict=False):
        assert close(points[middle], points[cells[:, edge]].mean(1))


def test_vtu_holds_the_exact_solution(solved):
    stack, result, folder = solved
    mesh = meshio.read(folder / "fields.vtu")
    cells = mesh.cells_dict[CELL_TYPES[stack.dim, stack.degree]]
    assert len(cells) == result["mesh"]["elements"]
    check_cells(stack, mesh.points, cells)

    at_nodes, in_cells = mesh.point_data, {name: data[0] for name, data in mesh.cell_data.items()}
    centres = mesh.points[cells].mean(1)
    assert close(at_nodes["displacement"], stack.displacement(mesh.points))
    for data, points in ((at_nodes, mesh.points), (in_cells, centres)):
        assert close(data["stress"], -np.outer(stack.compression(points), [*stack.up, 0, 0, 0]))
        assert close(data["von_mises"], stack.compression(points))
    assert close(at_nodes["principal_stress"][:, 2], -stack.compression(mesh.points))
    assert close(at_nodes["principal_direction_3"], stack.up)
    above = centres @ stack.up > 1
    assert ((in_cells["body"] == mesh.field_data["body:upper"]) == above).all()
    assert ((in_cells["material"] == mesh.field_data["material:soft"]) == above).all()

    touching = at_nodes["contact_state"] != 0
    assert (mesh.points[touching] @ stack.up == 1).all()
    assert set(at_nodes["contact_state"]) == {0, 3}
    pressure = touching * (PRESSURE + stack.weight)
    assert close(at_nodes["contact_pressure"], pressure)
    assert close(at_nodes["contact_traction"], np.outer(pressure, stack.up))


def test_msh_holds_the_groups_and_the_exact_solution(solved):
    stack, _, folder = solved
    mesh = meshio.read(folder / "mesh.msh", "gmsh")
    cell_type = CELL_TYPES[stack.dim, stack.degree]
    check_cells(stack, mesh.points, mesh.cells_dict[cell_type])
    assert close(mesh.point_data["displacement"], stack.displacement(mesh.points))
    assert close(mesh.point_data["von_mises"], stack.compression(mesh.points))

    def heights(group):
        ((kind, members),) = mesh.cell_sets_dict[group].items()
        along = mesh.points[mesh.cells_dict[kind][members]] @ stack.up
        return [along.min(), along.max()]

    assert heights("lower") == heights("material:stiff") == pytest.approx([0, 1])
    assert heights("upper") == heights("material:soft") == pytest.approx([1, 2])
    assert heights(f"upper.{stack.sides[-1]}") == pytest.approx([2, 2])
    assert heights(f"lower.{stack.sides[0]}") == pytest.approx([0, 1])


def test_msh_imports_again(solved, tmp_path):
    stack, result, folder = solved
    (tmp_path / "out").symlink_to(folder)
    again = solve(tmp_path, stack.job(imported=True), "again")
    assert again["mesh"] == result["mesh"]
    assert again["energy"] == pytest.approx(result["energy"], rel=1e-8)


@pytest.mark.parametrize("dim", [2, 3])
def test_an_imported_msh_adapts_with_its_contact_matched(tmp_path, dim):
    stack = Stack(dim, 1)
    first = solve(tmp_path, stack.job())
    job = stack.job(imported=True) | {"target_accuracy": "0.1%", "limits": {"max_steps": 2}}
    job["bodies"][1]["body_force"][0] = 4
    result = solve(tmp_path, job, "again", status=3)
    assert result["mesh"]["elements"] > first["mesh"]["elements"]
    assert result["error"]["guaranteed"]
    mesh = json.loads((tmp_path / "again/mesh.json").read_text())
    lower, upper = (
        sorted(sorted(mesh["nodes"][node] for node in face) for face in mesh["boundaries"][name])
        for name in (f"lower.lower.{stack.sides[-1]}", f"upper.upper.{stack.sides[-2]}")
    )
    assert lower == upper


def test_json_holds_the_exact_solution(solved):
    stack, result, folder = solved
    mesh = json.loads((folder / "mesh.json").read_text())
    points = np.pad(mesh["nodes"], [(0, 0), (0, 3 - stack.dim)])
    assert (points == meshio.read(folder / "fields.vtu").points).all()
    check_cells(stack, points, np.array(mesh["cells"]))
    fields = mesh["fields"]
    assert close(fields["nodes"]["displacement"], stack.displacement(points)[:, : stack.dim])
    assert close(fields["nodes"]["von_mises"], stack.compression(points))
    assert mesh["error"]["guaranteed"] == result["error"]["guaranteed"]

    top = points[mesh["boundaries"][f"upper.{stack.sides[-1]}"]]
    across = [0, 0, 1] if stack.dim == 2 else (top[:, 2] - top[:, 0]) / 2
    assert close(np.cross(top[:, 1] - top[:, 0], across).sum(0), WIDTH * stack.up)


def test_csv_holds_the_exact_pressure(solved):
    stack, _, folder = solved
    with (folder / "contact.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))

    def column(name):
        return np.array([float(row[name]) for row in rows])

    assert {(row["contact"], row["state"]) for row in rows} == {("joint", "slip")}
    assert close(column("pressure"), PRESSURE + stack.weight)
    assert close(column("traction_" + "xyz"[stack.dim - 1]), PRESSURE + stack.weight)
    if stack.dim == 2:
        assert (np.diff(column("x")) > 0).all()
        assert close(column("arc_length"), column("x"))
        assert column("arc_length")[-1] == pytest.approx(WIDTH)


def test_the_cells_errors_add_up_to_the_results(tmp_path):
    job = Stack(2, 1).job()
    job["bodies"][1]["body_force"] = [1, -3]
    result = solve(tmp_path, job)
    assert result["error"]["relative"] > 1e-3
    errors = meshio.read(tmp_path / "out/fields.vtu").cell_data["error"][0]
    assert np.linalg.norm(errors) == pytest.approx(result["error"]["relative"], rel=1e-9)


def test_a_jobs_names_stay_text(tmp_path):
    stack = Stack(2, 1, "<script>&", "a \"b\" 'c'\\", '=SUM(1,2)"</title>')
    solve(tmp_path, stack.job())
    folder = tmp_path / "out"
    assert json.loads((folder / "mesh.json").read_text())["bodies"] == [stack.lower, stack.upper]
    assert ElementTree.parse(folder / "error.svg").findtext("{*}title").endswith(stack.contact)
    assert f"body:{stack.upper}" in meshio.read(folder / "fields.vtu").field_data
    assert "a %22b%22 'c'%5C.top" in meshio.read(folder / "mesh.msh", "gmsh").field_data
    with (folder / "contact.csv").open(newline="") as file:
        assert {row["contact"] for row in csv.DictReader(file)} == {f"'{stack.contact}"}
