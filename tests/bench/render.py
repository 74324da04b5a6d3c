"""Times abut-render on two million cells: python3 tests/bench/render.py [DIMENSION [DEGREE]]."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))

from harness import BUILD
from stepfile import box_step, encode


def main(dim: int = 3, degree: int = 1) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        step = folder / "step.bin"
        step.write_bytes(encode(box_step(dim, degree, 1000 if dim == 2 else 70)))
        for file in ("mesh.json", "mesh.msh", "fields.vtu", "error.svg", "contact.csv"):
            start = time.monotonic()
            subprocess.run([BUILD / "abut-render", step, folder, file], check=True)
            seconds = time.monotonic() - start
            print(f"{file:12} {seconds:5.1f} s {(folder / file).stat().st_size / 1e6:7.1f} MB")
            (folder / file).unlink()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
