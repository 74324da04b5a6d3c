"""How the command shows what is doubtful in a result: its flags, and the errors of its values."""

import json
import re
import xml.etree.ElementTree as ElementTree

import pytest
from command import YOUNG, block, clamped, out_of_reach
from figures import CHECKS, FIGURES, as_released, with_figures
from scripted import folder

CRUSH = {"loads": [{"on": "block.top", "pressure": YOUNG / 2}]}


@pytest.fixture
def altered(abut, daemon):
    """altered(change) is the summary of block()'s result after change(result)."""

    def summary(change):
        job_id = daemon.wait(daemon.submit(block()))["id"]
        path = folder(daemon, job_id) / "result.json"
        path.write_text(json.dumps(change(json.loads(path.read_text()))))
        return abut.use(daemon).start("get", job_id).communicate()[0]

    return summary


@pytest.mark.parametrize("verb", [("solve",), ("submit", "--wait")])
def test_a_suspect_result_says_so_first_and_exits_with_0(abut, daemon, verb):
    job = abut.use(daemon).save(block(**CRUSH, target_accuracy="1%"))
    lines = abut(*verb, job, "--quiet").stdout.splitlines()
    assert lines[0] == "job.json: SUSPECT, do not use these numbers; target of 1% met"
    assert re.match(r"  SUSPECT   .*large strain", lines[1])
    assert sum("large strain" in line for line in lines) == 1

    run = abut(*verb, job, "--quiet", "--json")
    assert "large_strain" in [flag["code"] for flag in json.loads(run.stdout)["flags"]]
    assert run.stderr.splitlines()[:2] == lines[:2]


def test_status_and_list_mark_only_the_suspect_job(abut, daemon):
    sound, suspect = (daemon.wait(daemon.submit(job)) for job in (block(), block(**CRUSH)))
    assert (sound["summary"]["suspect"], suspect["summary"]["suspect"]) == (False, True)
    abut.use(daemon)
    assert "SUSPECT" not in abut("status", sound["id"]).stdout
    assert abut("status", suspect["id"]).stdout.startswith(f"{suspect['id']}: succeeded, SUSPECT")
    rows = abut("list").stdout.splitlines()
    assert [row.split()[0] for row in rows if "SUSPECT" in row] == [suspect["id"]]


def test_a_batch_names_its_suspect_jobs_and_junit_fails_them(abut):
    jobs = {"sound": block(), "crushed": block(**CRUSH), "both": out_of_reach() | CRUSH}
    names = [abut.save(job, name) for name, job in jobs.items()]
    assert abut("solve", *names, "--junit", "r.xml", status=3).stdout.endswith(
        "2 done, 1 missed a target or check, 0 ended on an error; 2 of them SUSPECT:\n"
        "  crushed\n  both\n"
    )
    report = ElementTree.parse(abut.folder / "r.xml").getroot()
    assert [report.get(key) for key in ("tests", "failures", "errors")] == ["3", "2", "0"]
    assert [suite.get("failures") for suite in report] == ["0", "1", "1"]
    failures = report.findall(".//failure")
    assert [failure.get("type") for failure in failures] == ["suspect", "target"]
    for failure in failures:
        assert failure.get("message").startswith("SUSPECT")
        assert failure.text.startswith(failure.get("message")) and "large strain" in failure.text


def test_a_singular_peak_is_marked_and_only_noted(abut):
    text = abut(
        "solve", abut.save(clamped(target_accuracy="1%", mesh={})), "--junit", "r.xml"
    ).stdout
    assert re.search(r"peak von Mises [\d.]+ \(singular\)\n", text)
    assert re.search(r"\n  Note      .*singular", text) and "SUSPECT" not in text
    assert ElementTree.parse(abut.folder / "r.xml").find(".//failure") is None


def test_values_have_the_digits_that_their_errors_support(altered):
    text = altered(with_figures)
    assert re.findall(r"Probe .* von Mises (.*), pressure (.*)", text) == [
        (shown, shown) for *_, shown in FIGURES
    ]
    assert "peak pressure 250 ± 4;" in text
    assert re.findall(r"max_pressure is (.*);", text) == [shown for *_, shown in CHECKS]


def test_an_earlier_versions_result_has_plain_values_and_its_warnings(altered):
    text = altered(lambda result: as_released(result) | {"warnings": ["Mind the corner."]})
    assert "peak pressure 5;" in text and "peak von Mises 5\n" in text
    assert "  Warning   Mind the corner.\n" in text
    assert not re.search("±|singular|SUSPECT", text)
