"""Runs the `abut` command, with none of the settings of whoever runs the tests."""

import json
import os
import subprocess

from harness import BUILD, PATIENCE

STEP_FILES = {"mesh.json", "mesh.msh", "fields.vtu", "error.svg", "contact.csv"}
ALL_FILES = {"result.json", *STEP_FILES}

# Pressed onto a frictionless floor, the block's stress is uniform, so any mesh is exact.
WIDTH, HEIGHT, YOUNG, PRESSURE = 2, 1, 1000, 5
FORCE = PRESSURE * WIDTH
SINK = PRESSURE * HEIGHT / YOUNG


def block(**changes):
    return {
        "name": "block",
        "model": "plane_stress",
        "materials": {"rubber": {"E": YOUNG, "nu": 0.25}},
        "bodies": [
            {
                "name": "block",
                "material": "rubber",
                "geometry": {"rectangle": {"min": [0, 0], "max": [WIDTH, HEIGHT]}},
            }
        ],
        "obstacles": [{"name": "floor", "plane": {"point": [0, 0], "normal": [0, 1]}}],
        "supports": [{"on": "block.left", "displacement": {"x": 0}}],
        "loads": [{"on": "block.top", "pressure": PRESSURE}],
        "contacts": [{"name": "seat", "between": ["block.bottom", "floor"]}],
        "probes": [{"name": "corner", "body": "block", "at": [0, HEIGHT]}],
        "mesh": {"degree": 1, "size": 0.5},
        **changes,
    }


def pulled_off():
    """Valid, but has no equilibrium."""
    return block(loads=[{"on": "block.top", "pressure": -PRESSURE}])


def clamped(**changes):
    """Its stress is not uniform, so a target takes several steps."""
    return block(supports=[{"on": "block.left", "displacement": {"x": 0, "y": 0}}], **changes)


def out_of_reach():
    return clamped(target_accuracy="0.1%", limits={"max_steps": 1})


def checked(most):
    """Passes its check on the contact force if `most` is at least FORCE."""
    return block(checks=[{"name": "seat force", "path": "/contacts/seat/force/1", "max": most}])


def names_in(folder):
    return {path.name for path in folder.iterdir()}


class Command:
    """Call it with abut's arguments. It runs in `folder`, and knows of no server until told."""

    def __init__(self, folder):
        self.folder = folder
        self.scratch = folder / "scratch"
        self.scratch.mkdir()
        self.program = BUILD / "abut"
        self.environment = {
            **{key: value for key, value in os.environ.items() if key.endswith("SAN_OPTIONS")},
            "PATH": os.environ["PATH"],
            "HOME": str(folder),
            "TMPDIR": str(self.scratch),
            "ABUT_URL": "none://",
        }

    def use(self, daemon):
        self.environment.update(ABUT_URL=daemon.url, ABUT_TOKEN=daemon.token)
        return self

    def save(self, job, name="job.json"):
        """Writes a dict or bytes, and returns the name."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(job if isinstance(job, bytes) else json.dumps(job).encode())
        return name

    def start(self, *arguments, **streams):
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | streams
        return subprocess.Popen(
            [self.program, *arguments],
            cwd=self.folder,
            env=self.environment,
            encoding="utf-8",
            **streams,
        )

    @staticmethod
    def finish(process, status=0, text=None):
        """Waits for a process from start(), which must exit with `status`."""
        try:
            stdout, stderr = process.communicate(text, timeout=PATIENCE)
        finally:
            process.kill()
        assert process.returncode == status, (stdout, stderr)
        return subprocess.CompletedProcess(process.args, status, stdout, stderr)

    def __call__(self, *arguments, status=0, text=None):
        return self.finish(self.start(*arguments), status, text)

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options).stdout)
