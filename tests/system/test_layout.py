"""The linter of the source tree's layout finds each fault that it is there for."""

import subprocess
from pathlib import Path

import pytest

LAYOUT = Path(__file__).resolve().parents[2] / ".ci" / "layout"
SOUND = {
    "solver/local.am": "include solver/base/local.am\ninclude solver/mesh/local.am\n",
    "solver/base/pool.h": "/* Pools. */\n",
    "solver/base/pool.c": '#include "base/pool.h"\n',
    "solver/mesh/inner/faces.c": '/* Faces. */\n#include "base/pool.h"\n',
    "server/serve.c": '/* Serves. */\n#include "base/pool.h"\n',
}
FAULTS = {
    "against the order": {"solver/base/vec.h": '/* Vectors. */\n#include "mesh/mesh.h"\n'},
    "does not list this folder": {"solver/new/new.c": '/* New. */\n#include "base/pool.h"\n'},
    "at most 18": {f"solver/mesh/part{i}.c": "/* A part. */\n" for i in range(19)},
    "two files have this name": {"server/faces.c": "/* Faces. */\n"},
    "what it is for": {"solver/base/clock.h": "double clock_seconds(void);\n"},
}


def lint(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return subprocess.run([LAYOUT, folder], capture_output=True, text=True, check=False)


@pytest.mark.parametrize("complaint", FAULTS)
def test_each_fault_is_named(tmp_path, complaint):
    assert lint(tmp_path, SOUND).returncode == 0
    run = lint(tmp_path, FAULTS[complaint])
    assert run.returncode == 1
    assert complaint in run.stdout
