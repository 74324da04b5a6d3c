"""abut-render on steps that the tests write themselves."""

import base64
import csv
import json
import struct
import subprocess
import zlib
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from stepfile import box_step, encode, names

FILES = ["contact.csv", "error.svg", "fields.vtu", "mesh.json", "mesh.msh"]
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture
def run(build, tmp_path):
    def run(data, *files):
        (tmp_path / "step.bin").write_bytes(data)
        command = [build / "abut-render", tmp_path / "step.bin", tmp_path / "out", *files]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    return run


@pytest.fixture
def render(run, tmp_path):
    def render(sections, *files):
        done = run(encode(sections), *files)
        assert done.returncode == 0, done.stderr
        return tmp_path / "out"

    return render


def table(folder):
    with (folder / "contact.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def picture(path):
    link = ElementTree.parse(path).find(f".//{SVG}image").get("{http://www.w3.org/1999/xlink}href")
    png = base64.b64decode(link.removeprefix("data:image/png;base64,"), validate=True)
    width, height = struct.unpack_from(">II", png, 16)
    rows = np.frombuffer(zlib.decompress(png[41:]), np.uint8).reshape(height, 1 + 3 * width)
    return rows[:, 1:].reshape(height, width, 3)


def test_writes_the_named_files_or_the_usual_ones(run, render):
    assert run(encode(box_step()), "mesh.json", "mesh.stl").returncode == 2
    assert [path.name for path in render(box_step(), "error.svg").iterdir()] == ["error.svg"]
    assert sorted(path.name for path in render(box_step()).iterdir()) == FILES


def test_sections_may_be_new_or_in_any_order(render):
    step = box_step()
    before = {name: (render(step) / name).read_bytes() for name in FILES}
    step["summary"] += b"a later field"
    folder = render({"from_the_future": b"12345", **dict(reversed(step.items()))})
    assert {name: (folder / name).read_bytes() for name in FILES} == before


def test_a_later_version_or_another_file_is_refused(run):
    assert "upgrade" in run(encode(box_step(), version=2)).stderr
    assert "not a step.bin" in run(b'{"this is": "something else"}').stderr


@pytest.mark.parametrize(
    "section", ["cells", "cell_body", "cell_material", "faces", "face_cell", "contact_faces"]
)
@pytest.mark.parametrize("index", [-1, 9])
def test_an_index_out_of_range_is_refused(run, section, index):
    step = box_step()
    step[section].flat[-1] = index
    done = run(encode(step))
    assert done.returncode == 1
    assert f"'{section}'" in done.stderr


def test_a_damaged_step_is_refused(run, tmp_path):
    step = box_step()
    whole = encode(step)
    flipped = bytearray(whole)
    flipped[whole.index(b"cell_error") + 40] ^= 1
    damaged = [whole[:size] for size in range(0, len(whole), 211)]
    damaged += [whole[:-32], bytes(flipped), encode({**step, "cell_error": step["cell_error"][1:]})]
    damaged += [encode({k: v for k, v in step.items() if k != missing}) for missing in step]
    assert {run(data).returncode for data in damaged} == {1}
    assert not (tmp_path / "out").exists()


def test_principal_stresses_are_the_eigenpairs(render):
    step = box_step(dim=3)
    data = meshio.read(render(step) / "fields.vtu").point_data
    tensors = step["node_stress"][:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
    values = np.linalg.eigvalsh(tensors)[:, ::-1]
    assert data["principal_stress"] == pytest.approx(values, abs=1e-6)
    for i in range(3):
        direction = data[f"principal_direction_{i + 1}"]
        assert np.linalg.norm(direction, axis=1) == pytest.approx(1, abs=1e-6)
        pulled = np.einsum("nij,nj->ni", tensors, direction)
        assert pulled == pytest.approx(values[:, [i]] * direction, abs=1e-6)


@pytest.mark.parametrize("degree", [1, 2])
def test_the_table_goes_once_round_a_closed_contact(render, degree):
    rows = table(render(box_step(degree=degree, divisions=3)))
    along = np.linspace(0, 4, 12 * degree + 1)
    assert [float(row["arc_length"]) for row in rows] == pytest.approx(along)
    for axis, corners in {"x": [0, 1, 1, 0, 0], "y": [0, 0, 1, 1, 0]}.items():
        expected = np.interp(along, range(5), corners)
        assert [float(row[axis]) for row in rows] == pytest.approx(expected)


def test_the_table_lists_separate_pieces_from_the_left(render):
    step = box_step(divisions=2)
    heights = step["nodes"][step["faces"], 1]
    step["contact_faces"] = step["contact_faces"][heights[:, 0] == heights[:, 1]]
    rows = [[row[key] for key in ("piece", "arc_length", "x", "y")] for row in table(render(step))]
    assert rows == [[piece, x, x, piece] for piece in "01" for x in ("0", "0.5", "1")]


HOSTILE = [
    "</text><script>alert(1)</script>",
    '"/><x a="&amp;\' ]]> %s%n',
    '=cmd|"/c calc"!A1,2',
    " @SUM(A1)",
    'a\\"\n$EndPhysicalNames\r\n\\',
    "Kestřánek 接触 🙂",
]


@pytest.mark.parametrize("name", HOSTILE)
def test_names_stay_text(render, name):
    step = box_step()
    step |= dict.fromkeys(["job_name", "bodies", "materials", "contacts"], names(name))
    folder = render({**step, "boundaries": names(f"{name}.side")})

    document = json.loads((folder / "mesh.json").read_text())
    assert [document["name"], *document["bodies"], *document["contacts"]] == [name] * 3
    assert ElementTree.parse(folder / "error.svg").findtext(f"{SVG}title") == f"Error map: {name}"
    assert set(meshio.read(folder / "fields.vtu").field_data) == {
        f"body:{name}",
        f"material:{name}",
    }
    plain = name.translate({ord(c): f"%{ord(c):02X}" for c in '"\\\r\n'})
    groups = meshio.read(folder / "mesh.msh", "gmsh").field_data
    assert set(groups) == {plain, f"{plain}.side", f"material:{plain}"}
    quoted = f"'{name}" if name.strip()[0] in "=@" else name
    assert {(row["contact"], row["state"]) for row in table(folder)} == {(quoted, "stick")}


def test_long_group_names_are_cut_but_stay_distinct(render):
    step = {**box_step(), "boundaries": names("a" + "é" * 199 + ".x", "a" + "é" * 199 + ".y")}
    groups = meshio.read(render(step) / "mesh.msh", "gmsh").field_data
    assert {name for name in groups if "é" in name} == {f"a{'é' * 88}~{tag}" for tag in (2, 3)}


def test_what_a_format_cannot_hold_leaves_it_valid(render):
    step = box_step()
    step["cell_error"][:3] = [np.nan, np.inf, 0]
    folder = render({**step, "job_name": names("\x01\uffff" + "é" * 500)})
    title = ElementTree.parse(folder / "error.svg").findtext(f"{SVG}title")
    assert title == "Error map: \ufffd\ufffd" + "é" * 69 + "…"
    errors = json.loads((folder / "mesh.json").read_text())["fields"]["cells"]["error"]
    assert errors[:3] == [None, None, 0]


def test_the_map_gives_the_worst_cell_the_legends_top_colour(render):
    step = box_step(divisions=8)
    step["cell_error"][0] *= 2
    page = ElementTree.parse(render(step) / "error.svg")
    legend = page.find(".//*[@id='legend']")
    assert f"{100 * step['cell_error'][0]:.2g}%" in legend.itertext()
    top = legend.findall(f"{SVG}rect")[-1].get("fill")
    paths = page.findall(".//*[@id='cells']/*")
    assert sum(path.get("d").count("z") for path in paths) == len(step["cells"])
    worst = [path.get("d") for path in paths if path.get("fill") == top]
    assert worst == ["M10000 60000 17500 60000 17500 52500z"]  # the bottom left corner
    assert "is at (0.083333, 0.041667)" in "".join(page.getroot().itertext())


@pytest.mark.parametrize(("dim", "divisions"), [(2, 250), (3, 4)])
def test_a_large_or_solid_map_is_a_small_picture(render, dim, divisions):
    path = render(box_step(dim, 1, divisions), "error.svg") / "error.svg"
    assert path.stat().st_size < 500_000
    pixels = picture(path)
    height, width, _ = pixels.shape
    # No pixel falls between the triangles.
    middle = pixels[height // 3 : 2 * height // 3, 3 * width // 16 : 5 * width // 16]
    assert (middle.min(axis=2) < 255).all()
    assert (pixels[0, 0] == 255).all()


def sector(dim, degree=2, divisions=3):
    """Radii 1 and 2, between angles of ±1.5."""
    step = box_step(dim, degree, divisions)
    radius, angle = 1 + step["nodes"][:, 0], 3 * step["nodes"][:, 1] - 1.5
    step["nodes"][:, :2] = np.c_[radius * np.cos(angle), radius * np.sin(angle)]
    return step


def test_the_table_measures_along_curves(render):
    """The chords through the nodes would make 10.91."""
    assert float(table(render(sector(2)))[-1]["arc_length"]) == pytest.approx(11, abs=0.01)


def test_the_map_outlines_curves(render):
    page = ElementTree.parse(render(sector(2)) / "error.svg")
    outline = page.find(f".//{SVG}path[@stroke='#111']").get("d")
    arcs = [edge.replace("Q", " ").split() for edge in outline.split("M") if "Q" in edge]
    controls = np.array(arcs, float).reshape(6, 3, 2)
    points = np.einsum("tk,ekx->etx", [[9, 6, 1], [4, 8, 4], [16, 0, 0]], controls) / 16
    (left, top), (_, bottom) = controls[:, ::2].min((0, 1)), controls[:, ::2].max((0, 1))
    scale = (bottom - top) / (4 * np.sin(1.5))
    radii = np.linalg.norm(points - [left - scale * np.cos(1.5), (top + bottom) / 2], axis=2)
    assert radii / scale == pytest.approx(np.round(radii / scale), rel=3e-3)
    assert all("Q" in path.get("d") for path in page.findall(".//*[@id='cells']/*"))


def test_the_picture_of_a_coarse_solid_is_that_of_a_fine_one(render):
    coarse, fine = (
        picture(render(step) / "error.svg").min(axis=2) < 255
        for step in (sector(3), sector(3, 1, 24))
    )
    assert (coarse != fine).sum() < 0.01 * fine.sum()
