"""Times `abut validate` on cubes of tetrahedra, to show that reading a mesh takes linear time.

Usage: /usr/bin/python3 tests/bench/read_mesh.py [BUILD]
"""

import itertools
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import meshio
import numpy as np

FORMATS = [("gmsh", {"binary": True}), ("gmsh22", {"binary": False}), ("abaqus", {})]


def cube(side: int) -> meshio.Mesh:
    """Six tetrahedra to each of side^3 cells, with the nodes numbered at random."""
    count = side + 1
    order = np.random.default_rng(1).permutation(count**3)
    points = np.empty((count**3, 3))
    points[order] = np.indices((count,) * 3).reshape(3, -1).T / side
    corners = np.arange(count**3).reshape((count,) * 3)[:-1, :-1, :-1].ravel()
    paths = [np.cumsum([0, *steps]) for steps in itertools.permutations([1, count, count**2])]
    cells = order[(corners[:, None, None] + np.array(paths)).reshape(-1, 4)]
    tags = [np.ones(len(cells), dtype=int)]
    return meshio.Mesh(
        points, [("tetra", cells)], cell_data={"gmsh:physical": tags, "gmsh:geometrical": tags}
    )


def main() -> None:
    abut = Path(sys.argv[1] if len(sys.argv) > 1 else "build") / "abut"
    body = {"name": "cube", "material": "m", "geometry": {"mesh": {"file": "cube"}}}
    job = {"model": "3d", "materials": {"m": {"E": 1, "nu": 0}}, "bodies": [body]}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "job.json").write_text(json.dumps(job))
        for side, (form, options) in itertools.product((28, 56), FORMATS):
            meshio.write(folder / "cube", cube(side), file_format=form, **options)
            command = [str(abut), "validate", str(folder / "job.json")]
            process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            if status != 0:
                sys.exit(f"the {form} file was refused")
            seconds = usage.ru_utime + usage.ru_stime
            megabytes = (folder / "cube").stat().st_size / 1e6
            print(f"{form:7} {6 * side**3:8} cells {megabytes:4.0f} MB {seconds:5.2f} s of CPU")


if __name__ == "__main__":
    main()
