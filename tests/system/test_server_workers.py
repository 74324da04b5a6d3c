"""How the daemon runs workers: failures, caps, threads and fairness."""

import os
import signal
from pathlib import Path

import pytest
from harness import eventually
from scripted import attempts, children, folder, is_running, job, parked, release


def test_a_crash_fails_only_its_own_job_after_one_retry(scripted):
    daemon = scripted()
    bystander = daemon.submit(job("await step"))
    parked(daemon, bystander)
    doomed, lucky = daemon.submit(job("step crash")), daemon.submit(job("step crash-once step"))
    status = daemon.wait(doomed)
    assert (status["state"], status["error"]["code"]) == ("failed", "crashed")
    assert "signal 9" in status["error"]["message"]
    assert status["attempts"] == len(attempts(daemon, doomed)) == 2
    assert daemon.get(f"/v1/jobs/{doomed}/result").json == {"error": status["error"]}
    assert b"attempt 1" in daemon.get(f"/v1/jobs/{doomed}/log").body
    assert list(folder(daemon, doomed).rglob("*.tmp")) == []
    status = daemon.wait(lucky)
    assert (status["state"], status["attempts"], len(status["steps"])) == ("succeeded", 2, 2)
    release(daemon, bystander)
    assert daemon.wait(bystander)["attempts"] == 1


@pytest.mark.parametrize(
    ("script", "code", "tries"),
    [
        ("fail:no_equilibrium", "no_equilibrium", 1),
        ("fail:crashed", "crashed", 3),
        ("quit:0", "crashed", 3),
    ],
)
def test_only_crashes_are_retried(scripted, script, code, tries):
    daemon = scripted(max_crashes=3)
    status = daemon.wait(daemon.submit(job(script)))
    assert (status["error"]["code"], status["attempts"]) == (code, tries)


def test_a_missing_worker_is_named(new_daemon):
    daemon = new_daemon(worker="/nonexistent/abut-worker").start()
    job_id = daemon.submit(job())
    assert daemon.wait(job_id)["error"]["code"] == "crashed"
    assert b"cannot run /nonexistent/abut-worker" in daemon.get(f"/v1/jobs/{job_id}/log").body
    assert "cannot run the worker" in daemon.log.read_text()


def test_a_hanging_worker_is_stopped_at_the_time_cap(scripted):
    daemon = scripted(worker_time="1s", workers=1)
    # The first job goes to the worker that waits, even if it is too slow to note its orders.
    (pid,) = eventually(lambda: children(daemon))
    assert is_running(pid)
    status = daemon.wait(daemon.submit(job("await")))
    assert (status["error"]["code"], status["attempts"]) == ("timeout", 1)
    assert not is_running(pid)


def test_the_memory_cap_counts_what_is_used_not_what_is_mapped(scripted):
    daemon = scripted(worker_memory="64M", worker_time="100s")
    mapper, user = daemon.submit(job("map:1024 sleep:0.3")), daemon.submit(job("use:100 await"))
    assert daemon.wait(mapper)["state"] == "succeeded"
    assert daemon.wait(user)["error"]["code"] == "out_of_memory"
    (orders,) = attempts(daemon, mapper)
    assert 48 << 20 < orders["memory"] < 64 << 20
    assert 75 < orders["seconds"] < 100


def test_a_babbling_worker_does_no_harm(scripted):
    daemon = scripted()
    job_id = daemon.submit(job("babble:6000000 step await"))
    parked(daemon, job_id)
    assert len(daemon.status(job_id)["steps"]) == 1
    log = daemon.get(f"/v1/jobs/{job_id}/log").body
    assert log.startswith(b"noise\n")
    assert log.endswith(b"was dropped\n")
    assert len(log) < 4500000


def test_workers_are_started_ahead_and_replaced(scripted):
    daemon = scripted(workers=1)
    (waiting,) = eventually(lambda: children(daemon))
    job_id = daemon.submit(job("await"))
    assert parked(daemon, job_id)["pid"] == waiting
    assert Path(f"/proc/{waiting}/oom_score_adj").read_text() == "1000\n"
    (spare,) = eventually(lambda: set(children(daemon)) - {waiting})
    os.kill(spare, signal.SIGKILL)
    eventually(lambda: not is_running(spare))
    release(daemon, job_id)
    assert daemon.wait(daemon.submit(job()))["attempts"] == 1


def test_a_result_does_not_wait_for_its_worker_to_exit(scripted):
    daemon = scripted()
    made = [daemon.submit(job(exit="slow")) for _ in range(3)]
    assert [daemon.wait(job_id)["state"] for job_id in made] == ["succeeded"] * 3
    pids = {attempts(daemon, job_id)[0]["pid"] for job_id in made}
    eventually(lambda: pids.isdisjoint(children(daemon)))


def test_a_lone_job_gets_several_threads_and_cores_are_never_exceeded(scripted):
    daemon = scripted(cores=4, workers=8)
    first = daemon.submit(job("await"))
    assert parked(daemon, first)["threads"] == 2
    second, third, fourth = (daemon.submit(job("await")) for _ in range(3))
    assert [parked(daemon, job_id)["threads"] for job_id in (second, third)] == [1, 1]
    assert daemon.get(f"/v1/jobs/{fourth}?wait=0.2").json["state"] == "queued"
    release(daemon, first)
    assert parked(daemon, fourth)["threads"] == daemon.status(fourth)["threads"] == 1


def test_job_threads_is_capped_by_the_cores(scripted):
    daemon = scripted(cores=2, job_threads=16)
    assert parked(daemon, daemon.submit(job("await")))["threads"] == 2


def test_users_take_turns(scripted):
    daemon = scripted(workers=1)
    tokens = {name: daemon.add_user(name) for name in "abc"}
    blocker = daemon.submit(job("await"), token=tokens["a"])
    parked(daemon, blocker)
    made = [daemon.submit(job(), token=tokens[name]) for name in "aaaabbc"]
    release(daemon, blocker)
    owners = {job_id: daemon.wait(job_id)["owner"] for job_id in made}
    started = [line.split()[2] for line in daemon.log.read_text().splitlines() if "started" in line]
    order = "".join(owners[job_id] for job_id in started[1:])
    assert order in ("bcabaaa", "cbabaaa")
    assert [job_id for job_id in started if owners.get(job_id) == "a"] == made[:4]


def test_a_free_worker_goes_to_the_user_with_the_fewest_running(scripted):
    daemon = scripted(workers=2)
    ana, ben = daemon.add_user("ana"), daemon.add_user("ben")
    parked(daemon, daemon.submit(job("await"), token=ana))
    short = daemon.submit(job("await"), token=ben)
    parked(daemon, short)
    anas, bens = (daemon.submit(job("await"), token=token) for token in (ana, ben))
    release(daemon, short)
    parked(daemon, bens)
    assert daemon.status(anas)["state"] == "queued"
