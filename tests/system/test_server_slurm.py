"""launcher = slurm, against a real Slurm."""

import ctypes
import errno
import os
import re
import shutil
import signal
import subprocess

import pytest
from cluster import start_cluster
from harness import eventually
from scripted import WORKER, attempts, folder, is_running, job, parked, release


@pytest.fixture(scope="module")
def cluster():
    with start_cluster() as running:
        yield running


@pytest.fixture
def on_slurm(new_daemon, cluster):
    def start(**settings):
        daemon = new_daemon(launcher="slurm", slurm_poll="0.2s", **{"workers": 4, **settings})
        daemon.environment = cluster.environment
        return daemon.start()

    return start


def test_a_job_runs_as_configured_and_shows_its_progress(on_slurm, cluster, tmp_path):
    daemon = on_slurm(
        worker=WORKER,
        database=tmp_path / "local.db",
        slurm_partition="other",
        slurm_options="--comment=lab  --job-name=ignored",
        worker_time="10m",
        worker_memory="100M",
        job_threads=2,
    )
    name = f"--wrap=$(touch {tmp_path}/ran)\n%j"
    job_id = daemon.submit(job("step await step flag:suspect", name=name))
    orders = parked(daemon, job_id)
    assert (orders["threads"], orders["seconds"], orders["memory"]) == (2, 540, 90 << 20)
    assert cluster.jobs(job_id, "%T %P %l %m %C %k") == ["RUNNING other 10:00 100M 2 lab"]
    assert "touch" not in cluster.run("scontrol", "show", "job")
    assert len(daemon.status(job_id)["steps"]) == 1
    release(daemon, job_id)
    assert len(daemon.wait(job_id)["steps"]) == 2
    assert daemon.status(job_id)["summary"]["suspect"] is True
    assert daemon.get(f"/v1/jobs/{job_id}/result").json["name"] == name
    assert not (daemon.state / "abut.db").exists()


def test_the_real_worker_solves_under_slurm(on_slurm):
    daemon = on_slurm(worker_memory="1G")
    links = daemon.wait(daemon.submit(job()))["links"]
    assert daemon.get(links["result"]).json["contacts"]["seat"]["force"][1] == pytest.approx(20)
    assert b"<svg" in daemon.get(links["steps"] + "/last/error.svg").body


def test_failures_and_crashes_end_as_they_do_locally(on_slurm):
    daemon = on_slurm(worker=WORKER)
    made = [daemon.submit(job(script)) for script in ("fail:not_converged", "crash", "crash-once")]
    failed, crashed, retried = map(daemon.wait, made)
    assert (failed["error"]["code"], failed["attempts"]) == ("not_converged", 1)
    assert (crashed["error"]["code"], crashed["attempts"]) == ("crashed", 2)
    assert (retried["state"], retried["attempts"]) == ("succeeded", 2)


def test_sbatchs_refusal_is_passed_on(on_slurm):
    daemon = on_slurm(worker=WORKER, slurm_partition="absent")
    assert "nvalid partition" in daemon.wait(daemon.submit(job()))["error"]["message"]


def test_a_drained_partition_only_delays(on_slurm, cluster):
    daemon = on_slurm(worker=WORKER, slurm_partition="other", max_crashes=1)
    cluster.run("scontrol", "update", "PartitionName=other", "State=DRAIN")
    try:
        job_id = daemon.submit(job())
        eventually(lambda: b"drain" in daemon.get(f"/v1/jobs/{job_id}/log").body)
    finally:
        cluster.run("scontrol", "update", "PartitionName=other", "State=UP")
    assert daemon.wait(job_id)["state"] == "succeeded"


def refusals():
    """What sbatch would say, in the words of the installed library, and whether time cures it."""
    libraries = subprocess.check_output(["ldd", shutil.which("sbatch")], text=True)
    slurm = ctypes.CDLL(re.search(r"/\S+/libslurm\S+", libraries)[0], os.RTLD_LAZY)
    slurm.slurm_strerror.restype = ctypes.c_char_p

    def failed(code):
        return f"Batch job submission failed: {slurm.slurm_strerror(code).decode()}"

    # The numbers are those of slurm_errno.h.
    away = [1001, 1002, 1003, 1800, 1801, 1802, 1803, 2027, 2131, 5004, 5005, 7000]
    busy = [errno.EAGAIN, 2007, 2015, 2016, 2019, 2056, 2068, 2070, 2101, 2105, 2118]
    wrong = [2000, 2001, 2002, 2003, 2005, 2014, 2045, 2050, 2051, 2053, 2066, 2069]
    limits = {
        "QOSGrpSubmitJobsLimit": True,
        "AssocGrpSubmitJobsLimit": True,
        "QOSMaxSubmitJobPerUserLimit": True,
        "AssocMaxSubmitJobLimit": True,
        "MaxSubmitJobsPerAccount": True,
        "QOSMaxWallDurationPerJobLimit": False,
        "AssocMaxCpuPerJobLimit": False,
    }
    return {failed(code): code not in wrong for code in away + busy + wrong} | {
        f"{limit}\nsbatch: error: {failed(2050)}": passes for limit, passes in limits.items()
    }


def test_only_refusals_that_time_cures_are_tried_again(on_slurm, tmp_path, monkeypatch):
    """A stand-in refuses a job's first attempt in the words of its name, and the next for good."""
    stand_in = tmp_path / "sbatch"
    stand_in.write_text(
        '#!/bin/sh\n[ "$1" = --version ] && exit\nfor folder; do :; done\n'
        '[ -e "$folder/tried" ] && exit 1\n: >"$folder/tried"\n'
        'jq -r .name "$folder/job.json" >&2; exit 1\n'
    )
    stand_in.chmod(0o755)
    cases = refusals()
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    daemon = on_slurm(worker=WORKER, max_crashes=1, workers=len(cases))
    made = {words: daemon.submit(job(name=f"sbatch: error: {words}")) for words in cases}
    assert {words: daemon.wait(job_id)["attempts"] == 2 for words, job_id in made.items()} == cases


def test_cancelling_works_from_either_side(on_slurm, cluster):
    daemon = on_slurm(worker=WORKER)
    ours, deleted, theirs = made = [daemon.submit(job("await")) for _ in range(3)]
    pids = [parked(daemon, job_id)["pid"] for job_id in made]
    assert daemon.post(f"/v1/jobs/{ours}/cancel").json["state"] == "cancelled"
    daemon.request("DELETE", f"/v1/jobs/{deleted}")
    daemon.kill()  # perhaps before its scancel
    daemon.start()
    cluster.run("scancel", "--name", f"abut-{theirs}-1")
    assert daemon.wait(theirs)["state"] == "cancelled"
    eventually(lambda: not any(map(is_running, pids)))
    eventually(lambda: not folder(daemon, deleted).exists())


def test_a_restarted_daemon_finds_its_jobs_again(on_slurm, cluster):
    daemon = on_slurm(worker=WORKER)
    running, finishing, dying = made = [daemon.submit(job("step await")) for _ in range(3)]
    pids = {job_id: parked(daemon, job_id)["pid"] for job_id in made}
    daemon.stop()
    daemon.start().kill()
    release(daemon, finishing)
    os.kill(pids[dying], signal.SIGKILL)
    eventually(lambda: not is_running(pids[finishing]))

    daemon.settings["launcher"] = "local"
    assert "may still be running under slurm" in daemon.refusal()[1]
    daemon.settings["launcher"] = "slurm"
    daemon.start()
    assert parked(daemon, running)["pid"] == pids[running]
    assert len(daemon.status(running)["steps"]) == 1
    release(daemon, running)
    release(daemon, dying)
    for job_id, count in ((running, 1), (finishing, 1), (dying, 2)):
        assert daemon.wait(job_id)["state"] == "succeeded"
        assert len(attempts(daemon, job_id)) == len(cluster.jobs(job_id)) == count


def test_slurms_time_limit_is_a_timeout(on_slurm, cluster):
    daemon = on_slurm(worker=WORKER)
    job_id = daemon.submit(job("await"))
    parked(daemon, job_id)
    (number,) = cluster.jobs(job_id, "%i")
    cluster.run("scontrol", "update", f"JobId={number}", "TimeLimit-=240")
    assert daemon.wait(job_id)["error"]["code"] == "timeout"
