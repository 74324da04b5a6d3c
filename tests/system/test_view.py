"""view.bin and volume.bin, read as docs/web.md defines them, and the page's own unit tests."""

import gzip
import json
import struct
import subprocess

import numpy as np
import pytest
from harness import SOURCE
from stepfile import box_step, encode, names


def read_view(path):
    data = gzip.decompress(path.read_bytes())
    magic, version, size = struct.unpack_from("<8sII", data)
    assert (magic, version, size % 4) == (b"ABUTVIEW", 1, 0)
    header = json.loads(data[16 : 16 + size])
    types = {"float32": "<f4", "uint32": "<u4"}
    return header, {
        name: np.frombuffer(
            data, types[array["type"]], array["length"], 16 + size + array["offset"]
        )
        for name, array in header["arrays"].items()
    }


@pytest.mark.parametrize("file", ["view.bin.gz", "volume.bin.gz"])
@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("dim", [2, 3])
def test_a_view_holds_the_step(build, tmp_path, dim, degree, file):
    step = box_step(dim, degree, divisions=90 if dim == 2 else 4)
    # So far from zero that single precision alone would merge the nodes.
    step["nodes"][:, 0] += 1e8
    step["bodies"] = names('a "quoted"\nname', "β")
    step["cell_body"][:] = 1
    (tmp_path / "step.bin").write_bytes(encode(step))
    subprocess.run([build / "abut-render", tmp_path / "step.bin", tmp_path, file], check=True)
    header, view = read_view(tmp_path / file)

    def same(name, width, indices, expected):
        values = view[name].reshape(-1, width)[indices.ravel()].astype(float)
        values += header["origin"] if name.endswith("position") else 0
        np.testing.assert_allclose(values.ravel(), expected.ravel(), rtol=0, atol=1e-6)

    surface = dim == 3 and file == "view.bin.gz"
    elements = step["faces" if surface else "cells"]
    assert header["element_dim"] == (2 if surface else dim)
    assert header["cell_count"] == len(step["cells"])
    assert header["bodies"] == ['a "quoted"\nname', "β"]
    assert len(view["position"]) == 3 * len(np.unique(elements))
    same("position", 3, view["element_nodes"], step["nodes"][elements])
    same("displacement", 3, view["element_nodes"], step["displacement"][elements])
    same("stress", 6, view["element_nodes"], step["node_stress"][elements])
    errors = step["cell_error"][step["face_cell"]] if surface else step["cell_error"]
    np.testing.assert_allclose(view["element_error"], errors, rtol=1e-6)
    assert set(view["element_body"]) == set(view["contact_face_body"]) == {1}

    corners = view["boundary_faces"].reshape(-1, 1 + dim)[:, 1:]
    same("position", 3, corners, step["nodes"][step["faces"][:, :dim]])
    points = step["contact_points"][step["contact_faces"]]
    same("contact_position", 3, view["contact_face_nodes"], step["nodes"][points["node"]])
    same("contact_pressure", 1, view["contact_face_nodes"], points["pressure"])
    same("contact_state", 1, view["contact_face_nodes"], points["state"])


@pytest.mark.skipif(
    not (SOURCE / "web/node_modules").is_dir(), reason="the page came built, in a tarball"
)
def test_the_pages_geometry_and_text_editing():
    run = subprocess.run(["npm", "test"], cwd=SOURCE / "web", capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
