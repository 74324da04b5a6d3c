"""`abut solve` and `abut validate`, and what all verbs share."""

import base64
import contextlib
import json
import os
import pty
import re
import shutil
import signal
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest
from command import (
    ALL_FILES,
    FORCE,
    SINK,
    block,
    checked,
    clamped,
    names_in,
    out_of_reach,
    pulled_off,
)
from harness import SOURCE, eventually

SQUARE_INP = """*NODE
1, 0, 0
2, 2, 0
3, 2, 1
4, 0, 1
*ELEMENT, TYPE=CPS3, ELSET=all
1, 1, 2, 3
2, 1, 3, 4
*NSET, NSET=bottom
1, 2
*NSET, NSET=top
3, 4
*NSET, NSET=left
1, 4
"""


def imported(file):
    body = {"name": "block", "material": "rubber", "geometry": {"mesh": {"file": file}}}
    return block(bodies=[body], mesh={"degree": 1})


def replace_worker(abut, script):
    """Moves abut beside a shell script that stands for the worker; its $3 is the folder."""
    folder = abut.folder / "bin"
    folder.mkdir()
    abut.program = shutil.copy(abut.program, folder)
    (folder / "abut-worker").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "abut-worker").chmod(0o755)


def test_summary_gives_what_an_engineer_looks_for(abut):
    text = abut("solve", abut.save(checked(11))).stdout
    assert re.search(r"Error .* a guaranteed upper bound", text)
    five = r"5\.0+ ± 0\.0\d+"
    assert re.search(
        rf"seat: force \(0, 10\), peak pressure {five}; 0% stick, 100% slip, 0% open", text
    )
    assert re.search(rf"block: largest displacement .*, peak von Mises {five}", text)
    assert "block.left: force (0, 0)" in text
    assert re.search(rf"corner: displacement \(0, -0.005\), von Mises {five}", text)
    assert "passed: seat force: /contacts/seat/force/1 is 10; allowed: at most 11" in text
    assert names_in(abut.scratch) == set()


def test_summary_says_why_a_bound_is_not_guaranteed(abut):
    result = {
        "target_met": None,
        "error": {
            "relative": 0.0125,
            "guaranteed": False,
            "caveats": ["explained", "bare"],
            "explanations": {"explained": "The reason."},
        },
        "warnings": ["Mind the corner."],
    }
    replace_worker(abut, f"echo '{json.dumps(result)}' > $3/result.json")
    text = abut("solve", abut.save(block())).stdout
    assert re.search(r"1.25% .* NOT a guaranteed bound\n +The reason.\n +bare\n", text)
    assert "Warning   Mind the corner." in text


def test_json_is_alone_on_stdout_and_each_step_has_a_line(abut):
    run = abut("solve", abut.save(clamped(target_accuracy="4%")), "--json", "--out", "a/b")
    result = json.loads(run.stdout)
    assert len(result["steps"]) > 1
    rows = re.findall(r"^ +(\d+) +(\d+) +\d+ +\S+%", run.stderr, re.MULTILINE)
    assert rows == [(str(i), str(step["elements"])) for i, step in enumerate(result["steps"])]
    assert "\x1b" not in run.stderr

    out = abut.folder / "a/b"
    assert names_in(out) == ALL_FILES
    assert json.loads((out / "result.json").read_text()) == result
    assert f'NumberOfCells="{result["mesh"]["elements"]}"'.encode() in (
        (out / "fields.vtu").read_bytes()
    )


def test_example_meets_its_target(abut):
    assert abut.json("solve", SOURCE / "docs/examples/two-blocks.json")["target_met"] is True


def test_terminal_gets_a_bar_that_is_erased(abut):
    ours, theirs = pty.openpty()
    process = abut.start("solve", abut.save(block()), stdout=theirs, stderr=theirs)
    os.close(theirs)
    shown = b""
    with contextlib.suppress(OSError):
        while piece := os.read(ours, 4096):
            shown += piece
    os.close(ours)
    abut.finish(process)
    assert re.search(rb"\[[# ]{20}\] +\d+%  step 0: mesh", shown)
    left = [line.split(b"\r\x1b[K")[-1] for line in shown.split(b"\r\n")]
    assert not any(re.search(rb"\[[# ]{20}\]", line) for line in left)


def test_job_may_come_from_standard_input(abut):
    result = abut.json("solve", "-", text=json.dumps(block()))
    assert result["probes"]["corner"]["displacement"][1] == pytest.approx(-SINK)


@pytest.mark.parametrize(
    ("job", "status", "words"),
    [
        (pulled_off(), 1, "[no_equilibrium]"),
        (block(modle="3d"), 2, "/modle"),
        (b'{\n"model": }', 2, "line 2"),
        (b"", 2, "job.json"),
        (imported("absent.inp"), 2, "absent.inp"),
        (out_of_reach(), 3, "target of 0.1% NOT MET, stopped by max_steps"),
        (checked(9), 3, "FAILED: seat force"),
    ],
    ids=["failed", "invalid", "broken", "empty", "no-file", "target", "check"],
)
def test_exit_status_and_its_reason(abut, job, status, words):
    run = abut("solve", abut.save(job), status=status)
    assert words in (run.stdout if status == 3 else run.stderr)


def test_invalid_job_is_status_2_when_the_worker_finds_it(abut):
    failure = {"error": {"code": "invalid_job", "message": "no such face"}}
    replace_worker(abut, f"echo '{json.dumps(failure)}' > $3/result.json; exit 1")
    assert abut.json("solve", abut.save(block()), status=2) == failure


def test_failure_replaces_an_earlier_runs_files(abut):
    abut("solve", abut.save(block()), "--out", "out")
    failure = abut.json("solve", abut.save(pulled_off()), "--out", "out", status=1)
    assert names_in(abut.folder / "out") == {"result.json"}
    assert json.loads((abut.folder / "out/result.json").read_text()) == failure


def test_many_jobs_have_a_folder_a_line_and_a_suite_each(abut):
    jobs = [
        abut.save(checked(11), "a/part.json"),
        abut.save(checked(9), "b/part.json"),
        abut.save(out_of_reach(), "far.json"),
        abut.save(pulled_off(), "loose.json"),
    ]
    run = abut("solve", *jobs, "--json", "--out", "out", "--junit", "new/report.xml", status=1)
    saved = [
        json.loads((abut.folder / "out" / name / "result.json").read_text())
        for name in ("part", "part-2", "far", "loose")
    ]
    assert [json.loads(line) for line in run.stdout.splitlines()] == saved

    report = ElementTree.parse(abut.folder / "new/report.xml").getroot()
    assert [report.get(key) for key in ("tests", "failures", "errors")] == ["6", "2", "1"]
    assert [
        (
            case.get("classname"),
            case.get("name"),
            [each.get("type") for each in case.findall("*[@type]")],
        )
        for case in report.iter("testcase")
    ] == [
        ("a/part.json", "solve", []),
        ("a/part.json", "seat force", []),
        ("b/part.json", "solve", []),
        ("b/part.json", "seat force", ["check"]),
        ("far.json", "solve", ["target"]),
        ("loose.json", "solve", ["no_equilibrium"]),
    ]


def test_no_two_cases_share_a_name_and_each_failure_has_its_reason_as_text(abut):
    path = "/contacts/seat/force/1"
    checks = [{"path": path, "min": 9}, {"path": path, "max": 9}]
    checks += [{"name": name, "path": path, "max": 11} for name in ("solve", "solve (2)")]
    job = abut.save(block(checks=checks))
    abut("solve", job, job, "--junit", "report.xml", status=3)
    cases = ElementTree.parse(abut.folder / "report.xml").findall(".//testcase")
    assert len({(case.get("classname"), case.get("name")) for case in cases}) == len(cases) == 10
    assert [case.get("name") for case in cases[:3]] == ["solve", path, f"{path} (2)"]
    failure = cases[2].find("failure")
    assert failure.text == failure.get("message") == f"{path} is 10; allowed: at most 9"


@pytest.mark.parametrize("heading", [b"", b"** \xe9\n", b"** \xe9a\n", b"** \xe9ab\n"])
def test_named_files_travel_whole_from_beside_the_job(abut, heading):
    """A Latin-1 comment forces base64, and its length varies the padding."""
    mesh = heading + SQUARE_INP.encode()
    abut.save(mesh, "parts/meshes/square.inp")
    replace_worker(abut, "cp $3/job.json sent.json")
    abut("solve", abut.save(imported("meshes/square.inp"), "parts/job.json"), status=1)
    sent = json.loads((abut.folder / "sent.json").read_text())["files"]
    entry = {"base64": base64.b64encode(mesh).decode()} if heading else {"text": SQUARE_INP}
    assert sent == {"meshes/square.inp": entry}


def test_job_with_a_mesh_file_is_solved(abut):
    abut.save(SQUARE_INP.encode(), "square.inp")
    result = abut.json("solve", abut.save(imported("square.inp")))
    assert result["contacts"]["seat"]["force"][1] == pytest.approx(FORCE)


@pytest.mark.parametrize("victim", ["result.json", "mesh.msh"])
def test_output_never_replaces_an_input(abut, victim):
    abut.save(b"a mesh", "mesh.msh")
    job = abut.save(imported("mesh.msh"), "result.json" if victim == "result.json" else "job.json")
    before = (abut.folder / victim).read_bytes()
    assert f"would replace {victim}" in abut("solve", job, "--out", ".", status=2).stderr
    assert (abut.folder / victim).read_bytes() == before


@pytest.mark.parametrize(
    ("flags", "threads"), [((), len(os.sched_getaffinity(0))), (("--threads", "7"), 7)]
)
def test_threads_reach_the_worker(abut, flags, threads):
    replace_worker(abut, 'echo "$1 $2" >&2')
    assert f"--threads {threads}\n" in abut("solve", abut.save(block()), *flags, status=1).stderr


def test_crash_is_a_failure_with_the_workers_log(abut):
    replace_worker(abut, r"printf 'last \033[31mwords\n' >&2; kill -SEGV $$")
    run = abut("solve", abut.save(block()), "--json", status=1)
    assert json.loads(run.stdout)["error"]["code"] == "crashed"
    assert r"last \x1b[31mwords" in run.stderr
    assert names_in(abut.scratch) == set()


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_stopping_the_command_stops_its_worker(abut, stop):
    replace_worker(abut, "echo $$ > pid.new; mv pid.new pid; exec sleep 100")
    process = abut.start("solve", abut.save(block()))
    eventually((abut.folder / "pid").exists)
    command_line = Path("/proc", (abut.folder / "pid").read_text().strip(), "cmdline")
    eventually(lambda: command_line.read_bytes().startswith(b"sleep"))
    process.send_signal(stop)
    abut.finish(process, -stop)

    def is_gone():
        with contextlib.suppress(OSError):
            return not command_line.read_bytes()
        return True

    eventually(is_gone)
    assert stop == signal.SIGKILL or names_in(abut.scratch) == set()


def test_users_text_stays_text(abut):
    nasty = '<é&">\x1b]0;x\x07\x9b\x7f\u202e\n'
    check = {"name": nasty, "path": "/mesh/elements", "max": 0}
    job = abut.save(block(name=nasty, checks=[check]), "a\x1b[2J\udcff.json")
    runs = [
        abut("solve", job, "--junit", "report.xml", status=3),
        abut("solve", job, "--json", status=3),
        abut("validate", abut.save(block(**{nasty: 1})), status=2),
        abut(nasty, status=2),
    ]
    for run in runs:
        assert "]0;x" in run.stdout + run.stderr
        assert (run.stdout + run.stderr).replace("\n", "").isprintable()
    assert json.loads(runs[1].stdout)["checks"][0]["name"] == nasty
    cases = ElementTree.parse(abut.folder / "report.xml").findall(".//testcase")
    assert cases[1].get("name").startswith(r'<é&">\x1b]0;x\x07')


def test_validate_lists_every_fault_with_no_server(abut):
    assert abut("validate", abut.save(block())).stdout == "job.json: valid\n"
    bad = block(
        materials={"rubber": {"E": 1, "nu": 0.6}}, loads=[{"on": "block.lid", "pressure": 1}]
    )
    run = abut("validate", "job.json", abut.save(bad, "bad.json"), "--json", status=2)
    good, failure = map(json.loads, run.stdout.splitlines())
    assert good["valid"] is True
    pointers = {fault["pointer"] for fault in failure["error"]["errors"]}
    assert pointers == {"/materials/rubber/nu", "/loads/0/on"}
    assert all(pointer in run.stderr for pointer in pointers)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "Usage"),
        ("slove job.json", "'slove' is not a verb"),
        ("solve", "needs a job file"),
        ("solve absent.json", "cannot read absent.json"),
        ("solve job.json --wait", "solve has no option --wait"),
        ("solve job.json -xy", "solve has no option -x"),
        ("solve job.json --out", "--out needs a value"),
        ("solve job.json --out=", "--out needs a value"),
        ("solve job.json --out a --out b", "--out is given twice"),
        ("solve job.json --out job.json", "cannot write in job.json"),
        ("solve --junit job.json job.json", "name an .xml file"),
        ("solve job.json --threads 0", "--threads takes a whole number"),
        ("solve job.json --threads 2x", "--threads takes a whole number"),
        ("list running", "list takes only options"),
        ("list", "should look like http://HOST:PORT"),
        ("status ../me", "not a job's id"),
    ],
)
def test_bad_usage_is_status_2(abut, arguments, words):
    abut.save(block())
    run = abut(*arguments.split(), status=2)
    assert words in run.stderr
    assert run.stdout == ""


def test_every_verb_and_option_is_in_the_manuals(abut):
    verbs = re.findall(r"^  ([a-z]+) ", abut("--help").stdout, re.MULTILINE)
    assert {"solve", "submit", "validate", "status", "list", "get", "cancel", "delete"} <= {*verbs}
    options = {flag for verb in verbs for flag in re.findall(r"--[a-z-]+", abut(verb, "-h").stdout)}
    assert {"--wait", "--limit"} <= options
    entries = {"docs/cli.md": r"^\| `abut (\w+)", "docs/man/abut.1": r'^\.TP\n\.BI? "?(\w+)'}
    for manual, entry in entries.items():
        text = (SOURCE / manual).read_text().replace("\\-", "-")
        assert options - set(re.findall(r"--[a-z-]+", text)) == set()
        assert set(verbs) - set(re.findall(entry, text, re.MULTILINE)) == set()
    assert re.fullmatch(r"abut \d+\.\d+\.\d+\n", abut("--version").stdout)
