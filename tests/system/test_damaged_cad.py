"""Damaged STEP files, through the command line and the daemon."""

import json
import re
import subprocess
from pathlib import Path

from command import names_in
from harness import BUILD

EXAMPLES = Path(__file__).resolve().parents[2] / "docs/examples"
LUG = (EXAMPLES / "lug.step").read_text()


def with_lug(text):
    job = json.loads((EXAMPLES / "pin-in-lug.json").read_text())
    return job | {"files": {"lug.step": {"text": text}}}


def fatal():
    """Every reference is defined, but one is empty. OpenCASCADE 7.6 dies of it; 7.8 gives up."""
    return with_lug(re.sub(r"VERTEX_POINT\('',#\d+", "VERTEX_POINT('',$", LUG, count=1))


def test_a_missing_line_is_refused_at_submission(abut, daemon):
    lines = LUG.splitlines()
    lines.remove("#12 = CARTESIAN_POINT('',(0.,0.,0.));")
    user = next(number for number, line in enumerate(lines, 1) if ",#12," in line)
    expected = f"lug.step: line {user}: #12 is used but never defined"
    job = with_lug("\n".join(lines))
    reply = daemon.post("/v1/jobs", job)
    assert reply.status == 422
    assert expected in reply.body.decode()
    assert expected in abut("solve", abut.save(job), status=2).stderr


def test_a_crash_of_the_kernel_names_the_file(abut, daemon):
    status = daemon.wait(daemon.submit(fatal()))
    assert (status["error"]["code"], status["attempts"]) == ("invalid_job", 1)
    expected = re.compile('body "lug": (the CAD kernel crashed on )?the STEP file "lug.step"')
    assert expected.search(status["error"]["message"])
    assert expected.search(abut("solve", abut.save(fatal()), status=2).stderr)
    assert not names_in(abut.scratch)


def test_a_crash_leaves_no_copy_of_the_part(tmp_path):
    (tmp_path / "job.json").write_text(json.dumps(fatal()))
    command = [BUILD / "abut-worker", tmp_path]
    run = subprocess.run(command, env={"TMPDIR": str(tmp_path)}, capture_output=True, check=False)
    assert names_in(tmp_path) == {"job.json", "result.json"}
    assert run.returncode == 1
